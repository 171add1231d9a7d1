#pragma once

#include "client/core/wayfinder.h"
#include "client/viewer/controls.h"
#include "client/viewer/map_view.h"

namespace sightline {

/// The search box, the map of the city, and the card that a click opens: what they hold and what
/// they do. explorer_panels.h draws them.
class Explorer {
 public:
  struct Search {
    std::string text;
    /// Nothing until the server has answered.
    std::optional<Answer> found;
    /// Where Enter goes. Nothing until the user chooses, unless the match is clear.
    std::optional<std::size_t> chosen;
    /// Enter has been pressed with none chosen.
    bool asks_to_choose = false;
  };

  /// All must outlive it.
  Explorer(Client& client, const Pilot& pilot, Wayfinder& wayfinder)
      : client_(client), pilot_(pilot), wayfinder_(wayfinder), map_(client) {}

  /// Returns what is left for the pilot.
  Steering act(const Controls& controls, const Vec2& screen);

  /// False if nothing was open.
  bool close();

  const std::optional<Search>& search() const { return search_; }
  const std::optional<Place>& card() const { return card_; }
  const MapView& map() const { return map_; }
  /// Of Wayfinder::target().
  const std::string& target_name() const { return target_name_; }
  void name_target(const Place& place) {
    target_name_ = place.kind == "position" ? "" : place.name;
  }

 private:
  void type(const Controls& controls);
  void go_to_chosen();
  void visit(const Place& place);
  void click(const Controls& controls, const Vec2& pointer, double aspect);

  Client& client_;
  const Pilot& pilot_;
  Wayfinder& wayfinder_;
  std::optional<Search> search_;
  /// Enter came before the answer.
  bool goes_when_found_ = false;
  bool awaits_search_ = false;
  std::optional<Place> card_;
  MapView map_;
  std::string target_name_;
  bool first_click_was_on_map_ = false;
  bool drags_ground_ = false;
  std::uint32_t jumps_ = 0;
};

}  // namespace sightline
