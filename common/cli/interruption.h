// For long runs that should end early, with what they have, on Ctrl-C.
#pragma once

#include <atomic>
#include <csignal>

#include "common/atomic_file.h"

namespace sightline {

inline std::atomic<bool> interruption_flag = false;

inline bool was_interrupted() {
  return interruption_flag;
}

/// The first SIGINT or SIGTERM only sets was_interrupted(); a second ends the process.
inline void catch_interruption() {
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int caught) {
      interruption_flag = true;
      std::signal(caught, SIG_DFL);
      discard_drafts_on_interrupt();
    });
  }
}

}  // namespace sightline
