#include "client/load/chronicle.h"

#include <utility>

namespace sightline {

Chronicle::Chronicle(const Client& client, Tell tell, Time now)
    : client_(client), tell_(std::move(tell)), joined_at_(now) {
  tell_(begin(Event::Kind::kJoin, now));
}

Event Chronicle::begin(Event::Kind kind, Time now) const {
  return {kind, now, place_, cell_size_m_, {}, {}, {}, 0, client_.bytes_received()};
}

void Chronicle::tell(Event event) {
  event.bytes = client_.bytes_received() - std::exchange(bytes_, client_.bytes_received());
  event.bytes_during = bytes_ - event.bytes_during;
  tell_(event);
}

void Chronicle::follow(std::optional<Vec3> place, double cell_size_m, Time now) {
  place_ = place;
  cell_size_m_ = cell_size_m;
  const LagMeter& meter = client_.lag();
  if (const auto wait = meter.time_to_first_view(); wait && !std::exchange(has_view_, true))
    tell({Event::Kind::kFirstView, joined_at_, place_, cell_size_m_, *wait});

  for (; lag_events_ < meter.events(); ++lag_events_) {
    end_lag();
    lag_ = std::make_unique<Event>(begin(Event::Kind::kLag, now));
  }
  if (!meter.is_lagging()) end_lag();

  if (!blur_ && (client_.is_blurred() || client_.detail_pending_time() > blur_time_))
    blur_ = std::make_unique<Event>(begin(Event::Kind::kBlur, now));
  if (!client_.is_blurred()) end_blur();

  if (!outage_ && client_.is_reconnecting()) {
    outage_ = std::make_unique<Event>(begin(Event::Kind::kReconnection, now));
    outage_->cause = client_.interruption();
  } else if (outage_ && !client_.is_reconnecting()) {
    outage_->duration = now - outage_->time;
    tell(*std::exchange(outage_, nullptr));
  }
}

void Chronicle::end_lag() {
  if (!lag_) return;
  const LagTimes all = client_.lag().times();
  const LagTimes before = std::exchange(lag_times_, all);
  const LagTimes& own =
      lag_->lag = {all.queueing - before.queueing, all.visibility - before.visibility,
                   all.transfer - before.transfer};
  lag_->duration = own.total();
  lag_->cause = own.transfer >= std::max(own.queueing, own.visibility) ? "transfer"
                : own.queueing >= own.visibility                       ? "queueing"
                                                                       : "visibility";
  tell(*std::exchange(lag_, nullptr));
}

void Chronicle::end_blur() {
  if (!blur_) return;
  const Clock::duration all = client_.detail_pending_time();
  blur_->duration = all - std::exchange(blur_time_, all);
  tell(*std::exchange(blur_, nullptr));
}

void Chronicle::close(const std::string& failure, Time now) {
  end_lag();
  end_blur();
  const Clock::duration time = has_view_ ? client_.lag().total_time() : now - joined_at_;
  if (!has_view_)
    tell({Event::Kind::kLag, joined_at_, place_, cell_size_m_, time, "no view", {time}});
  Event leave = begin(Event::Kind::kLeave, now);
  leave.duration = time;
  leave.cause = failure.empty() && outage_ ? "still cut off: " + outage_->cause : failure;
  tell(std::move(leave));
}

}  // namespace sightline
