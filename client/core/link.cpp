#include "client/core/link.h"

#include <algorithm>
#include <cctype>
#include <map>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

using Units = std::map<std::string, double>;

/// Negative unless `text` is a number and one of the units, in any letter case.
double quantity(std::string_view text, const Units& units) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  std::string unit(text.substr(digits));
  std::ranges::transform(unit, unit.begin(), [](unsigned char c) { return std::tolower(c); });
  const auto scale = units.find(unit);
  return scale == units.end()
             ? -1
             : parse_number<double>(text.substr(0, digits)).value_or(-1) * scale->second;
}

}  // namespace

Link Link::parse(std::string_view text) {
  static const std::map<std::string_view, std::string_view> named{{"56k", "56kbit,150ms,10ms"},
                                                                  {"dsl", "8mbit,30ms,2ms"},
                                                                  {"4g", "20mbit,60ms,15ms"},
                                                                  {"lan", "1gbit,1ms"}};
  const Units rates{{"bit", 1}, {"kbit", 1e3}, {"mbit", 1e6}, {"gbit", 1e9}};
  const Units times{{"ms", 1e-3}, {"s", 1}};
  constexpr double kLongestSeconds = 10;
  constexpr double kMostLoss = 0.5;

  std::vector<std::string_view> parts = split(text, ',');
  const bool is_lossy = parts.size() > 1 && parts.back().ends_with('%');
  const double loss = is_lossy ? quantity(parts.back(), {{"%", 0.01}}) : 0;
  if (is_lossy) parts.pop_back();
  if (parts.size() == 1 && named.contains(parts[0])) parts = split(named.at(parts[0]), ',');
  const double rate = quantity(parts[0], rates);
  const double round_trip = parts.size() > 1 ? quantity(parts[1], times) : -1;
  const double jitter = parts.size() > 2 ? quantity(parts[2], times) : 0;
  if (parts.size() > 3 || rate < 1000 || std::min({round_trip, jitter, loss}) < 0 ||
      loss > kMostLoss || std::max(round_trip, jitter) > kLongestSeconds) {
    throw UsageError(
        "'{}' is not a link; give 56k, dsl, 4g, lan, or RATE,ROUND_TRIP[,JITTER] like 10mbit,50ms, "
        "from 1kbit and up to 10s; either may end in a loss of up to 50%, like 4g,1%",
        text);
  }
  return {rate, from_seconds(round_trip), from_seconds(jitter), loss};
}

Pipe::Pipe(const Link& link, std::uint64_t seed, std::optional<Replay> replay)
    : link_(link), random_(seed), replay_(std::move(replay)) {
  if (link.loss > 0) window_ = std::make_unique<CongestionWindow>();
}

void Pipe::pass(std::size_t bytes) {
  if (replay_) {
    free_at_ = replay_->pass(bytes, free_at_);
  } else if (link_.bits_per_s > 0) {
    free_at_ += from_seconds(8 * static_cast<double>(bytes) / link_.bits_per_s);
  }
}

/// The packets that follow a loss show it to the sender in one round trip (RFC 5681). With none, or
/// if it is lost again, the sender waits for a timer, which doubles each time (RFC 6298).
Clock::duration Pipe::wait_for_resend(bool is_in_a_stream) {
  constexpr auto kLeastTimeout = std::chrono::milliseconds(200);  // Linux's.
  constexpr Clock::duration kMostTimeout = std::chrono::seconds(60);
  Clock::duration timeout = link_.round_trip + kLeastTimeout;
  Clock::duration wait = is_in_a_stream ? link_.round_trip : timeout;
  if (!is_in_a_stream) timeout *= 2;
  for (; random_.unit() < link_.loss; timeout = std::min(2 * timeout, kMostTimeout))
    wait += timeout;
  return wait;
}

/// Returns when the copy that arrives has left.
Time Pipe::carry_lossy_packet(std::size_t bytes, bool is_in_a_stream) {
  free_at_ = window_->admit(bytes, free_at_);
  pass(bytes);
  Clock::duration wait{};
  if (random_.unit() < link_.loss) {
    pass(bytes);
    wait = wait_for_resend(is_in_a_stream);
    window_->on_loss(free_at_, free_at_ + wait + link_.round_trip, wait > link_.round_trip);
  }
  // Short of a timeout, those that follow it are acknowledged as usual, and make room for more.
  window_->on_sent(
      bytes, free_at_ + link_.round_trip + (wait > link_.round_trip ? wait : Clock::duration{}));
  return free_at_ + wait;
}

Time Pipe::carry(std::size_t bytes, Time now) {
  constexpr std::size_t kPacketBytes = CongestionWindow::kPacketBytes;
  const bool is_busy = free_at_ > now;
  free_at_ = std::max(free_at_, now);
  Time left_at = free_at_;
  if (!window_) pass(bytes);
  for (std::size_t rest = bytes; window_ && rest > 0;) {
    const std::size_t packet = std::min(rest, kPacketBytes);
    rest -= packet;
    left_at = std::max(left_at, carry_lossy_packet(packet, is_busy || rest >= 3 * kPacketBytes));
  }
  const Time arrival = std::max(left_at, free_at_) + link_.round_trip / 2 +
                       from_seconds(random_.unit() * seconds(link_.jitter));
  return last_arrival_ = std::max(last_arrival_, arrival);
}

}  // namespace sightline
