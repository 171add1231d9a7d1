#pragma once

#include <cstddef>
#include <optional>

#include "common/clock.h"

namespace sightline {

/// What a client has for the place where it is, or waits to go.
enum class ViewState { kNoSet, kObjectsMissing, kComplete };

/// Lag by its cause.
struct LagTimes {
  /// The request waited for a worker.
  Clock::duration queueing{};
  /// The set was being computed.
  Clock::duration visibility{};
  /// All the rest: the round trip, and bytes on their way.
  Clock::duration transfer{};

  Clock::duration total() const { return queueing + visibility + transfer; }
};

/// Counts the time in which a client lacks part of what it could see, or is stalled for it. The
/// wait for the first view is counted apart.
class LagMeter {
 public:
  explicit LagMeter(Time start) : start_(start), latest_(start) {}

  /// Says what holds from `now` until the next call. `timing` is that of the set, if there is one:
  /// it explains the time spent without it.
  void record(ViewState state, const Timing& timing, Time now);

  /// For the wait so far, if there is no set.
  void blame_link() {
    if (state_ == ViewState::kNoSet) record(ViewState::kObjectsMissing, {}, latest_);
  }

  bool is_lagging() const { return state_ != ViewState::kComplete; }
  std::optional<Clock::duration> time_to_first_view() const { return first_view_; }

  /// These count from the first view. A wait for a set that has still not come counts as queueing.
  std::size_t events() const { return events_; }
  LagTimes times() const;
  Clock::duration total_time() const;
  double fraction() const;

 private:
  Time start_;
  Time latest_;
  ViewState state_ = ViewState::kNoSet;
  Time without_set_since_;
  std::optional<Clock::duration> first_view_;
  std::size_t events_ = 0;
  LagTimes times_;
};

}  // namespace sightline
