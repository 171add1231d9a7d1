#include "common/statistics.h"
#include "tests/server/streaming/rig.h"
#include "tests/support/triangles.h"

namespace sightline {
namespace {

constexpr double kTolerance = 0.005;

ClientSettings with_levels(std::uint64_t budget = 0) {
  return {.cell_size_m = 50,
          .memory_budget_bytes = budget,
          .uses_instant = false,
          .detail_tolerance_radians = kTolerance};
}

TEST(Detail, BasesComeFirstAndFinerPiecesFollowByTheirError) {
  Rig rig(with_levels());
  rig.client.jump_to(kAloft, rig.now, true);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  EXPECT_EQ(rig.client.holdings().details().size(), 0);
  EXPECT_TRUE(rig.client.holdings().awaits_detail());

  rig.now += std::chrono::seconds(3);
  rig.settle();
  EXPECT_FALSE(rig.client.holdings().awaits_detail());
  EXPECT_EQ(rig.client.detail_pending_time(), std::chrono::seconds(3));
  EXPECT_EQ(rig.client.lag().fraction(), 0);
  std::size_t refined = 0;
  for (const ObjectId id : rig.client.view()->ids) {
    const Object& node = rig.world.scene()[id];
    const bool has_detail = rig.client.holdings().details().contains(id);
    // The server chooses for all the eyes that the position may stand for.
    const double nearest_m = std::max(node.bounds.distance_to(Box{kAloft, kAloft}.grown(10)), 1.0);
    ASSERT_TRUE(!has_detail || base_error_m(node) / nearest_m > kTolerance);
    refined += has_detail ? 1 : 0;
  }
  EXPECT_GT(refined, 0);
  EXPECT_GT(rig.expect_all_due_pieces(kTolerance), 0);
}

TEST(Detail, AFlierGetsItWhereItLooksAndTheRestWhenItTurns) {
  Rig rig(with_levels());
  const auto lacking_towards = [&](double heading) {
    std::size_t due = 0;
    std::size_t lacking = 0;
    for (const ObjectId id : rig.client.view()->ids) {
      const Vec2 way = rig.world.scene()[id].bounds.centre() - kAloft;
      if (glm::dot(glm::normalize(way), direction_at(heading)) < std::cos(0.8)) continue;
      const LodMask lods = rig.lods_due(id, kTolerance);
      due += std::popcount(lods);
      lacking += std::popcount(lods & ~rig.client.holdings().refinements().of(id).lods);
    }
    EXPECT_GT(due, 0);
    return ratio(lacking, due);
  };
  rig.client.look({0, 0.8});
  rig.client.jump_to(kAloft, rig.now, true);
  rig.settle();
  EXPECT_EQ(lacking_towards(0), 0);
  EXPECT_GT(lacking_towards(3), 0.9);
  rig.client.look({3, 0.8});
  rig.settle();
  EXPECT_EQ(lacking_towards(3), 0);
}

TEST(Detail, ABudgetLowersItAndDropsNothingVisible) {
  constexpr std::uint64_t kBudget = 4'000'000;
  Rig rig(with_levels(kBudget));
  for (const double x : {-300, -100, 100, 300}) {
    const Vec3 eye{x, 0, 60};
    rig.client.jump_to(eye, rig.now, true);
    while (rig.step() || rig.workers.run_one()) ASSERT_LE(rig.memory_held(), kBudget);
    ASSERT_NE(rig.client.view(), nullptr);
    for (const ObjectId id : rig.town.scene().near({eye, eye}, 20)) {
      EXPECT_TRUE(rig.client.holdings().details().contains(id) ||
                  rig.lods_due(id, kTolerance) == 0);
    }
  }
  Rig starved(with_levels(30'000));
  starved.client.jump_to(kAloft, starved.now, true);
  EXPECT_ERROR(starved.settle(), "even at its coarsest");
}

TEST(Detail, InFullOrCoarseEachObjectIsOnePieceWithAllItsTrianglesThatCanShow) {
  for (const Level level : {Level::kFull, Level::kCoarse}) {
    Rig rig({.cell_size_m = 100,
             .uses_instant = false,
             .detail_tolerance_radians = level == Level::kFull ? 0 : kInfinity});
    rig.client.jump_to(kAloft, rig.now);
    rig.settle();
    EXPECT_EQ(rig.client.view()->ids, compute_pvs(rig.town.scene(), rig.client.view()->region));
    EXPECT_EQ(rig.delivered().size(), rig.client.holdings().objects().size());
    EXPECT_TRUE(rig.client.is_settled());
    const auto above_ground = [](const Mesh& mesh) {
      auto triangles = triangles_of(mesh);
      std::erase_if(triangles, [](const auto& t) {
        return std::max({t[0][2], t[1][2], t[2][2]}) <= 0;
      });
      return triangles;
    };
    for (const Update& update : std::span(rig.updates).first(30)) {
      for (const Delivery& piece :
           update.as<Deliveries>() != nullptr ? *update.as<Deliveries>() : Deliveries()) {
        const Mesh stored =
            rig.town.mesh(piece.id, rig.town.scene()[piece.id].coarse ? level : Level::kFull);
        ASSERT_EQ(above_ground(piece.mesh), above_ground(stored));
      }
    }
  }
}

TEST(Detail, FollowsAPictureThatGrows) {
  EXPECT_DOUBLE_EQ(pixel_radians(720), kPixelRadians);
  EXPECT_DOUBLE_EQ(pixel_radians(2160), kPixelRadians / 3);
  EXPECT_NEAR(pixel_radians(720, std::numbers::pi / 2), 2.0 / 720, 1e-5);
  ClientSettings settings = with_levels();
  settings.detail_tolerance_radians = pixel_radians(90);
  settings.counts_positions = true;
  Rig rig(settings);
  rig.client.jump_to({-300, -300, 100}, rig.now, true);
  rig.settle();
  const std::size_t small = rig.expect_all_due_pieces(pixel_radians(90));
  ASSERT_TRUE(is_group(rig.client.view()->ids.back()));
  const std::size_t nodes = rig.client.view()->ids.size();

  rig.client.set_tolerance(pixel_radians(1000));
  EXPECT_FALSE(rig.client.is_settled());
  while (!rig.client.is_settled()) {
    ASSERT_TRUE(rig.step() || rig.workers.run_one());
    ASSERT_NE(rig.client.view(), nullptr);
  }
  EXPECT_GT(rig.client.view()->ids.size(), nodes);
  EXPECT_GT(rig.expect_all_due_pieces(pixel_radians(1000)), 2 * small);
}

TEST(Detail, FollowsItWhileTheEyeStandsInAnInstantSet) {
  ClientSettings settings = with_levels();
  settings.uses_instant = true;
  const auto nodes_after = [&](std::initializer_list<double> heights) {
    settings.detail_tolerance_radians = pixel_radians(*heights.begin());
    Rig rig(settings);
    const Position standing{{-300, -300, 100}, Vec3(0), true};
    rig.client.jump_to(standing.eye, rig.now, true);
    rig.settle();
    for (const double rows : heights) {
      rig.client.set_tolerance(pixel_radians(rows));
      rig.client.move_to(standing, rig.now);
      rig.settle();
      EXPECT_TRUE(rows != *heights.begin() || !rig.client.holdings().instant_sets().empty());
    }
    return std::ranges::count_if(rig.client.view()->ids, is_group);
  };
  ASSERT_GT(nodes_after({200}), nodes_after({2000}));
  EXPECT_EQ(nodes_after({200, 2000}), nodes_after({2000}));
}

TEST(Detail, PicturesOfAboutOneSizeShareACutThatIsNoCoarserThanEitherNeeds) {
  const Rig rig({});
  const auto cut_for = [&](double rows) {
    return CutChooser(*rig.first, pixel_radians(rows)).radians();
  };
  for (int rows = 16; rows < 9000; ++rows) {
    ASSERT_LE(cut_for(rows), 1.000001 * pixel_radians(rows));
    ASSERT_GT(cut_for(rows), 0.74 * pixel_radians(rows));
  }
  EXPECT_EQ(cut_for(937), cut_for(1080));
  for (const int rows : {720, 1080, 1440, 2160})
    EXPECT_DOUBLE_EQ(cut_for(rows), pixel_radians(rows));
}

TEST(Flight, PrefetchesTheCellsAboveAndBelow) {
  Rig rig(with_levels());
  rig.client.jump_to(kAloft, rig.now, true);
  rig.settle();
  for (const double climb : {-50, 50})
    EXPECT_NE(rig.client.holdings().complete_set_at(kAloft + Vec3{0, 0, climb}), nullptr);
}

}  // namespace
}  // namespace sightline
