#include "client/core/route.h"
#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

constexpr Vec3 kStart{10, 10, kEyeHeightM};
const Viewcell kStartCell{{0, 0, 0}, {25, 25, 2}};

constexpr ClientSettings kCellsOnly{.cell_size_m = 25, .uses_instant = false};

TEST(Session, SendsTheEyesCellNearestFirstAndThenItsEightNeighbours) {
  Rig rig(kCellsOnly);
  rig.client.jump_to(kStart, rig.now);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  const IdSet pvs = compute_pvs(rig.town.scene(), kStartCell);
  EXPECT_EQ(rig.client.view()->ids, pvs);
  EXPECT_EQ(rig.client.holdings().objects().sorted(), pvs);
  // Within a message they are in order of id.
  std::vector<double> distances;
  for (const Update& update : rig.updates) {
    const auto before = std::ssize(distances);
    for (const Delivery& piece :
         update.as<Deliveries>() != nullptr ? *update.as<Deliveries>() : Deliveries())
      distances.push_back(rig.town.scene()[piece.id].bounds.distance_to(kStart));
    std::sort(distances.begin() + before, distances.end());
  }
  EXPECT_GT(rig.count<Deliveries>(), 3);
  EXPECT_TRUE(std::ranges::is_sorted(distances));

  rig.settle();
  ASSERT_EQ(rig.client.holdings().cells().size(), 9);
  for (const VisibleSet& cell : rig.client.holdings().cells()) {
    EXPECT_TRUE(cell.is_complete());
    EXPECT_EQ(cell.ids, compute_pvs(rig.town.scene(), cell.region));
  }
}

TEST(Session, ACrossingBringsThreeNewCellsOrFiveOnTheDiagonal) {
  Rig rig(kCellsOnly);
  for (const auto& [step, cells] : {std::pair{Vec3{0}, 9}, {{25, 0, 0}, 12}, {{50, 25, 0}, 17}}) {
    rig.client.jump_to(kStart + step, rig.now);
    rig.settle();
    EXPECT_EQ(rig.count<CellSet>(), cells);
    EXPECT_EQ(rig.client.holdings().cells().size(), 9);
  }
}

TEST(Session, AWalkerNeverStallsAndGetsNothingTwice) {
  Rig rig(kCellsOnly);
  const Route route(rig.first->tours().walk(1, 300));
  rig.client.jump_to(route.point_at(0), rig.now);
  for (int metres = 0; metres < 2 * route.length_m(); metres += 2) {  // There and back.
    rig.settle();
    ASSERT_TRUE(rig.client.move_to({route.point_at(metres), route.direction_at(metres)}, rig.now));
  }
  EXPECT_EQ(rig.delivered().size(), rig.client.holdings().objects().size());
  EXPECT_LT(rig.delivered().size(), rig.town.scene().objects().size());
}

TEST(Session, KeepsWithinTheMemoryBudget) {
  constexpr std::uint64_t kBudget = 6'000'000;
  Rig rig({.cell_size_m = 25, .memory_budget_bytes = kBudget, .uses_instant = false});
  Random random(1);
  for (int jump = 0; jump < 12; ++jump) {
    rig.client.jump_to({random.between(-300, 300), random.between(-300, 300), kEyeHeightM},
                       rig.now);
    while (rig.step() || rig.workers.run_one()) ASSERT_LE(rig.memory_held(), kBudget);
    ASSERT_NE(rig.client.view(), nullptr);
  }
  EXPECT_GT(rig.delivered().size(), rig.client.holdings().objects().size());
}

