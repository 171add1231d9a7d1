#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/steady_timer.hpp>

#include <deque>
#include <functional>

#include "common/clock.h"
#include "proto/wire.h"

namespace sightline {

class CityFile;
class ServedCity;

struct EditRequest {
  wire::Edit edit;
  /// As the editor was told it. A new import may have moved the scene's zero since.
  std::string crs;
  std::function<void(const wire::EditResult&)> answer;
};

/// Gives edits to whichever city is being served, one at a time, and keeps them waiting while the
/// next is loaded. It belongs to the thread that runs `control`.
class EditQueue {
 public:
  /// An edit that meets an import's lock, or the file that the import has left, waits so long for
  /// the SIGHUP that should follow.
  static constexpr std::chrono::seconds kPatience{5};

  explicit EditQueue(boost::asio::io_context& control) : pause_(control) {}

  void add(EditRequest request);

  void wait_for_a_city() { city_ = nullptr; }
  /// It must last until the next call of either, and until it has answered.
  void go_on_in(ServedCity& city);

  /// No other city will come.
  void stop_waiting();

 private:
  struct Waiting {
    EditRequest request;
    /// The city that was being served when it came.
    std::shared_ptr<const CityFile> meant;
    Time deadline = Clock::now() + kPatience;
  };

  void serve();
  /// Nothing if it may be given to the city.
  std::optional<wire::EditResult> refusal_of(const Waiting& waiting) const;
  void heed(const wire::EditResult& result);
  void answer(const wire::EditResult& result);

  ServedCity* city_ = nullptr;
  std::shared_ptr<const CityFile> served_;
  std::deque<Waiting> waiting_;
  /// The first is with a city, or is about to be tried again.
  bool is_busy_ = false;
  bool may_wait_ = true;
  boost::asio::steady_timer pause_;
};

}  // namespace sightline
