#pragma once

#include <functional>

#include "client/core/client.h"
#include "client/load/event.h"

namespace sightline {

/// Turns the running totals of one client into events, which add up to them.
class Chronicle {
 public:
  using Tell = std::function<void(const Event&)>;

  /// `client` must outlive this.
  Chronicle(const Client& client, Tell tell, Time now);

  /// Call it after all that the client does or hears. It has no `cell_size_m` before it is told.
  void follow(std::optional<Vec3> place, double cell_size_m, Time now);
  void note_crossing(Time now) { tell(begin(Event::Kind::kCrossing, now)); }
  /// Ends what is still going on. `failure` may be empty.
  void close(const std::string& failure, Time now);

 private:
  /// Until it is told, an event's `bytes_during` are all that came before it.
  Event begin(Event::Kind kind, Time now) const;
  void tell(Event event);
  void end_lag();
  void end_blur();

  const Client& client_;
  Tell tell_;
  Time joined_at_;
  std::optional<Vec3> place_;
  double cell_size_m_ = 0;

  /// Few clients have any at one time.
  std::unique_ptr<Event> lag_;
  std::unique_ptr<Event> blur_;
  std::unique_ptr<Event> outage_;

  // What the events so far account for.
  bool has_view_ = false;
  std::uint64_t bytes_ = 0;
  std::size_t lag_events_ = 0;
  LagTimes lag_times_;
  Clock::duration blur_time_{};
};

}  // namespace sightline
