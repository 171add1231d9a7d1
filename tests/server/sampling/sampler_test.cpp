#include "server/import/mesh/mesh_builder.h"
#include "server/sampling/sampling_engine.h"
#include "server/visibility/bittner2005/exact.h"
#include "tests/support/expect.h"
#include "tests/support/measured_error.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

using Method = SamplerSettings::Method;

class Sampling : public testing::Test {
 protected:
  std::unique_ptr<Sampler> sample(int steps, Method method = Method::kAdaptive,
                                  unsigned threads = 2, std::uint64_t seed = 1) const {
    SamplerSettings settings = sampler_settings(caster, town.scene(), threads);
    settings.method = method;
    settings.seed = seed;
    auto sampler = std::make_unique<Sampler>(caster, view_space_of(town.scene(), 0, 25), settings);
    for (int i = 0; i < steps; ++i) sampler->step();
    return sampler;
  }

  static CityPlan plain_prisms() {
    CityPlan plan = small_city("old-town", 0.25);
    plan.trees.clear();
    for (Building& building : plan.buildings) building.roof = {};
    return plan;
  }

  Town town{plain_prisms()};
  RayCaster caster = town.ray_caster();
};

TEST(ViewSpace, ASegmentPiercesExactlyTheCellsThatItIsInside) {
  const ViewSpace space(ViewcellGrid(10, 0), 0, {{-50, -30}, {50, 30}}, 25);
  Random random(1);
  for (int i = 0; i < 500; ++i) {
    const auto anywhere = [&] {
      return Vec3{random.between(-80, 80), random.between(-60, 60), random.between(-9, 40)};
    };
    const Vec3 a = anywhere();
    const Vec3 b = anywhere();
    std::set<std::uint32_t> pierced;
    space.for_each_pierced(a, b, [&](std::uint32_t cell, double) { pierced.insert(cell); });
    for (std::uint32_t cell = 0; cell < space.cells().size(); ++cell) {
      ASSERT_EQ(pierced.contains(cell), !part_within(space.cells()[cell], a, b).empty());
    }
  }
}

TEST_F(Sampling, FindsMostOfTheExactSetAndNothingElse) {
  const auto sampler = sample(40);
  std::size_t found = 0;
  std::size_t all = 0;
  for (std::uint32_t cell = 0; cell < sampler->solution().space().cells().size(); cell += 7) {
    const IdSet exact = exact_pvs(town.scene(), sampler->solution().space().cells()[cell]);
    const IdSet sampled = sampler->solution().pvs(cell);
    EXPECT_TRUE(std::ranges::includes(exact, sampled)) << cell;
    found += sampled.size();
    all += exact.size();
  }
  EXPECT_GT(found, all * 3 / 4);
}

TEST_F(Sampling, TheSeedDecidesTheSolutionAndTheThreadsDoNot) {
  const auto one = sample(4, Method::kAdaptive, 1);
  const auto three = sample(4, Method::kAdaptive, 3);
  EXPECT_EQ(one->solution().mean_size(), three->solution().mean_size());
  EXPECT_EQ(one->solution().pvs(200), three->solution().pvs(200));
}

TEST_F(Sampling, AdaptsAndBeatsBothReferences) {
  const auto adaptive = sample(15);
  const double stationary = sample(15, Method::kStationary)->solution().mean_size();
  EXPECT_GT(adaptive->solution().mean_size(), 1.2 * stationary);
  EXPECT_GT(stationary, 1.2 * sample(15, Method::kReference)->solution().mean_size());
  EXPECT_GT(adaptive->mixture()[static_cast<int>(Distribution::kTwoPointMutation)],
            adaptive->mixture()[0]);
}

/// Over several seeds: one run rests on a few dozen finds, and another Embree draws other ones.
TEST_F(Sampling, EstimatesItsErrorWithinAFactorOfThree) {
  for (const int steps : {5, 30}) {
    double estimated = 0;
    double measured = 0;
    for (const std::uint64_t seed : {1, 2, 3, 4}) {
      const auto sampler = sample(steps, Method::kAdaptive, 2, seed);
      estimated += sampler->estimated_pixel_error();
      measured += measured_pixel_error(caster, sampler->solution(), 1500);
    }
    EXPECT_THAT(estimated / measured, testing::AllOf(testing::Gt(1 / 3.0), testing::Lt(3)))
        << steps;
  }
}

