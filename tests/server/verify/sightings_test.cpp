#include "server/verify/sightings.h"

#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

const Box kRegion{{0, 0, 0.1}, {20, 20, 2}};

TEST(Verify, CatchesAThinnedPvs) {
  const Town town(small_city(), Detail::kFacades);
  const RayCaster caster = town.ray_caster();
  const IdSet pvs = compute_pvs(town.scene(), kRegion);
  const Sightings seen = look_around(caster, kRegion, pvs, 200'000, 1);
  ASSERT_THAT(missed(seen, pvs), IsEmpty());

  IdSet removed;
  for (const auto& [id, witness] : seen) {
    if (index_of(id) % 25 == 0) removed.push_back(id);
  }
  ASSERT_GT(removed.size(), 3);
  const IdSet thinned = symmetric_difference(pvs, removed);
  EXPECT_EQ(missed(look_around(caster, kRegion, thinned, 200'000, 2), thinned), removed);
}

TEST(Verify, FindsWhatShowsOnlyThroughASlit) {
  const Town town(plan_of(
      {block("south", {{40, -300}, {42, 9.98}}, 30), block("north", {{40, 10.02}, {42, 300}}, 30),
       block("far", {{200, 5}, {210, 15}}, 10), block("aside", {{200, 150}, {210, 160}}, 10)}));
  const IdSet claimed = symmetric_difference(
      town.scene().all_ids(), symmetric_difference({town.id_of("far")}, {town.id_of("aside")}));
  EXPECT_EQ(
      town.names(missed(look_around(town.ray_caster(), kRegion, claimed, 300'000, 1), claimed)),
      Names{"far"});
}

TEST(Verify, DoesNotLookFromIndoors) {
  const Town town(plan_of(
      {block("hall", {{-5, -5}, {25, 25}}, 9), block("bridge", {{40, 0}, {60, 20}}, 9, 5)}));
  const RayCaster caster = town.ray_caster();
  EXPECT_THAT(look_around(caster, kRegion, {}, 1000, 1), IsEmpty());
  EXPECT_FALSE(caster.is_indoors({47, 9, 1}));
  EXPECT_TRUE(caster.is_indoors({47, 9, 6}));
}

}  // namespace
}  // namespace sightline
