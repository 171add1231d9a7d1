#pragma once

#include <chrono>

namespace sightline {

/// Logic that depends on time takes a `Time` as an argument, so that tests can supply their own.
using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;

inline double seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

inline double milliseconds(Clock::duration duration) {
  return 1000 * seconds(duration);
}

inline Clock::duration from_seconds(double count) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(count));
}

/// When a piece of work was asked for, begun and done.
struct Timing {
  Time queued;
  Time started;
  Time finished;
};

}  // namespace sightline
