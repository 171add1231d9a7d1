#include <future>
#include <list>

#include "server/net/worker_pool.h"
#include "server/streaming/compute/scheduler.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

/// One real worker, on a clock that only the work moves.
class SchedulerTest : public testing::Test {
 protected:
  /// Its name is logged for each millisecond that it works.
  Future<int>& start(char name, int milliseconds, const Usage& payer = {},
                     Urgency urgency = Urgency::kNow) {
    const auto work = [=, this](const Checkpoint& checkpoint) {
      for (int i = 0; i < milliseconds; ++i, checkpoint()) {
        log += name;
        now = now.load() + slowdown * 1ms;
        computed += 1ms;
      }
      return milliseconds;
    };
    return futures.emplace_back(scheduler, payer, urgency, work, [] {});
  }

  void run_one_at_home() {
    std::unique_lock lock(mutex);
    ASSERT_TRUE(posted.wait_for(lock, 1min, [this] { return !home.empty(); }));
    const Scheduler::Task task = std::move(home.front());
    home.pop_front();
    lock.unlock();
    task();
  }

  void finish(const Future<int>& future) {
    while (!future.is_ready() && !HasFailure()) run_one_at_home();
  }

  static inline thread_local Clock::duration computed{};
  /// As if other programs had the cores for the rest of the time.
  int slowdown = 1;
  std::string log;
  std::atomic<Time> now = Time{} + 1h;
  std::mutex mutex;
  std::condition_variable posted;
  std::deque<Scheduler::Task> home;
  Scheduler scheduler{
      {.post_to_worker = [this](Scheduler::Task task) { pool.post(std::move(task)); },
       .post_home =
           [this](Scheduler::Task task) {
             const std::scoped_lock lock(mutex);
             home.push_back(std::move(task));
             posted.notify_one();
           },
       .pause = [this](const auto& on_paused) { return pool.pause(on_paused); },
       .now = [this] { return now.load(); },
       .processor_time = [] { return computed; }}};
  WorkerPool pool{1};
  std::list<Future<int>> futures;
};

TEST_F(SchedulerTest, ANewcomerWaitsForOneSliceOfALongJobAndNoMore) {
  Future<int>& flier = start('f', 1000);
  for (int slice = 0; slice < 50; ++slice) run_one_at_home();
  finish(start('n', 25));
  finish(flier);
  EXPECT_EQ(flier.take(), 1000);
  EXPECT_EQ(log, std::string(510, 'f') + std::string(25, 'n') + std::string(490, 'f'));
}

TEST_F(SchedulerTest, ThrottledClientsShareEquallyHoweverManyJobsEachHas) {
  const Usage greedy;
  for (int i = 0; i < 6; ++i) start('g', 1000, greedy);
  finish(start('m', 1000));
  futures.clear();
  run_one_at_home();
  EXPECT_THAT(std::ranges::count(log.substr(0, log.rfind('m')), 'g'),
              testing::AllOf(testing::Gt(950), testing::Lt(1050)));
}

TEST_F(SchedulerTest, LightClientsCannotShutOutAThrottledOne) {
  const Future<int>& flier = start('f', 1000);
  int walkers = 0;
  for (; !flier.is_ready() && walkers < 2000; walkers += 2) {
    const Future<int>& first = start('w', 5);
    start('w', 5);
    finish(first);
  }
  EXPECT_TRUE(flier.is_ready());
  EXPECT_GT(walkers, 500);
}

TEST_F(SchedulerTest, AJobThatIsAwaitedSharesEvenlyWithPrefetch) {
  const Future<int>& flier = start('f', 1000);
  for (int i = 0; i < 2000; ++i) start('w', 5, {}, Urgency::kPrefetch);
  finish(flier);
  futures.clear();
  run_one_at_home();
  EXPECT_THAT(std::ranges::count(log, 'w'), testing::AllOf(testing::Gt(800), testing::Lt(1100)));
}

TEST_F(SchedulerTest, AJobThatIsAwaitedNeitherWaitsForOtherLongOnesNorStartsOver) {
  for (int i = 0; i < 12; ++i) start('p', 300, {}, Urgency::kPrefetch);
  for (int slice = 0; slice < 150; ++slice) run_one_at_home();
  finish(start('m', 500));
  futures.clear();
  run_one_at_home();
  EXPECT_EQ(std::ranges::count(log, 'm'), 500);
  EXPECT_LT(log.rfind('m') - log.find('m'), 1100);
}

TEST_F(SchedulerTest, NobodyPaysForTimeThatOtherProgramsTake) {
  slowdown = 10;
  const Usage walker;
  finish(start('w', 50, walker));
  EXPECT_FALSE(walker.is_overdrawn(now));
  finish(start('w', 500, walker));
  EXPECT_TRUE(walker.is_overdrawn(now));
}

TEST_F(SchedulerTest, AnAbandonedJobEndsAtItsNextCheckpointWhetherRunningOrPaused) {
  for (const char name : {'a', 'b', 'c'}) start(name, 1'000'000);
  for (int slice = 0; slice < 40; ++slice) run_one_at_home();
  futures.clear();
  finish(start('n', 1));
  EXPECT_EQ(scheduler.cancelled_count(), 3);
  EXPECT_LE(log.size(), 411);
}

TEST_F(SchedulerTest, MoreLongJobsThanMayBePausedAllFinish) {
  for (unsigned i = 0; i < 4 * policy::kPausedEachWorker; ++i) start('f', 300);
  for (Future<int>& future : futures) {
    finish(future);
    EXPECT_EQ(future.take(), 300);
  }
}

}  // namespace
}  // namespace sightline
