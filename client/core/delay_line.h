#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/steady_timer.hpp>

#include <functional>
#include <list>
#include <memory>

#include "common/clock.h"

namespace sightline {

/// Runs actions in order, each no sooner than its time.
class DelayLine {
 public:
  explicit DelayLine(boost::asio::io_context& network) : timer_(network) {}

  /// `action` must keep this object alive.
  void at(Time due, std::function<void()> action) {
    waiting_.emplace_back(due, std::move(action));
    if (waiting_.size() == 1) wait();
  }

  bool is_empty() const { return waiting_.empty(); }

  void clear() {
    timer_.cancel();
    is_cleared_ = true;
  }

 private:
  void wait() {
    timer_.expires_at(waiting_.front().first);
    timer_.async_wait(
        [this, action = std::move(waiting_.front().second)](const boost::system::error_code&) {
          if (!is_cleared_) action();
          waiting_.pop_front();
          if (is_cleared_) waiting_.clear();
          if (!waiting_.empty()) wait();
        });
  }

  boost::asio::steady_timer timer_;
  std::list<std::pair<Time, std::function<void()>>> waiting_;
  bool is_cleared_ = false;
};

}  // namespace sightline
