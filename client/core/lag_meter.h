#pragma once

#include <cstddef>
#include <optional>

#include "common/clock.h"

namespace sightline {

/// Counts the time in which a client lacks part of what it could see, or is stalled for it. The
/// wait for the first view is counted apart.
class LagMeter {
 public:
  explicit LagMeter(Time start) : start_(start), latest_(start) {}

  /// Says what holds from `now` until the next call.
  void record(bool is_lagging, Time now);

  bool is_lagging() const { return is_lagging_; }
  std::optional<Clock::duration> time_to_first_view() const { return first_view_; }

  /// These count from the first view.
  std::size_t events() const { return events_; }
  Clock::duration lag_time() const { return lag_time_; }
  Clock::duration total_time() const;
  double fraction() const;

 private:
  Time start_;
  Time latest_;
  bool is_lagging_ = true;
  std::optional<Clock::duration> first_view_;
  std::size_t events_ = 0;
  Clock::duration lag_time_{};
};

}  // namespace sightline
