#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

constexpr ClientSettings kSettings{.cell_size_m = 10, .detail_tolerance_radians = kPixelRadians};

void arrive(Rig& rig) {
  rig.settle();
  rig.client.jump_to(rig.first->tours().walk(1, 1).front(), rig.now);
  rig.settle();
}

ObjectId nearest_building(const Rig& rig) {
  return std::ranges::min(rig.client.view()->ids, {}, [&](ObjectId id) {
    const Object& object = rig.town.scene()[id];
    return object.occluders.empty() ? kInfinity : object.bounds.distance_to(rig.client.eye());
  });
}

TEST(Revision, WhatABuildingHidArrivesBeforeItGoes) {
  Rig rig(kSettings);
  arrive(rig);
  std::size_t uncovered = 0;
  for (int i = 0; i < 6; ++i) {
    const ObjectId victim = nearest_building(rig);
    const std::size_t delivered = rig.delivered().size();
    rig.remove(victim);
    const Viewcell cell = rig.client.holdings().cell_at(rig.client.eye())->region;
    const IdSet needed = rig.world.snapshot->engines().pvs(
        cell, {}, Cut::for_cell(cell, kPixelRadians, rig.city.info.ground()));
    while (rig.step() || rig.workers.run_one()) {
      const VisibleSet* view = rig.client.view();
      ASSERT_NE(view, nullptr);
      ASSERT_TRUE(std::ranges::binary_search(view->ids, victim) || view->ids == needed);
    }
    EXPECT_EQ(rig.client.view()->ids, needed);
    EXPECT_FALSE(rig.client.holdings().objects().contains(victim));
    EXPECT_EQ(rig.client.holdings().cells().size(), 9);
    uncovered += rig.delivered().size() - delivered;
  }
  EXPECT_GT(uncovered, 0);
}

TEST(Revision, AnEditOutOfSightCostsNoSetAndOneMessage) {
  Rig rig(kSettings);
  arrive(rig);
  const IdSet all = rig.town.scene().all_ids();
  const std::size_t updates = rig.updates.size();
  rig.remove(*std::ranges::find_if(all, [&](ObjectId id) {
    return !rig.client.holdings().objects().contains(id) && !rig.town.scene()[id].occluders.empty();
  }));
  rig.settle();
  EXPECT_EQ(rig.visibility.sets_kept(), 9);
  EXPECT_EQ(rig.updates.size(), updates + 1);
}

TEST(Revision, ASetThatAnEditOvertakesIsNotSent) {
  Rig looker(kSettings);
  arrive(looker);
  Rig rig({.cell_size_m = 10, .uses_instant = false});
  rig.client.jump_to(looker.client.eye(), rig.now);
  rig.workers.run_one();
  rig.remove(nearest_building(looker));
  rig.settle();
  EXPECT_THAT(rig.delivered(), Not(Contains(nearest_building(looker))));
  EXPECT_NE(rig.client.view(), nullptr);
}

TEST(Revision, EditsThatOvertakeEverySetDoNotStarveAClient) {
  Rig looker(kSettings);
  arrive(looker);
  Rig rig({.cell_size_m = 10, .uses_instant = false});
  rig.client.jump_to(looker.client.eye(), rig.now);
  for (int i = 0; i < 8; ++i) {
    const ObjectId victim = nearest_building(looker);
    looker.remove(victim);
    looker.settle();
    rig.workers.run_one();  // Computed,
    rig.remove(victim);     // overtaken,
    rig.workers.run_one();  // and handed in.
    while (rig.step()) {
    }
  }
  EXPECT_NE(rig.client.view(), nullptr);
  rig.settle();
  ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_EQ(rig.client.view()->ids, looker.client.holdings().cell_at(looker.client.eye())->ids);
  for (const ObjectId id : rig.client.holdings().objects().sorted())
    EXPECT_FALSE(rig.world.scene()[id].is_removed);
}

// Room is made from the furthest objects first, so the building that goes is a far one.
TEST(Revision, OnATightBudgetTheOldSetIsTheLastToGiveWay) {
  Rig roomy({.cell_size_m = 10, .uses_instant = false});
  arrive(roomy);
  const Scene& scene = roomy.town.scene();
  const VisibleSet before = *roomy.client.view();
  std::vector<ObjectId> candidates = before.ids;
  std::ranges::sort(candidates, std::greater{},
                    [&](ObjectId id) { return scene[id].bounds.distance_to(roomy.client.eye()); });
  IdSet both;
  const auto victim = std::ranges::find_if(candidates, [&](ObjectId id) {
    std::vector<Object> rest(scene.objects().begin(), scene.objects().end());
    rest[index_of(id)].mark_removed();
    both.clear();
    std::ranges::set_union(before.ids, compute_pvs(Scene(rest), before.region),
                           std::back_inserter(both));
    return both.size() > before.ids.size() + 2;
  });
  ASSERT_NE(victim, candidates.end());

  Rig rig(
      {.cell_size_m = 10,
       .memory_budget_bytes = Ledger(scene, 0, {.begins_in_full = true}).cost_of(both) * 8 / 7 + 1,
       .uses_instant = false});
  arrive(rig);
  rig.remove(*victim);
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_THAT(rig.client.view()->ids, Not(Contains(*victim)));
}

