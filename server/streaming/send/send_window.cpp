#include "server/streaming/send/send_window.h"

#include <algorithm>
#include <utility>

#include "common/error.h"

namespace sightline {

std::optional<LinkEstimate> SendWindow::link() const {
  // A window that is still opening says more about itself than about the link.
  if (bytes_per_s_ > 0 && acknowledged_ >= policy::kBytesToJudge)
    return LinkEstimate{bytes_per_s_, seconds(best_round_trip_)};
  if (queued_time_ < policy::kMoreThanJitter) return std::nullopt;
  return LinkEstimate{
      std::max(static_cast<double>(queued_bytes_) / seconds(queued_time_), bytes_per_s_),
      seconds(best_round_trip_)};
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