TEST_F(Sampling, EachFilterAddsWhatWasMissed) {
  const auto sampler = sample(2);
  const Viewcell cell{{0, 0, 0}, {25, 25, 2}};
  const IdSet exact = exact_pvs(town.scene(), cell);
  const auto missing = [&](const Filters& filters) {
    const IdSet pvs = filtered_pvs(sampler->solution(), town.scene(), cell, filters);
    return std::ranges::count_if(exact,
                                 [&](ObjectId id) { return !std::ranges::binary_search(pvs, id); });
  };
  EXPECT_LT(missing({.object_space = 1}), missing({}));
  EXPECT_LT(missing({.view_space = true}), missing({}));
}

TEST(SamplingEdit, ForgetsOnlyWhatTheEditMayHideAndThenRecovers) {
  const Town town(
      plan_of({block("east", {{60, -5}, {70, 5}}, 6), block("north", {{-5, 60}, {5, 70}}, 6),
               block("wall", {{-31, -20}, {-30, 20}}, 20)}));
  const ObjectId wall = town.id_of("wall");
  const RayCaster before = town.ray_caster();
  const RayCaster after(town.scene().objects().size(), [&](ObjectId id) {
    Mesh mesh;
    mesh.append(town.mesh(id), {id == wall ? 60'000 : 0, 0, 0});
    return mesh;
  });
  Sampler sampler(before, ViewSpace({{-5, -5, 0.1}, {5, 5, 2}}),
                  {.is_open = [](const Vec3&) { return true; }});
  const auto seen = [&] { return town.names(sampler.solution().pvs(0)); };
  sampler.step();
  EXPECT_THAT(seen(), testing::IsSupersetOf({"east", "north", "wall"}));
  sampler.edit(after, {wall}, [](const Vec3&) { return true; });
  EXPECT_THAT(seen(), ElementsAre("north"));
  for (int i = 0; i < 3; ++i) sampler.step();
  EXPECT_THAT(seen(), testing::AllOf(Contains("wall"), Not(Contains("east"))));
}

TEST(SamplingInterior, CullsMostOfAnOfficeThatHasNoOccluders) {
  // Five storeys of five by five rooms, each with a desk and a doorway in two of its walls.
  CityPlan plan;
  const auto add = [&](const char* kind, const Box& box) {
    const Town one(plan_of({block("a", sightline::plan(box), box.max.z, box.min.z)}));
    Mesh mesh = one.mesh(one.id_of("a"));
    for (Vertex& vertex : mesh.vertices) vertex.paint.material = Material::kSheet;
    plan.add_model({fmt::format("{}/{}", kind, plan.models.size()), ObjectKind::kBuilding, mesh});
  };
  for (int room = 0; room < 125; ++room) {
    const Vec3 corner = Vec3(glm::ivec3{room % 5, room / 5 % 5, room / 25}) * Vec3{6, 6, 3};
    add("ceiling", {corner + Vec3{0, 0, 2.8}, corner + Vec3{6, 6, 3}});
    add("wall", {corner, corner + Vec3{5, 0.2, 2.8}});
    add("wall", {corner, corner + Vec3{0.2, 5, 2.8}});
    add("desk", {corner + Vec3{2, 2, 0}, corner + Vec3{3, 4, 0.8}});
  }
  const Town office(plan);
  const RayCaster caster = office.ray_caster();
  Sampler sampler(caster, ViewSpace({{13, 13, 7}, {17, 17, 8}}),
                  sampler_settings(caster, office.scene(), 2));
  for (int i = 0; i < 10; ++i) sampler.step();
  EXPECT_THAT(office.names(sampler.solution().pvs(0)), Contains("desk/251"));
  EXPECT_LT(sampler.solution().mean_size(),
            0.25 * static_cast<double>(office.scene().objects().size()));
}

}  // namespace
}  // namespace sightline
