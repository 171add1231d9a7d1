#include "server/net/worker_pool.h"

#include <unistd.h>
#include <algorithm>

#include <utility>

namespace sightline {

WorkerPool::WorkerPool(unsigned workers) {
  const std::scoped_lock lock(mutex_);
  for (unsigned i = 0; i < workers; ++i) {
    try {
      add_thread(true);
    } catch (const std::system_error&) {
      if (i == 0) throw;
      break;  // The system allows no more threads, so these will have to do.
    }
  }
}

WorkerPool::~WorkerPool() {
  std::unique_lock lock(mutex_);
  is_closing_ = true;
  arrived_.notify_all();
  changed_.notify_all();
  called_.notify_all();
  changed_.wait(lock, [this] { return threads_.empty(); });
}

/// With the lock held.
void WorkerPool::add_thread(bool lowers_priority) {
  threads_.emplace_back([this, lowers_priority] {
    // Where cores are short, a busy worker must not hold up the one thread that serves every
    // client. On Linux niceness is each thread's own, and a new thread inherits it.
    if (lowers_priority) std::ignore = nice(5);
    work();
    std::jthread earlier;
    const std::scoped_lock lock(mutex_);
    const auto own = std::ranges::find(threads_, std::this_thread::get_id(), &std::jthread::get_id);
    earlier = std::exchange(last_ended_, std::move(*own));
    threads_.erase(own);
    changed_.notify_all();
  });
}

/// With the lock held.
void WorkerPool::call_spare() {
  --spares_;
  ++calls_;
  called_.notify_one();
}

void WorkerPool::post(Task task) {
  enqueue({std::move(task)});
}

void WorkerPool::enqueue(Turn turn) {
  const std::scoped_lock lock(mutex_);
  line_.push_back(std::move(turn));
  arrived_.notify_one();
}

void WorkerPool::work() {
  for (;;) {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, [this] { return is_closing_ || !line_.empty(); });
    if (is_closing_) return;
    const Turn turn = std::move(line_.front());
    line_.pop_front();
    if (turn.is_resumed != nullptr) {
      // That task's thread takes the place of this one.
      *turn.is_resumed = true;
      changed_.notify_all();
      if (!stand_by(lock)) return;
      continue;
    }
    lock.unlock();
    turn.task();
  }
}

/// A thread costs as much to start, and to warm up, as a small job. Returns whether this one has
/// been called back.
bool WorkerPool::stand_by(std::unique_lock<std::mutex>& lock) {
  constexpr std::size_t kMostSpares = 8;
  if (spares_ >= kMostSpares) return false;
  ++spares_;
  called_.wait(lock, [this] { return is_closing_ || calls_ > 0; });
  if (is_closing_) return false;
  --calls_;
  return true;
}

bool WorkerPool::pause(const std::function<void(Task)>& on_paused) {
  std::unique_lock lock(mutex_);
  if (is_closing_) return false;
  try {
    spares_ > 0 ? call_spare() : add_thread(false);
  } catch (const std::system_error&) {
    return true;  // With no thread to take its place, it goes on.
  }
  bool is_resumed = false;
  lock.unlock();
  on_paused([this, flag = &is_resumed] { enqueue({.is_resumed = flag}); });
  lock.lock();
  changed_.wait(lock, [&] { return is_resumed || is_closing_; });
  return is_resumed;
}

}  // namespace sightline
