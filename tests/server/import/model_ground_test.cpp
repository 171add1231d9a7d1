#include "common/geometry/viewcell_grid.h"
#include "server/import/seating.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "server/visibility/engine.h"
#include "tests/server/import/faces.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

bool has_foundations(const CityPlan& plan) {
  return std::ranges::any_of(
      plan.models, [](const Model& model) { return model.name.starts_with("foundations/"); });
}

std::vector<Model> village(const std::function<double(const Vec2&)>& ground) {
  std::vector<Model> models;
  for (int i = 0; i < 16; ++i) {
    const Vec2 corner = 31.0 * Vec2(glm::ivec2{i % 4, i / 4});
    std::vector<Path> faces = box_of({{corner, 0}, {corner + 12.0, 9}});
    for (Path& face : faces) {
      for (Vec3& p : face) p.z += p.z == 0 ? ground(p) : ground(corner);
    }
    models.push_back(model_of(fmt::format("house{}", i), faces));
  }
  return models;
}

double slope(const Vec2& p) {
  return 300 + 0.15 * p.x - 0.05 * p.y;
}

TEST(ModelGround, FollowsTheBasesAndLeavesNoPlinth) {
  const CityPlan plan = read_one(source_path("tests/fixtures/models/hillside.city.json"));
  EXPECT_FALSE(has_foundations(plan));
  for (const Model& model : plan.models) {
    const Box bounds = model.mesh.bounds();
    EXPECT_EQ(bounds.size().z, 15);
    EXPECT_THAT(model.occluders, Not(IsEmpty()));
    for (const Vertex& vertex : model.mesh.vertices)
      EXPECT_NEAR(plan.info.ground().height_at(to_metres(vertex.position)), bounds.min.z + 0.75,
                  0.751);
  }
}

TEST(ModelGround, FollowsWallsThatFollowASlope) {
  const CityPlan plan = settled(village(slope));
  EXPECT_FALSE(has_foundations(plan));
  for (const Vec2 p : {Vec2{21, 21}, Vec2{50, 80}, Vec2{85, 6}})
    EXPECT_NEAR(plan.info.ground().height_at(p), slope(p), 1);
  for (const Model& model : plan.models) EXPECT_THAT(model.occluders, Not(IsEmpty()));
}

TEST(ModelGround, IgnoresSlipsBridgesAndWhatStandsOnRoofs) {
  std::vector<Model> models = village([](const Vec2&) { return 20; });
  models.push_back(model_of("slip", box_of({{16, 16, -999}, {26, 26, 30}})));
  models.push_back(model_of("balloon", box_of({{47, 47, 90}, {57, 57, 99}})));
  models.push_back(model_of("bridge", box_of({{12, 2, 24}, {31, 6, 27}})));
  models.push_back(model_of("penthouse", box_of({{2, 2, 29}, {8, 8, 33}})));
  const CityPlan plan = settled(std::move(models));
  EXPECT_EQ(plan.info.ground().range_over(plan.bounds()), std::pair(20.0, 20.0));
  EXPECT_EQ(Town(plan).scene().bounds().min.z, 10);
}

TEST(ModelGround, ASkywayOrARampMakesNoHillAndACellarNoPit) {
  std::vector<Model> models = village([](const Vec2&) { return 20; });
  models.push_back(model_of("skyway", box_of({{12, 2, 24.5}, {31, 6, 28}})));
  models.push_back(model_of("cellar", box_of({{47, 47, 14}, {57, 57, 29}})));
  std::vector<Path> terminal = box_of({{78, 78, 20}, {88, 88, 29}});
  terminal.push_back({{88, 78, 20}, {88, 108, 26}, {85, 108, 26}, {78, 78, 20}});
  models.push_back(model_of("terminal with a ramp", terminal));
  for (Model& model : models) {
    model.building = model.name;
    model.is_classified = true;
  }
  const CityPlan plan = settled(std::move(models));
  EXPECT_EQ(plan.info.ground().range_over(plan.bounds()), std::pair(20.0, 20.0));
  EXPECT_FALSE(has_foundations(plan));
}

TEST(ModelGround, NeverRisesAboveTheHighestBase) {
  const CityPlan plan = settled(village([](const Vec2& p) { return p.x < 50 ? 50 : 52; }));
  EXPECT_NEAR(plan.info.ground().range_over(plan.bounds()).second, 52, 0.002);
}

TEST(ModelGround, AnEyeBetweenTheFoundationsMissesNothing) {
  CityPlan plan;
  plan.add_model({.name = "house",
                  .mesh = model_of("", box_of({{90, 90, 0.9}, {110, 110, 9}})).mesh,
                  .building = "house"});
  seat_on(lattice_over({{0, 0}, {200, 200}}, 100), plan);
  settle(plan);
  ASSERT_TRUE(has_foundations(plan));
  const Town town(plan);
  const Box region{{95, 95, 0.2}, {96, 96, 0.4}};
  Witnesses witnesses;
  for (const Engine engine :
       {Engine::kExact, Engine::kInstant, Engine::kDualRay, Engine::kKoltun}) {
    const IdSet pvs = compute_pvs(town.scene(), region, {engine});
    EXPECT_THAT(witnesses.missed(look_around(town.ray_caster(), region, pvs, 20'000, 1), pvs),
                IsEmpty());
  }
}

TEST(ModelGround, IsTheModelsOwnWhereItHasOneAndOursStaysBeneath) {
  const auto hills = [](const Vec2& p) {
    return 100 + 5 * std::sin(p.x / 25) + 4 * std::cos(p.y / 20);
  };
  std::vector<Path> relief;
  for (int i = 0; i < 50 * 50; ++i) {
    const Vec2 corner = 4.0 * Vec2(glm::ivec2{i % 50, i / 50}) - 50.0;
    Path& square = relief.emplace_back();
    for (const Vec2& p : corners_of({corner, corner + 4.0})) square.emplace_back(p, hills(p));
  }
  std::vector<Model> models = village([&](const Vec2& p) { return hills(p) - 1; });
  models.push_back(model_of("land", relief));
  const TempFolder folder;
  const CityPlan plan = settled(std::move(models));
  const CityFile file(write_city(plan, folder / "a.city"));
  const Scene scene = file.load_scene();
  EXPECT_EQ(std::ranges::count(scene.objects(), ObjectKind::kBuilding, &Object::kind), 16);
  const Path tour = Tours(scene, {}, file.info().ground()).walk(1, 400);
  ASSERT_GT(tour.size(), 40);
  for (const Vec3& eye : tour) {
    EXPECT_NEAR(eye.z, hills(eye) + kEyeHeightM, 0.2);
    EXPECT_LT(file.info().drawn_ground().height_at(eye), hills(eye));
  }
}

}  // namespace
}  // namespace sightline
