#include "server/streaming/send_window.h"

#include <algorithm>
#include <optional>

#include "common/error.h"

namespace sightline {

void SendWindow::on_sent(std::size_t bytes, Time now) {
  sent_ += bytes;
  flights_.push_back({sent_, now});
}

void SendWindow::on_acknowledged(std::uint64_t total, Time now) {
  if (total > sent_) throw Error("an Ack counts {} bytes, but only {} were sent", total, sent_);
  if (total <= acknowledged_) return;
  const bool was_in_use = sent_ - acknowledged_ >= size_ / 2;
  const std::size_t gained = total - acknowledged_;
  acknowledged_ = total;

  std::optional<Clock::duration> round_trip;
  for (; !flights_.empty() && flights_.front().end <= total; flights_.pop_front()) {
    round_trip = now - flights_.front().sent_at;
  }
  if (!round_trip) return;
  best_round_trip_ = std::min(best_round_trip_, *round_trip);

  constexpr auto kQueueAllowed = std::chrono::milliseconds(60);
  if (*round_trip - best_round_trip_ > kQueueAllowed) {
    size_ -= std::min(gained / 2, size_ - kMinBytes);
  } else if (was_in_use) {
    size_ = std::min(size_ + gained, kMaxBytes);
  }
}

}  // namespace sightline
