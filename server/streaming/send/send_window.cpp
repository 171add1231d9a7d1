#include "server/streaming/send/send_window.h"

#include <algorithm>
#include <utility>

#include "common/error.h"
#include "proto/wire.h"

namespace sightline {

std::optional<LinkEstimate> SendWindow::link() const {
  // A window that is still opening says more about itself than about the link.
  if (bytes_per_s_ > 0 && acknowledged_ >= policy::kBytesToJudge)
    return LinkEstimate{bytes_per_s_, seconds(best_round_trip_), stall_s_};
  if (!last_landed_) return std::nullopt;
  if (queued_time_ < policy::kMoreThanJitter)
    return LinkEstimate{kInfinity, seconds(best_round_trip_), stall_s_};
  return LinkEstimate{
      std::max(static_cast<double>(queued_bytes_) / seconds(queued_time_), bytes_per_s_),
      seconds(best_round_trip_), stall_s_};
}

/// Two frames that leave together land as far apart as the link takes to carry the second (Keshav
/// 1991).
void SendWindow::time_the_gap(const Flight& landed, Time now) {
  const std::optional<Flight> before = std::exchange(last_landed_, landed);
  const Time before_at = std::exchange(last_landed_at_, now);
  const Clock::duration gap = now - before_at;
  if (!before || landed.sent_at > before_at ||
      gap < landed.sent_at - before->sent_at + policy::kQueueAllowed)
    return;
  queued_bytes_ += landed.end - before->end;
  queued_time_ += gap;
}

/// `bytes` have landed since the last Ack. Twice their time is allowed for, as the rate is a guess.
void SendWindow::time_the_stall(const Flight& landed, std::size_t bytes, Time now) {
  stall_s_ *= std::exp2(-seconds(now - last_landed_at_) / policy::kStallHalfLifeSeconds);
  // An Ack for fewer was sent by the clock, and says nothing of when they came.
  if (bytes < kAckEveryBytes || bytes_per_s_ == 0) return;
  const Time due = std::max(landed.sent_at + best_round_trip_, last_landed_at_);
  stall_s_ = std::max(stall_s_, seconds(now - due) - 2 * static_cast<double>(bytes) / bytes_per_s_);
}

void SendWindow::on_sent(std::size_t bytes, Time now) {
  sent_ += bytes;
  flights_.push_back({sent_, now, acknowledged_});
}

void SendWindow::on_acknowledged(std::uint64_t total, Time now) {
  if (total > sent_) throw Error("an Ack counts {} bytes, but only {} were sent", total, sent_);
  if (total <= acknowledged_) return;
  const bool was_in_use = sent_ - acknowledged_ >= size_ / 2;
  const std::size_t gained = total - acknowledged_;
  acknowledged_ = total;

  std::optional<Flight> landed;
  for (; !flights_.empty() && flights_.front().end <= total; flights_.pop_front())
    landed = flights_.front();
  if (!landed) return;
  const Clock::duration round_trip = now - landed->sent_at;
  best_round_trip_ = std::min(best_round_trip_, round_trip);
  const bool is_queueing = round_trip - best_round_trip_ > policy::kQueueAllowed;
  time_the_stall(*landed, gained, now);
  time_the_gap(*landed, now);

  // Any delivery rate is a lower bound, so one prompt Ack undoes all that late ones have suggested.
  // Only a full window that queues shows that the link has become slower.
  if (const std::uint64_t delivered = total - landed->acknowledged_then;
      delivered >= policy::kLeastTimedBytes) {
    const double rate = static_cast<double>(delivered) / std::max(seconds(round_trip), 1e-5);
    bytes_per_s_ = std::max(bytes_per_s_, rate);
    if (is_queueing && was_in_use) bytes_per_s_ += policy::kRateDecay * (rate - bytes_per_s_);
  }

  if (is_queueing) {
    size_ -= std::min(gained / 2, size_ - policy::kLeastWindowBytes);
  } else if (was_in_use) {
    size_ = std::min(size_ + gained, policy::kMostWindowBytes);
  }
}

}  // namespace sightline
