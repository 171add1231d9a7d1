#pragma once

#include <ctime>

#include "common/clock.h"

namespace sightline {

/// How long the calling thread has run for.
inline Clock::duration thread_processor_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace sightline
