#pragma once

#include <functional>
#include <utility>

namespace sightline {

/// Long work calls this every fraction of a millisecond, while it holds no lock. Whoever asked for
/// the work can pause it there, or throw to end it. By default it does nothing.
class Checkpoint {
 public:
  Checkpoint() = default;
  explicit Checkpoint(std::function<void()> action) : action_(std::move(action)) {}

  void operator()() const {
    if (action_) action_();
  }

 private:
  std::function<void()> action_;
};

}  // namespace sightline
