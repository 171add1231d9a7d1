#include "server/net/fair_queue.h"

#include <list>

#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

class FairQueueTest : public testing::Test {
 protected:
  /// It sends `count` messages, each of which takes the thread for `work`.
  struct Sender {
    Sender(FairQueueTest& test, int count, std::size_t bytes, Clock::duration work)
        : left(count), member(test.turns, [=, this, &test] {
            test.now += work;
            sent += static_cast<double>(bytes);
            if (--left > 0) member.ask();
            return bytes;
          }) {
      member.ask();
    }

    int left;
    double sent = 0;
    FairQueue::Member member;
  };

  void serve_for(Clock::duration span) {
    for (const Time end = now + span; now < end;) {
      const Time next = turns.serve().value_or(end);
      now = std::max(now, next);
    }
  }

  Time now = Time{} + 1h;
  FairQueue turns{1e6, [] {}, [this] { return now; }};
};

TEST_F(FairQueueTest, SpareTimeGoesToWhatCanWaitOneJobAfterAnother) {
  std::string order;
  std::list<FairQueue::Member> members;
  std::array<int, 3> left{3, 3, 2};
  for (const int i : {0, 1, 2}) {
    const auto member = std::make_shared<FairQueue::Member*>();
    *member = &members.emplace_back(turns, [&, i, member]() -> std::size_t {
      order += static_cast<char>((turns.is_spare_turn() ? 'a' : 'A') + i);
      if (--left[i] > 0) i < 2 ? (*member)->ask_for_spare_time() : (*member)->ask();
      return 1;
    });
    i < 2 ? (*member)->ask_for_spare_time() : (*member)->ask();
  }
  now += 1s;
  EXPECT_EQ(turns.longest_spare_wait(), 1s);
  serve_for(1s);
  EXPECT_EQ(order, "CCaaabbb");
  EXPECT_EQ(turns.longest_spare_wait(), 0s);
}

TEST_F(FairQueueTest, SpareTimeIsKeptToItsShare) {
  int count = 0;
  FairQueue::Member member(turns, [&]() -> std::size_t {
    now += 100us;
    ++count;
    member.ask_for_spare_time();
    return 1;
  });
  turns.spare_share = 0.1;
  member.ask_for_spare_time();
  serve_for(1s);
  EXPECT_NEAR(count, 1000, 20);
  turns.spare_share = 0;
  count = 0;
  serve_for(1s);
  EXPECT_EQ(count, 0);
  turns.spare_share = 0.1;
  serve_for(1s);
  EXPECT_GT(count, 900);
}

TEST_F(FairQueueTest, TheLinkIsSharedByBytesAndNeverExceeded) {
  const Sender large(*this, 1'000'000, 60'000, 10us);
  const Sender small(*this, 1'000'000, 1000, 10us);
  serve_for(10s);
  EXPECT_NEAR(large.sent, 5e6, 2e5);
  EXPECT_NEAR(small.sent, 5e6, 2e5);
  EXPECT_LE(large.sent + small.sent, 1.02e7);
}

TEST_F(FairQueueTest, OneWhoWantsLittleGoesAheadOfThoseWhoseTurnsAreLong) {
  std::list<Sender> fliers;
  for (int i = 0; i < 4; ++i) fliers.emplace_back(*this, 1'000'000, 10, 40ms);
  serve_for(5s);
  const Sender walker(*this, 20, 100, 50us);
  serve_for(200ms);
  EXPECT_EQ(walker.left, 0);
  for (const Sender& flier : fliers) EXPECT_GT(flier.sent, 100);
}

}  // namespace
}  // namespace sightline
