#include "client/core/link_trace.h"

#include <algorithm>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

LinkTrace::LinkTrace(std::string_view text) {
  constexpr double kLongestMs = 7 * 24 * 3600e3;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    line = line.substr(0, line.find_last_not_of(" \t") + 1);
    if (line.empty()) continue;
    const double ms = parse_number<double>(line).value_or(-1);
    if (ms < 0 || ms != std::floor(ms))
      throw Error(
          "line {}: '{}' is not a time; write one whole number of milliseconds on each line",
          number, line.substr(0, 40));
    if (ms > kLongestMs)
      throw Error("line {}: {:.0f} ms is over a week; count from the start of the trace", number,
                  ms);
    if (!times_ms_.empty() && ms < times_ms_.back())
      throw Error("line {}: {:.0f} is earlier than the {} before it; sort the times", number, ms,
                  times_ms_.back());
    times_ms_.push_back(static_cast<std::uint32_t>(ms));
  }
  if (times_ms_.empty() || times_ms_.back() == 0)
    throw Error(
        "has no time above 0, so it cannot repeat; write a time in milliseconds on each line");
}

Digest LinkTrace::digest() const {
  Digest digest = Digest::kOfNothing;
  for (const std::uint32_t ms : times_ms_) digest = extended(digest, std::to_string(ms) + '\n');
  return digest;
}

std::uint64_t LinkTrace::first_chance_from(Clock::duration time) const {
  const std::int64_t ms = std::chrono::ceil<std::chrono::milliseconds>(time).count();
  if (ms <= 0) return 0;
  const std::int64_t laps = (ms - 1) / times_ms_.back();
  return laps * times_ms_.size() +
         (std::ranges::lower_bound(times_ms_, ms - laps * times_ms_.back()) - times_ms_.begin());
}

Clock::duration LinkTrace::time_of(std::uint64_t chance) const {
  return std::chrono::milliseconds(chance / times_ms_.size() * times_ms_.back() +
                                   times_ms_[chance % times_ms_.size()]);
}

Time Replay::pass(std::size_t bytes, Time ready) {
  constexpr std::size_t kEach = LinkTrace::kBytesEachChance;
  if (start_ + trace_->time_of(chance_) < ready) {
    chance_ = trace_->first_chance_from(ready - start_);
    bytes_left_ = kEach;
  }
  const std::size_t more = (std::max(bytes, bytes_left_) - bytes_left_ + kEach - 1) / kEach;
  chance_ += more;
  bytes_left_ = bytes_left_ + more * kEach - bytes;
  return start_ + trace_->time_of(chance_);
}

double Replay::capacity_bytes(Time from, Time to) const {
  return LinkTrace::kBytesEachChance *
         static_cast<double>(trace_->first_chance_from(to - start_) -
                             trace_->first_chance_from(from - start_));
}

Time Replay::next_chance(Time now) const {
  return start_ + trace_->time_of(trace_->first_chance_from(now - start_));
}

}  // namespace sightline
