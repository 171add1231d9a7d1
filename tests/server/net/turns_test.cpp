#include "server/net/turns.h"

#include <list>

#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

class TurnsTest : public testing::Test {
 protected:
  /// It sends `count` messages, each of which takes the thread for `work`.
  struct Sender {
    Sender(TurnsTest& test, int count, std::size_t bytes, Clock::duration work)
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
    Turns::Member member;
  };

  void serve_for(Clock::duration span) {
    for (const Time end = now + span; now < end;) {
      const Time next = turns.serve().value_or(end);
      now = std::max(now, next);
    }
  }

  Time now = Time{} + 1h;
  Turns turns{1e6, [] {}, [this] { return now; }};
};

TEST_F(TurnsTest, TheLinkIsSharedByBytesAndNeverExceeded) {
  const Sender large(*this, 1'000'000, 60'000, 10us);
  const Sender small(*this, 1'000'000, 1000, 10us);
  serve_for(10s);
  EXPECT_NEAR(large.sent, 5e6, 2e5);
  EXPECT_NEAR(small.sent, 5e6, 2e5);
  EXPECT_LE(large.sent + small.sent, 1.02e7);
}

TEST_F(TurnsTest, OneWhoWantsLittleGoesAheadOfThoseWhoseTurnsAreLong) {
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
