#include "client/core/lag_meter.h"

namespace sightline {

void LagMeter::record(bool is_lagging, Time now) {
  if (first_view_) {
    if (is_lagging_) lag_time_ += now - latest_;
    if (is_lagging && !is_lagging_) ++events_;
  } else if (!is_lagging) {
    first_view_ = now - start_;
  }
  is_lagging_ = is_lagging;
  latest_ = now;
}

Clock::duration LagMeter::total_time() const {
  return first_view_ ? latest_ - start_ - *first_view_ : Clock::duration{};
}

double LagMeter::fraction() const {
  return lag_time_ == Clock::duration{} ? 0 : seconds(lag_time_) / seconds(total_time());
}

}  // namespace sightline
