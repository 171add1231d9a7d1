// Every conservative engine, judged by rays against the meshes.
#include <nlohmann/json.hpp>

#include "server/import/read/read_city.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

class Guarantee : public testing::TestWithParam<std::string> {
 protected:
  EngineSettings settings{engine_names().at(GetParam())};
};

TEST_P(Guarantee, HoldsInTheScenesThatBreakPlausibleAlgorithms) {
  const auto cases =
      nlohmann::json::parse(read_file(source_path("scenes/visibility/expected.json")));
  ASSERT_EQ(cases.size(), 7);
  for (const auto& entry : cases.items()) {
    const std::filesystem::path path = source_path("scenes/visibility/" + entry.key() + ".geojson");
    const auto n = entry.value()["cell"].get<std::array<double, 6>>();
    for (const Detail detail : {Detail::kPlain, Detail::kFacades}) {
      const Town town(read_city({&path, 1}, {"local"}), detail);
      const Names pvs =
          town.names(compute_pvs(town.scene(), {{n[0], n[1], n[2]}, {n[3], n[4], n[5]}}, settings));
      for (const auto& name : entry.value()["visible"].get<Names>())
        EXPECT_THAT(pvs, Contains(name)) << entry.key();
      for (const auto& name : entry.value()["hidden"].get<Names>())
        EXPECT_THAT(pvs, Not(Contains(name))) << entry.key();
    }
  }
}

TEST_P(Guarantee, HoldsInRandomAwkwardScenes) {
  Witnesses witnesses;
  std::size_t culled = 0;
  check_property(40, [&] {
    Random random(any_seed());
    const Town town(awkward_plan(random), random.chance(0.3) ? Detail::kFacades : Detail::kPlain);
    const RayCaster caster = town.ray_caster();
    for (int i = 0; i < 5; ++i) {
      const Box region = any_region(random);
      settings.resolution = random.pick(kResolutions);
      const IdSet pvs = compute_pvs(town.scene(), region, settings);
      RC_ASSERT(town.names(witnesses.missed(look_around(caster, region, pvs, 30'000, random.next()),
                                            pvs)) == Names{});
      culled += town.scene().objects().size() - pvs.size();
    }
  });
  EXPECT_GT(culled, 4000);  // Or an engine that returned everything would pass.
}

TEST_P(Guarantee, HoldsFarFromTheOriginAndAboveTheSea) {
  const Vec3 shift{2'500'000, 6'700'000, 420};
  CityPlan plan = small_city();
  plan.info.ground_z = shift.z;
  plan.trees.clear();
  plan.ground.clear();
  plan.streets.clear();
  for (Building& building : plan.buildings) {
    for (Vec2& p : building.footprints[0][0]) p = snap(p + Vec2(shift));
  }
  const Town town(plan);
  const Box region{shift + Vec3{40, 40, 0.1}, shift + Vec3{65, 65, 2}};
  const IdSet pvs = compute_pvs(town.scene(), region, settings);
  const Sightings seen = look_around(town.ray_caster(), region, pvs, 300'000, 1);
  EXPECT_THAT(missed(seen, pvs), IsEmpty());
  EXPECT_GT(seen.size(), 5);
  EXPECT_LT(pvs.size(), town.scene().objects().size() / 2);
}

TEST_P(Guarantee, CullsNothingFromBeneathTheScene) {
  const Town town(small_city("old-town", 0.05));
  EXPECT_EQ(compute_pvs(town.scene(), {{0, 0, -3}, {5, 5, 2}}, settings), town.scene().all_ids());
}

INSTANTIATE_TEST_SUITE_P(Engines, Guarantee,
                         testing::Values("dual-ray", "koltun", "planar", "instant", "exact"),
                         [](const auto& engine) {
                           return engine.param.substr(0, engine.param.find('-'));
                         });

}  // namespace
}  // namespace sightline
