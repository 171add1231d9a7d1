#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <string>
#include <tuple>
#include <utility>

#include "common/clock.h"

namespace sightline {

/// On a terminal, a line that changes; in a log, a line every few seconds.
class ProgressLine {
 public:
  void show(const char* stage, std::size_t done, std::size_t total) {
    if (std::exchange(stage_, stage) != stage || done < done_)
      std::tie(began_at_, first_done_) = std::pair(Clock::now(), done);
    done_ = done;
    std::string text = total == 100 ? fmt::format("{}: {}%", stage, done)
                       : total > 1  ? fmt::format("{}: {} of {}", stage, done, total)
                                    : fmt::format("{}...", stage);
    if (const double spent_s = seconds(Clock::now() - began_at_);
        spent_s > 2 && done > first_done_ && done < total) {
      const double left_s =
          spent_s * static_cast<double>(total - done) / static_cast<double>(done - first_done_);
      text += left_s < 100 ? fmt::format(", {:.0f} s left", left_s)
                           : fmt::format(", {:.0f} min left", left_s / 60);
    }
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
  /// For the time that is left of the stage.
  std::string stage_;
  Time began_at_;
  std::size_t first_done_ = 0;
  std::size_t done_ = 0;
};

}  // namespace sightline
