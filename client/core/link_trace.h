// A real network's way down, in the format of Mahimahi (Netravali et al. 2015).
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "common/clock.h"
#include "common/digest.h"

namespace sightline {

/// The chances for a packet to pass. It repeats at the last of them, and they are numbered on.
class LinkTrace {
 public:
  static constexpr std::size_t kBytesEachChance = 1500;

  /// Each line is a time in milliseconds. Throws Error, with the number of the line.
  explicit LinkTrace(std::string_view text);

  Clock::duration length() const { return std::chrono::milliseconds(times_ms_.back()); }
  /// Of the times, however they were written.
  Digest digest() const;

  std::uint64_t first_chance_from(Clock::duration time) const;
  Clock::duration time_of(std::uint64_t chance) const;

 private:
  std::vector<std::uint32_t> times_ms_;
};

/// A trace that is playing.
class Replay {
 public:
  Replay(std::shared_ptr<const LinkTrace> trace, Time start)
      : trace_(std::move(trace)), start_(start) {}

  /// When so many bytes have passed, that follow the last and are there from `ready`. Chances that
  /// nothing was waiting for are lost.
  Time pass(std::size_t bytes, Time ready);

  Time next_chance(Time now) const;
  double capacity_bytes(Time from, Time to) const;

 private:
  std::shared_ptr<const LinkTrace> trace_;
  Time start_;
  std::uint64_t chance_ = 0;
  std::size_t bytes_left_ = LinkTrace::kBytesEachChance;
};

}  // namespace sightline
