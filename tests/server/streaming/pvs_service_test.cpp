#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

class PvsServiceTest : public testing::Test {
 protected:
  /// Cells are told apart by their x.
  std::unique_ptr<PvsService::Ticket> ask(int x, Urgency urgency = Urgency::kPrefetch) {
    return std::make_unique<PvsService::Ticket>(service, Query{Viewcell{{x, 0, 0}, {x + 1, 1, 1}}},
                                                urgency, [] {});
  }

  void run_all() {
    while (workers.run_one()) {
    }
  }

  IdSet compute(const Viewcell& cell) {
    if (cell.min.x < 0) throw Error("no such place");
    computed.push_back(static_cast<int>(cell.min.x));
    return IdSet(1000);
  }

  std::vector<int> computed;
  ManualThreads workers;
  Scheduler scheduler{workers.threads()};
  PvsService service{[this](const Query& query, Urgency, const Checkpoint&) {
                       return compute(std::get<Viewcell>(query.region));
                     },
                     scheduler, 10'000};
};

TEST_F(PvsServiceTest, RequestsForOneCellShareOneComputation) {
  const auto first = ask(1);
  const auto second = ask(1);
  run_all();
  EXPECT_EQ(first->pvs(), second->pvs());
  EXPECT_EQ(ask(1)->pvs(), first->pvs());
  EXPECT_THAT(computed, ElementsAre(1));
}

TEST_F(PvsServiceTest, UrgentWorkGoesFirstAndUnwantedWorkNotAtAll) {
  std::array tickets{ask(1), ask(2), ask(3), ask(4), ask(5, Urgency::kNow)};
  tickets[2].reset();
  tickets[3]->hurry();
  run_all();
  EXPECT_THAT(computed, ElementsAre(1, 5, 4, 2));
}

TEST_F(PvsServiceTest, WorkThatHasBegunEndsOnlyWhenTheLastWhoWantedItHasLeft) {
  std::array tickets{ask(1), ask(1), ask(2)};
  tickets[0].reset();
  EXPECT_EQ(scheduler.cancelled_count(), 0);
  tickets[1].reset();
  run_all();
  EXPECT_EQ(scheduler.cancelled_count(), 1);
  EXPECT_THAT(computed, ElementsAre(2));
}

TEST_F(PvsServiceTest, TheCacheIsBounded) {
  for (const int x : {1, 2, 3, 3, 1}) {
    const auto ticket = ask(x);
    run_all();
  }
  EXPECT_THAT(computed, ElementsAre(1, 2, 3, 1));
}

TEST_F(PvsServiceTest, AFailureReachesOnlyThoseWhoAsked) {
  const auto bad = ask(-1);
  const auto good = ask(1);
  run_all();
  EXPECT_ERROR(bad->pvs(), "no such place");
  EXPECT_NE(good->pvs(), nullptr);
}

TEST(SendWindow, KnowsAThinLinkFromItsFirstFramesAndDoesNotTakeAFarOneForThin) {
  const auto after_two_frames = [](double bytes_per_s, Clock::duration round_trip) {
    SendWindow window;
    for (int i = 0; i < 4; ++i) window.on_sent(4000, Time());
    for (const int total : {4000, 8000})
      window.on_acknowledged(total, Time() + round_trip + from_seconds(total / bytes_per_s));
    return window.link();
  };
  EXPECT_NEAR(after_two_frames(7000, 150ms).value().bytes_per_s, 7000, 1);
  EXPECT_EQ(after_two_frames(1e6, 900ms).value().bytes_per_s, kInfinity);
}

TEST(SendWindow, TellsAStallFromAThinLinkAndFromAnAckByTheClock) {
  SendWindow window;
  std::uint64_t total = 0;
  Time now;
  const auto stall_after = [&](std::size_t bytes, Clock::duration wait) {
    window.on_sent(bytes, now);
    window.on_acknowledged(total += bytes, now += wait);
    return window.link().value().stall_s;
  };
  stall_after(5000, 600ms);
  EXPECT_EQ(stall_after(20'000, 2100ms), 0);
  EXPECT_EQ(stall_after(100, 10s), 0);
  EXPECT_NEAR(stall_after(3000, 4s), 2.8, 0.1);
  now += 120s;
  EXPECT_NEAR(stall_after(3000, 600ms), 1.4, 0.1);
}

TEST(SendWindow, DoesNotTakeABusyClientForAThinLink) {
  SendWindow window;
  window.on_sent(8000, Time());
  window.on_acknowledged(8000, Time() + 1s);
  EXPECT_EQ(window.link().value().bytes_per_s, kInfinity) << "it may only be starting up";
  window.on_sent(60'000, Time() + 1s);
  window.on_acknowledged(68'000, Time() + 2s);
  EXPECT_EQ(window.link().value().bytes_per_s, 60'000);
  window.on_sent(5000, Time() + 2s);
  window.on_acknowledged(73'000, Time() + 2010ms);
  EXPECT_NEAR(window.link().value().bytes_per_s, 500'000, 1) << "one prompt Ack shows better";

  SendWindow held_up;
  for (int i = 0; i < 2; ++i) held_up.on_sent(8000, Time());
  held_up.on_acknowledged(8000, Time() + 10ms);
  held_up.on_acknowledged(16'000, Time() + 900ms);
  EXPECT_NEAR(held_up.link().value().bytes_per_s, 800'000, 1);
}

TEST(SendWindow, GrowsOnAClearLinkAndShrinksWhenBytesQueue) {
  SendWindow window;
  Time now;
  std::uint64_t sent = 0;
  const auto round_trips = [&](Clock::duration each) {
    for (int i = 0; i < 20; ++i) {
      sent += window.size_bytes();
      window.on_sent(window.size_bytes(), now);
      EXPECT_FALSE(window.is_open());
      window.on_acknowledged(sent, now += each);
    }
  };
  round_trips(20ms);
  EXPECT_EQ(window.size_bytes(), policy::kMostWindowBytes);
  round_trips(500ms);
  EXPECT_EQ(window.size_bytes(), policy::kLeastWindowBytes);
}

}  // namespace
}  // namespace sightline
