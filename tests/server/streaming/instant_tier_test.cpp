#include "client/core/route.h"
#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

constexpr ClientSettings kLargeCells{.cell_size_m = 100, .speed_m_per_s = 2};

TEST(InstantTier, ItsObjectsComeFirstAfterJoiningAndAfterATeleport) {
  Rig rig(kLargeCells);
  rig.settle();
  for (const int seed : {1, 2}) {
    rig.updates.clear();
    rig.client.jump_to(rig.first->tours().walk(seed, 1).front(), rig.now);
    while (rig.client.view() == nullptr) ASSERT_TRUE(rig.workers.run_one() || rig.step());
    ASSERT_TRUE(rig.client.view()->neighbourhood);
    EXPECT_THAT(rig.delivered(), testing::IsSubsetOf(rig.client.view()->ids));
  }
}

TEST(InstantTier, AWalkerDrawsItAllTheWayAndOneWhoStandsCostsNothing) {
  Rig rig(kLargeCells);
  rig.culling.instant_budget = 1h;
  rig.settle();
  const Route route(rig.first->tours().walk(1, 40));
  rig.client.jump_to(route.point_at(0), rig.now);
  for (int step = 0; step < 200; ++step) {
    rig.settle();
    // The service measures its load by the real clock, which this leaves far behind.
    rig.now = std::max(rig.now + 100ms, Clock::now() + 1h);
    rig.client.move_to({route.point_at(step * 0.2), 2.0 * route.direction_at(step * 0.2)}, rig.now);
    if (step < 60) continue;  // Until that leap is forgotten.
    const VisibleSet& view = *rig.client.view();
    ASSERT_TRUE(view.neighbourhood);
    EXPECT_TRUE(
        std::ranges::includes(rig.first->engines().epsilon_pvs(*view.neighbourhood), view.ids));
    EXPECT_LT(view.ids.size(), rig.client.holdings().cell_at(rig.client.eye())->ids.size());
  }
  rig.client.move_to({rig.client.eye()}, rig.now);
  rig.settle();
  const std::uint64_t bytes = rig.client.bytes_received();
  for (int i = 0; i < 100; ++i) {
    rig.client.move_to({rig.client.eye()}, rig.now += 1s);
    rig.settle();
  }
  EXPECT_EQ(rig.client.bytes_received(), bytes);
}

TEST(InstantTier, ASetThatWouldSaveNothingIsDeclined) {
  Rig rig({.cell_size_m = 10, .uses_instant = false});
  const Vec3 eye = rig.first->tours().walk(1, 1).front();
  rig.client.jump_to(eye, rig.now);
  rig.settle();
  for (const double epsilon : {0.5, 5.0}) {
    rig.updates.clear();
    rig.say(Neighbourhood{eye, epsilon, 0.05});
    while (!rig.step()) rig.workers.run_one();
    EXPECT_EQ(rig.updates.front().as<InstantSet>()->is_declined, epsilon > 1);
  }
}

TEST(InstantTier, ABusyServerShedsItUnlessAClientHasNothingElse) {
  Rig rig(kLargeCells);
  const Vec3 eye{10, 10, kEyeHeightM};
  rig.client.jump_to(eye, rig.now);
  rig.settle();
  std::deque<PvsService::Ticket> backlog;
  for (int i = 0; i < 100; ++i)
    backlog.emplace_back(rig.visibility, Query{Viewcell{{i, 0, 0}, {i + 1, 1, 2}}},
                         Urgency::kPrefetch, [] {});

  const auto is_declined = [&](const Vec3& centre) {
    rig.updates.clear();
    rig.say(Neighbourhood{centre, 1.5, 0.1});
    while (!rig.step()) rig.workers.run_one();
    return rig.updates.front().as<InstantSet>()->is_declined;
  };
  EXPECT_TRUE(is_declined(eye));
  EXPECT_FALSE(is_declined({-300, -300, kEyeHeightM}));
  EXPECT_GT(rig.scheduler.queue_length(), 90);
}

}  // namespace
}  // namespace sightline