TEST(Resume, AFastFlightKeepsItsViewThoughItHoldsManySets) {
  Rig rig({.cell_size_m = 10, .uses_instant = false});
  rig.client.jump_to({5, 5, 45}, rig.now, true);
  rig.settle();
  rig.client.move_to({{5, 5, 45}, {90, 65, 50}, true}, rig.now);
  rig.settle();
  rig.client.move_to({{-5, 5, 45}, {-90, -65, 50}, true}, rig.now);
  while (rig.client.holdings().cells().size() < 30)
    ASSERT_TRUE(rig.step() || rig.workers.run_one());
  rig.reconnect();
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
}

TEST(Resume, ANewSessionSendsNothingThatTheClientHolds) {
  Rig rig(kSettings);
  arrive(rig);
  const std::size_t delivered = rig.delivered().size();
  rig.reconnect();
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_EQ(rig.delivered().size(), delivered);
  EXPECT_EQ(rig.client.holdings().cells().size(), 9);
  EXPECT_EQ(rig.client.outages().count, 1);
}

TEST(Resume, TakesAsManyFramesAsItNeeds) {
  Rig rig(
      {.cell_size_m = 100, .uses_instant = false, .detail_tolerance_radians = kPixelRadians / 2},
      "none", 2.5);
  rig.client.jump_to(kAloft, rig.now, true);
  rig.settle();
  ASSERT_GT(rig.client.holdings().inventory().size(), 2);
  const std::size_t delivered = rig.delivered().size();
  const IdSet seen = rig.client.view()->ids;
  rig.reconnect();
  rig.settle();
  EXPECT_EQ(rig.delivered().size(), delivered);
  EXPECT_EQ(rig.client.view()->ids, seen);

  Inventory largest;
  for (std::uint32_t i = 0; i < Inventory::kMostNodes; ++i) {
    largest.bases.push_back(static_cast<ObjectId>(i * (kFirstTextureId / Inventory::kMostNodes)));
    largest.details.push_back({largest.bases.back(), ~0U, ~LodMask{0}});
  }
  EXPECT_LE(encode_request(largest).size(), kMaxClientFrameBytes);
}

TEST(Resume, KeepsWhatFitsASmallerBudgetAndRefusesWhatCannotBe) {
  Rig rig(kSettings);
  arrive(rig);
  const std::uint64_t budget = rig.memory_held() / 2;
  const auto offer = [&] {
    rig.session.reset();
    rig.decoder = UpdateDecoder(Decoding::kEverything);
    rig.is_acknowledging = false;
    rig.say(Hello{10, budget, 0, kPixelRadians, rig.client.holdings().report()});
  };
  offer();
  rig.settle();
  EXPECT_THAT(rig.memory_held(), testing::AllOf(testing::Le(budget), testing::Gt(budget / 2)));
  EXPECT_ERROR(rig.say(Inventory{.is_last = true}), "no Resume");

  const auto list = [&](std::initializer_list<Inventory> parts) {
    offer();
    rig.session->next_message(rig.now);
    for (const Inventory& part : parts) rig.say(part);
  };
  constexpr ObjectId kHouse{5};
  EXPECT_ERROR(list({{{kHouse}}, {{kHouse}}}), "out of order");
  EXPECT_ERROR(list({{}}), "empty");
  EXPECT_ERROR(list({{{}, {{kHouse, 9, 2}}}}), "cannot have been sent");
  EXPECT_ERROR(list({{{}, {{texture_id(0), 9, 2}}}}), "does not exist");
}

TEST(Resume, CatchesUpWithEditsMadeMeanwhile) {
  Rig rig(kSettings);
  arrive(rig);
  const ObjectId victim = nearest_building(rig);
  rig.remove(victim);
  rig.reconnect();
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_FALSE(rig.client.holdings().objects().contains(victim));
}

TEST(Resume, AnotherHistoryMeansAFreshStart) {
  Rig rig(kSettings);
  arrive(rig);
  rig.remove(nearest_building(rig));
  rig.settle();
  const std::size_t delivered = rig.delivered().size();
  rig.world.snapshot = rig.first;
  rig.reconnect();
  rig.step();
  EXPECT_EQ(rig.client.holdings().objects().size(), 0);
  rig.settle();
  EXPECT_GT(rig.delivered().size(), delivered * 3 / 2);
  EXPECT_GT(rig.client.outages().resent_bytes, rig.client.bytes_received() / 4);
}

TEST(Fairness, AClientThatNeverStopsJumpingIsServedLast) {
  Rig rig({.cell_size_m = 10, .uses_instant = false});
  wire::Hello hello;
  hello.set_cell_size_m(20);
  Session jumper(rig.world, hello, [] {});
  const auto say = [&](const Request& request) {
    wire::ClientMessage message;
    message.ParseFromString(encode_request(request));
    jumper.receive(message, rig.now);
  };
  std::size_t for_the_jumper = 0;
  rig.visibility.on_computed = [&](const ViewRegion& region, const Timing&) {
    for_the_jumper += std::get<Viewcell>(region).size().x > 15 ? 1 : 0;
  };
  Random random(1);
  const auto jump = [&] {
    say(Position{{random.between(-300, 300), random.between(-300, 300), kEyeHeightM}});
  };
  for (int i = 0; i < 50; ++i) jump();
  rig.client.jump_to({5, 5, kEyeHeightM}, rig.now);
  for (int i = 0; i < 2 * 10; ++i) {  // Each job is two tasks.
    jump();
    rig.workers.run_one();
  }
  while (rig.step()) {
  }
  EXPECT_EQ(rig.client.holdings().cells().size(), 9);
  EXPECT_EQ(for_the_jumper, 0);
}

}  // namespace
}  // namespace sightline
