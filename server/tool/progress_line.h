#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <string>

#include "common/clock.h"

namespace sightline {

/// On a terminal, a line that changes; in a log, a line every few seconds.
class ProgressLine {
 public:
  void show(const char* stage, std::size_t done, std::size_t total) {
    const std::string text =
        total > 1 ? fmt::format("{}: {} of {}", stage, done, total) : fmt::format("{}...", stage);
    if (is_terminal_) return fmt::print(stderr, "\r\033[K{}", text);
    if (Clock::now() - shown_at_ < std::chrono::seconds(5)) return;
    fmt::print(stderr, "{}\n", text);
    shown_at_ = Clock::now();
  }

  ~ProgressLine() {
    if (is_terminal_) std::fputs("\r\033[K", stderr);
  }

 private:
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  Time shown_at_ = Clock::now();
};

}  // namespace sightline
