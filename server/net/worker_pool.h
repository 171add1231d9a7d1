#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace sightline {

/// Runs tasks in order, so many at once, at a lower priority than the thread that made it. A task
/// can pause: it keeps its thread, and a spare or a new one takes its place.
class WorkerPool {
 public:
  using Task = std::function<void()>;

  explicit WorkerPool(unsigned workers);
  /// Drops the tasks that have not begun, wakes those that are paused, and waits for the rest.
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  void post(Task task);

  /// For a task to call. It hands `on_paused` a function that puts it back in line, which any
  /// thread may call once, and returns when its turn has come. False if the pool is closing.
  bool pause(const std::function<void(Task resume)>& on_paused);

 private:
  /// A new task, or a paused one's flag.
  struct Turn {
    Task task;
    bool* is_resumed = nullptr;
  };

  void add_thread(bool lowers_priority);
  void call_spare();
  void enqueue(Turn turn);
  void work();
  bool stand_by(std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable arrived_;
  /// A task was resumed, or a thread ended.
  std::condition_variable changed_;
  std::condition_variable called_;
  /// Threads that stand by, and those of them that have been called and are yet to wake.
  std::size_t spares_ = 0;
  std::size_t calls_ = 0;
  std::deque<Turn> line_;
  bool is_closing_ = false;
  std::list<std::jthread> threads_;
  /// Each thread that ends joins the one that ended before it.
  std::jthread last_ended_;
};

}  // namespace sightline