TEST(Session, SaysSoWhenTheViewCannotFitTheBudget) {
  Rig rig({.cell_size_m = 25, .memory_budget_bytes = 100'000});
  rig.client.jump_to(kStart, rig.now);
  EXPECT_ERROR(rig.settle(), "--cache-mb");
}

TEST(Session, StopsSendingToAClientThatDoesNotAcknowledge) {
  Rig rig({}, "none");
  rig.is_acknowledging = false;
  rig.client.jump_to(kStart, rig.now);
  rig.settle();
  EXPECT_LT(rig.client.bytes_received(), 64'000);

  rig.is_acknowledging = true;
  rig.say(encode_ack(rig.client.bytes_received()));
  rig.settle();
  EXPECT_EQ(rig.client.holdings().objects().sorted(), rig.town.scene().all_ids());
}

TEST(Session, ATeleportOvertakesWhatWasStillToCome) {
  Rig rig(kCellsOnly);
  rig.client.jump_to(kStart, rig.now);
  while (rig.delivered().empty()) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  rig.updates.clear();
  rig.client.jump_to({-260, 210, kEyeHeightM}, rig.now);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  EXPECT_THAT(rig.delivered(), testing::IsSubsetOf(rig.client.view()->ids));
}

TEST(Session, PrefetchesFurtherAheadOfAFastClient) {
  Rig rig(kCellsOnly);
  rig.client.jump_to(kStart, rig.now);
  rig.client.move_to({kStart, {50, 0, 0}}, rig.now);
  rig.settle();
  EXPECT_NE(rig.client.holdings().complete_set_at(kStart + Vec3{95, 0, 0}), nullptr);
  EXPECT_EQ(rig.client.holdings().complete_set_at(kStart - Vec3{50, 0, 0}), nullptr);
}

TEST(Session, ChangesTheCellSizeOnTheWayWithoutAHole) {
  Rig rig({.uses_instant = false});
  const auto size_after = [&](double speed) {
    rig.client.move_to({kStart, {speed, 0, 0}}, rig.now += std::chrono::minutes(1));
    while (rig.step() || rig.workers.run_one()) {
      for (const double east : {-5, 0, 5})
        EXPECT_NE(rig.client.holdings().complete_set_at(kStart + Vec3{east, 0, 0}), nullptr);
    }
    return rig.client.view()->region.size().x;
  };
  rig.client.jump_to(kStart, rig.now);
  rig.settle();
  const double walking = rig.client.view()->region.size().x;
  EXPECT_GT(size_after(1500), walking);
  EXPECT_EQ(size_after(1), walking);
  EXPECT_EQ(rig.client.holdings().cells().size(), 9);
}

TEST(Session, TheRadiusBaselineSendsByDistance) {
  Rig rig(kCellsOnly, "radius:80");
  rig.client.jump_to(kStart, rig.now);
  rig.settle();
  EXPECT_EQ(rig.client.view()->ids, rig.town.scene().near(plan(kStartCell), 80));
  EXPECT_ERROR(Culling::parse("radius:-1"), "--culling");
}

TEST(Session, RefusesRequestsOutOfRangeOrOutOfTurn) {
  EXPECT_ERROR(Rig({.cell_size_m = 1}), "cell size 1 is out of range");
  EXPECT_ERROR(Rig({.detail_tolerance_radians = -1}), "tolerance");
  Rig rig({});
  EXPECT_ERROR(rig.say(encode_request(Hello{})), "only once");
  EXPECT_ERROR(rig.say(Neighbourhood{kStart, 1e3}), "epsilon");
  EXPECT_ERROR(rig.say(encode_request(Position{Vec3(kInfinity)})), "finite");
  EXPECT_ERROR(rig.say(encode_request(Position{.eye = kStart, .gaze = {kInfinity, 1}})), "gaze");
  EXPECT_ERROR(rig.say(encode_request(Position{.eye = kStart, .gaze = {0, -1}})), "gaze");
  EXPECT_ERROR(rig.say(encode_request(TourRequest{1, 1e9})), "tour");
  EXPECT_ERROR(rig.say(Inventory{.is_last = true}), "no Resume");
  EXPECT_ERROR(rig.say(Tolerance{0.1}), "tolerance");
  EXPECT_ERROR(rig.say(encode_ack(1)), "only 0 were sent");
}

}  // namespace
}  // namespace sightline
