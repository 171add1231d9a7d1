#include "server/streaming/send_window.h"

#include <algorithm>
#include <utility>

#include "common/error.h"

namespace sightline {
namespace {

constexpr auto kQueueAllowed = std::chrono::milliseconds(60);
constexpr auto kMoreThanJitter = std::chrono::milliseconds(300);

}  // namespace

std::optional<LinkEstimate> SendWindow::link() const {
  // A window that is still opening says more about itself than about the link.
  if (bytes_per_s_ > 0 && acknowledged_ >= 3 * kMinBytes)
    return LinkEstimate{bytes_per_s_, seconds(best_round_trip_)};
  if (queued_time_ < kMoreThanJitter) return std::nullopt;
  return LinkEstimate{static_cast<double>(queued_bytes_) / seconds(queued_time_),
                      seconds(best_round_trip_)};
}

/// Two frames that leave together land as far apart as the link takes to carry the second (Keshav
/// 1991).
void SendWindow::time_the_gap(const Flight& landed, Time now) {
  const std::optional<Flight> before = std::exchange(last_landed_, landed);
  const Time before_at = std::exchange(last_landed_at_, now);
  const Clock::duration gap = now - before_at;
  if (!before || landed.sent_at > before_at ||
      gap < landed.sent_at - before->sent_at + kQueueAllowed)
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
  if (!last_landed_ && total >= kMinBytes / 3 && round_trip >= kMoreThanJitter)
    first_guess_ = {static_cast<double>(total) / seconds(round_trip), 0};
  time_the_gap(*landed, now);
  const bool is_queueing = round_trip - best_round_trip_ > kQueueAllowed;

  // Any delivery rate is a lower bound. One that came with a queue is the link's own.
  if (const std::uint64_t delivered = total - landed->acknowledged_then;
      was_in_use && delivered >= kMinBytes / 2) {
    const double rate = static_cast<double>(delivered) / std::max(seconds(round_trip), 1e-5);
    if (rate > bytes_per_s_) bytes_per_s_ = rate;
    if (is_queueing) bytes_per_s_ += 0.1 * (rate - bytes_per_s_);
  }

  if (is_queueing) {
    size_ -= std::min(gained / 2, size_ - kMinBytes);
  } else if (was_in_use) {
    size_ = std::min(size_ + gained, kMaxBytes);
  }
}

}  // namespace sightline
