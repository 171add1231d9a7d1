#pragma once

#include "client/viewer/wayfinder.h"

namespace sightline {

/// The search box, the map of the city, and the card that a click opens: what they hold and what
/// they do. explorer_panels.h draws them.
class Explorer {
 public:
  struct Search {
    std::string text;
    /// Nothing until the server has answered.
    std::optional<Answer> found;
    std::size_t chosen = 0;
  };

  /// All must outlive it.
  Explorer(Client& client, const Pilot& pilot, Wayfinder& wayfinder)
      : client_(client), pilot_(pilot), wayfinder_(wayfinder) {}

  void act(const Controls& controls, const Vec2& screen);

  /// False if nothing was open.
  bool close();

  const std::optional<Search>& search() const { return search_; }
  const std::optional<Place>& card() const { return card_; }
  bool shows_map() const { return shows_map_; }
  /// Nothing until the first has come.
  const std::optional<Answer>& map() const { return map_; }
  /// Where its picture goes, in pixels. Empty if there is none.
  Rect map_frame(const Vec2& screen) const;

 private:
  void type(const Controls& controls);
  void go_to_chosen();
  void toggle_map();
  void click(const Vec2& pixel, const Vec2& screen);

  Client& client_;
  const Pilot& pilot_;
  Wayfinder& wayfinder_;
  std::optional<Search> search_;
  /// Enter came before the answer.
  bool goes_when_found_ = false;
  bool awaits_search_ = false;
  std::optional<Place> card_;
  bool shows_map_ = false;
  std::optional<Answer> map_;
  /// The state of the city that it shows.
  std::uint64_t map_digest_ = 0;
};

}  // namespace sightline
