#include "client/core/congestion_window.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

// The RFC's beta and C.
constexpr double kKeptAfterALoss = 0.7;
constexpr double kCubicScale = 0.4;

double in_packets(std::size_t bytes) {
  return static_cast<double>(bytes) / CongestionWindow::kPacketBytes;
}

}  // namespace

Time CongestionWindow::admit(std::size_t bytes, Time ready) {
  // A window that is not being used does not grow.
  const bool is_used = 2 * in_packets(bytes_in_flight_ + bytes) >= size_;
  for (; !flights_.empty() && (flights_.front().acknowledged_at <= ready ||
                               in_packets(bytes_in_flight_ + bytes) > size_);
       flights_.pop_front()) {
    const Flight& landed = flights_.front();
    ready = std::max(ready, landed.acknowledged_at);
    bytes_in_flight_ -= landed.bytes;
    if (is_used && landed.acknowledged_at >= recovered_at_)
      grow(in_packets(landed.bytes), landed.acknowledged_at);
  }
  return ready;
}

void CongestionWindow::on_sent(std::size_t bytes, Time acknowledged_at) {
  flights_.push_back({bytes, acknowledged_at});
  bytes_in_flight_ += bytes;
}

void CongestionWindow::on_loss(Time now, Time made_good_at, bool is_timeout) {
  if (now >= recovered_at_) {
    size_at_loss_ = size_;
    size_ = reno_size_ = slow_start_until_ = std::max(kKeptAfterALoss * size_, 2.0);
    recovered_at_ = made_good_at;
  }
  if (is_timeout) size_ = 1;
}

/// Along a cubic that levels off at the size of the last loss, but no slower than Reno would.
void CongestionWindow::grow(double packets, Time now) {
  if (size_ < slow_start_until_) {
    size_ += packets;
    return;
  }
  reno_size_ += 3 * (1 - kKeptAfterALoss) / (1 + kKeptAfterALoss) * packets / size_;
  const double level_after_s = std::cbrt(size_at_loss_ * (1 - kKeptAfterALoss) / kCubicScale);
  const double cubic =
      size_at_loss_ + kCubicScale * std::pow(seconds(now - recovered_at_) - level_after_s, 3);
  size_ = std::max({size_, reno_size_, std::min(cubic, size_ + packets / 2)});
}

}  // namespace sightline
