#include "client/core/lag_meter.h"

#include <algorithm>
#include <utility>

#include "common/statistics.h"

namespace sightline {

void LagMeter::record(ViewState state, const Timing& timing, Time now) {
  const ViewState before = std::exchange(state_, state);
  const Time since = std::exchange(latest_, now);
  if (!first_view_) {
    if (!is_lagging()) first_view_ = now - start_;
    return;
  }
  if (before == ViewState::kComplete && is_lagging()) ++events_;
  if (before == ViewState::kObjectsMissing) times_.transfer += now - since;
  if (before != ViewState::kNoSet) without_set_since_ = now;
  if (before == ViewState::kNoSet && state != ViewState::kNoSet) {
    const Time queued = std::clamp(timing.queued, without_set_since_, now);
    const Time started = std::clamp(timing.started, queued, now);
    const Time finished = std::clamp(timing.finished, started, now);
    times_.queueing += started - queued;
    times_.visibility += finished - started;
    times_.transfer += (queued - without_set_since_) + (now - finished);
  }
}

LagTimes LagMeter::times() const {
  LagTimes times = times_;
  if (first_view_ && state_ == ViewState::kNoSet) times.queueing += latest_ - without_set_since_;
  return times;
}

Clock::duration LagMeter::total_time() const {
  return first_view_ ? latest_ - start_ - *first_view_ : Clock::duration{};
}

double LagMeter::fraction() const {
  return ratio(seconds(times().total()), seconds(total_time()));
}

}  // namespace sightline
