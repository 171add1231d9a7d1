// Parts, passages, towers and bridges.
#include "server/routing/tours.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/server/import/sketch_map.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

Json part(int bottom, int top) {
  return {{"building:part", "yes"}, {"min_height", bottom}, {"height", top}};
}

Json outline(int top) {
  return {{"building", "yes"}, {"height", top}};
}

void expect_nothing_missed_from(const Town& town, const Vec3& eye) {
  const Box cell{eye - Vec3{1, 1, 0.2}, eye + Vec3{1, 1, 0.2}};
  const Sightings sightings = look_around(town.ray_caster(), cell, {}, 50'000, 1);
  ASSERT_GT(sightings.size(), 1);
  for (const Engine engine : {Engine::kDualRay, Engine::kInstant, Engine::kExact})
    EXPECT_THAT(missed(sightings, compute_pvs(town.scene(), cell, {engine})), IsEmpty());
}

TEST(Parts, TakeTheOutlinesPlaceOnlyFromTheirOwnBottomUp) {
  const Town town(SketchMap()
                      .area("whole", {{0, 0}, {60, 20}}, outline(20))
                      .area("wing", {{0, 0}, {5, 20}}, part(0, 6))
                      .area("upper", {{30, 0}, {60, 20}}, part(8, 12))
                      .area("spire", {{10, 5}, {14, 9}}, part(20, 30))
                      .read());
  const RayCaster caster = town.ray_caster();
  const auto top_at = [&](double x) {
    return 100 - caster.cast({x, 7, 100}, {0, 0, -1}).value().distance;
  };
  EXPECT_NEAR(top_at(2), 6, 0.01);
  EXPECT_NEAR(top_at(12), 30, 0.01);
  EXPECT_NEAR(top_at(20), 20, 0.01);
  EXPECT_NEAR(top_at(40), 12, 0.01);
  for (const double x : {12.0, 40.0})
    EXPECT_EQ(caster.first_hit({x, -5, 2}, {0, 1, 0}), town.id_of("whole"));
  EXPECT_FALSE(town.scene().is_walkable({40, -5}, {40, 25}, 0.3));
}

TEST(Parts, ThatCoverTheirOutlineFromAboveLeaveItsLowerStoreys) {
  for (const Json& whole : {outline(30), Json{{"building", "yes"}}}) {
    const Town town(SketchMap()
                        .area("whole", {{0, 0}, {20, 20}}, whole)
                        .area("top", {{0, 0}, {20, 20}}, part(25, 30))
                        .read());
    EXPECT_EQ(town.scene()[town.id_of("whole")].bounds, (Box{{0, 0, 0}, {20, 20, 25}}));
  }
}

TEST(Passages, AreOpenEvenAtASlantAndUnderARoof) {
  for (const char* roof : {"flat", "gabled"}) {
    const CityPlan plan = SketchMap()
                              .area("gate", {{-40, 0}, {40, 12}},
                                    {{"building", "yes"}, {"height", 15}, {"roof:shape", roof}})
                              .house("beyond", {35, 40})
                              .line("before", {{-20, -20}, {0, 0}}, {{"highway", "residential"}})
                              .line("through", {{0, 0}, {12, 12}},
                                    {{"highway", "residential"}, {"tunnel", "building_passage"}})
                              .line("after", {{12, 12}, {30, 30}}, {{"highway", "residential"}})
                              .read();
    const Town town(plan, Detail::kFacades);
    const RayCaster caster = town.ray_caster();
    EXPECT_TRUE(town.scene().is_walkable({-20, -20}, {30, 30}, 1));
    EXPECT_EQ(caster.first_hit({-10, -10, 1.7}, {1, 1, 0}), town.id_of("beyond"));
    EXPECT_NEAR(caster.cast({6, 6, 1}, {0, 0, 1}).value().distance, 3, 0.01);
    EXPECT_FALSE(caster.is_indoors({6, 6, 1.7}));
    EXPECT_NEAR(caster.cast({6, 6, 20}, {0, 0, -1}).value().distance, 5, 0.1);
    for (const double along : {-10, 6}) expect_nothing_missed_from(town, {along, along, 1.7});
  }
}

TEST(Map, DrawsTowersAndWallsAndCountsWhatItLeavesOut) {
  const CityPlan plan =
      SketchMap()
          .house("house", {0, 50})
          .add("chimney", "Point", {100, 100}, {{"man_made", "chimney"}, {"height", "80"}})
          .line("wall", {{-250, 20}, {250, 20}}, {{"barrier", "city_wall"}, {"height", "8"}})
          .line("street", {{-30, 0}, {-30, 40}}, {{"highway", "residential"}})
          .line("tunnel", {{0, -50}, {90, -50}}, {{"highway", "primary"}, {"tunnel", "yes"}})
          .line("fence", {{0, -9}, {9, -9}}, {{"barrier", "fence"}})
          .area("park", {{200, 200}, {260, 260}}, {{"leisure", "park"}})
          .area("school grounds", {{300, 200}, {360, 260}}, {{"amenity", "school"}})
          .read();
  const Town town(plan);
  EXPECT_EQ(plan.buildings.size(), 5);
  EXPECT_EQ(town.scene()[town.id_of("chimney")].bounds.max.z, 80);
  for (int x = -249; x < 250; ++x) {
    if (std::abs(x + 30) > 3) {
      EXPECT_FALSE(town.scene().is_walkable({x, 15}, {x, 25}, 0.001)) << x;
    }
  }
  EXPECT_TRUE(town.scene().is_walkable({-30, 0}, {-30, 40}, 1));
  EXPECT_THAT(town.names(compute_pvs(town.scene(), {{4, 5, 0}, {6, 7, 2}})),
              Not(Contains("house")));
  for (const GroundPatch& patch : plan.ground) EXPECT_FALSE(contains(patch.area, {40, -50}));
  for (const char* kind : {"barrier", "amenity", "tunnels, and what else is underground"})
    EXPECT_EQ(plan.notes.at(std::string("features not drawn: ") + kind), 1);
}

TEST(Map, TakesWhatSeveralFilesShareOnce) {
  const TempFolder folder;
  SketchMap west;
  west.house("a", {0, 0}).add("tree", "Point", {-5, 5}, {{"natural", "tree"}});
  SketchMap east = west;
  west.house("b", {20, 0}).house("the same name", {0, 100});
  east.house("b in another map", {20.1, 0}).house("the same name", {0, 200});
  const std::vector<std::filesystem::path> files{folder.write("west.geojson", west.text()),
                                                 folder.write("east.geojson", east.text())};
  const CityPlan plan = read_city(files, {"local"});
  EXPECT_EQ(plan.buildings.size(), 4);
  EXPECT_EQ(plan.trees.size(), 1);
}

SketchMap crossing(double half_span) {
  SketchMap map;
  map.house("west", {-200, 30}).house("east", {200, 30});
  map.line("in", {{-250, 0}, {-half_span, 0}}, {{"highway", "primary"}});
  map.line("bridge", {{-half_span, 0}, {half_span, 0}},
           {{"highway", "primary"}, {"bridge", "yes"}});
  map.line("out", {{half_span, 0}, {250, 0}}, {{"highway", "primary"}});
  return map;
}

TEST(Bridges, SpanAValleyLevelAndAreToured) {
  const CityPlan plan =
      crossing(100).read([](const Vec2& p) { return 400 + std::min(0.4 * std::abs(p.x), 40.0); });
  const Town town(plan);
  std::vector<Path> streets = plan.streets;
  for (Path& street : streets) {
    for (Vec3& p : street) p.z += plan.info.ground().height_at(p);
  }
  const Tours tours(town.scene(), streets, plan.info.ground(), {plan.waters, decks_of(plan)});
  for (const Path& walk : {tours.walk(1, 1500), tours.at_eye_height({{-200, 0, 0}, {200, 0, 0}})}) {
    EXPECT_TRUE(std::ranges::any_of(walk, [](const Vec3& p) { return std::abs(p.x) < 5; }));
    for (const Vec3& eye : walk) EXPECT_NEAR(eye.z, 441.8, 0.3) << eye.x;
  }
  for (const Vec3& eye : tours.at_eye_height({{0, -50, 0}, {0, 50, 0}}))
    EXPECT_NEAR(eye.z, 401.7, 0.3);
  for (const double z : {402.2, 441.8}) expect_nothing_missed_from(town, {0, 0, z});
}

TEST(Bridges, ComeDownAtAQuayAndStayUpWhereTheExtractEnds) {
  const Town town(SketchMap()
                      .house("a", {-60, 30})
                      .house("b", {200, 80})
                      .area("lake", {{0, -50}, {200, 50}}, {{"natural", "water"}})
                      .line("cut", {{3, 0}, {120, 0}}, {{"highway", "footway"}, {"bridge", "yes"}})
                      .read());
  const RayCaster caster = town.ray_caster();
  const auto floor_at = [&](double x) {
    return 50 - caster.cast({x, 0, 50}, {0, 0, -1}).value().distance;
  };
  EXPECT_LT(floor_at(4), 0.5);
  EXPECT_GT(floor_at(119), 1);
}

TEST(Bridges, ClimbOverWhatTheyCrossOnFlatGround) {
  const CityPlan plan = crossing(20)
                            .line("under", {{0, -90}, {0, 90}}, {{"highway", "residential"}})
                            .line("over", {{10, -150}, {10, 150}},
                                  {{"railway", "rail"}, {"bridge", "viaduct"}, {"layer", "2"}})
                            .read();
  const Town town(plan);
  const RayCaster caster = town.ray_caster();
  for (const double x : {-2, 0, 2}) {
    EXPECT_GT(caster.cast({x, 0, 0.1}, {0, 0, 1}).value().distance, 4);
    EXPECT_FALSE(caster.first_hit({x, -50, 1.7}, {0, 1, 0}));
  }
  double before = 0;
  for (int x = -249; x < 250; ++x) {
    const Vec3 eye{x, 0, before + 1.7};
    const double floor = eye.z - caster.cast(eye, {0, 0, -1}).value().distance;
    EXPECT_NEAR(floor, std::exchange(before, floor), 0.2) << x;
    if (x == 10) {
      EXPECT_GT(caster.cast(eye, {0, 0, 1}).value().distance, 2);
    }
  }
  EXPECT_EQ(plan.streets.size(), 4);
  for (const Vec3& eye : {Vec3{0, 0, 1.7}, {-3, 0, 7}}) expect_nothing_missed_from(town, eye);
}

}  // namespace
}  // namespace sightline
