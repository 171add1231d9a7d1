#include "server/import/models/model_envelope.h"
#include "server/visibility/engine.h"
#include "tests/server/edit/rig.h"
#include "tests/server/import/faces.h"
#include "tests/server/import/import.h"
#include "tests/support/property.h"
#include "tests/support/scan.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

constexpr std::array kEngines{Engine::kDualRay, Engine::kInstant, Engine::kExact, Engine::kKoltun,
                              Engine::kPlanar};

std::vector<Occluder> occluders_of(std::vector<Model> models) {
  CityPlan plan;
  plan.models = std::move(models);
  settle(plan);
  std::vector<Occluder> all;
  for (const Model& model : plan.models)
    std::ranges::copy(model.occluders, std::back_inserter(all));
  return all;
}

const Ring kSquare = corners_of({{0, 0}, {10, 10}});

TEST(OccluderSynthesis, SeparateWallsAndRoofWithNoFloorAreSealed) {
  const auto occluders = occluders_of(
      {model_of("walls", walls_of(kSquare, 0, 9)), model_of("roof", {level(kSquare, 9)})});
  ASSERT_EQ(occluders.size(), 1);
  EXPECT_EQ(signed_area(occluders[0].footprint[0]), 100);
  EXPECT_EQ(occluders[0].top, 9);
}

TEST(OccluderSynthesis, ACornerOnAnEdgeIsNoLeak) {
  const Ring with_midpoint{{0, 0}, {4, 0}, {10, 0}, {10, 10}, {0, 10}};
  EXPECT_EQ(occluders_of({model_of("walls", walls_of(with_midpoint, 0, 9)),
                          model_of("roof", {level(kSquare, 9)})})
                .size(),
            1);
}

/// From the origin, looking east over `screen` at a hut 60 m away.
bool hides_the_hut(std::vector<Model> screen, Engine engine = Engine::kDualRay) {
  screen.push_back(model_of("hut", box_of({{60, -2, 0}, {64, 2, 3}})));
  screen.push_back(model_of("shed", box_of({{-64, -2, 0}, {-60, 2, 3}})));
  const Town town(settled(std::move(screen)));
  return !town.names(compute_pvs(town.scene(), {{-1, -1, 0.1}, {1, 1, 2}}, {engine}))
              .contains("hut");
}

Path pane(double south, double north, double bottom, double top, double x = 20) {
  return {{x, south, bottom}, {x, north, bottom}, {x, north, top}, {x, south, top}};
}

TEST(Walls, HideThingsFromEveryEngineWithNothingSealed) {
  const Ring ring = corners_of({{20, -10}, {30, 10}});
  std::vector<Path> eaves = walls_of(ring, 0, 9);
  eaves.push_back(level(corners_of({{19, -11}, {31, 11}}), 9));
  for (const Engine engine : kEngines) {
    EXPECT_TRUE(hides_the_hut({model_of("facade", {pane(-10, 10, 0, 9)})}, engine));
    EXPECT_TRUE(hides_the_hut({model_of("eaves", eaves)}, engine));
  }
}

TEST(Walls, MayBeDoubledDoubleSidedOrMeetInTJunctions) {
  Path back = pane(-10, 10, 0, 9);
  std::ranges::reverse(back);
  EXPECT_TRUE(
      hides_the_hut({model_of("doubled", {pane(-10, 10, 0, 9), pane(-10, 10, 0, 9), back})}));

  std::vector<Path> patchwork{pane(-10, 10, 0, 1.2), pane(-10, 0.3, 1.2, 9), pane(0.3, 10, 1.2, 4),
                              pane(0.3, 10, 4, 9)};
  for (Path& face : patchwork) {
    for (Vec3& p : face) p.x += 0.3711 * p.y;  // So that the grid opens cracks.
  }
  EXPECT_TRUE(hides_the_hut({model_of("patchwork", patchwork)}));
}

TEST(Walls, OfATerraceWithNoPartyWallsLeaveNoSeam) {
  std::vector<Model> terrace;
  for (int i = -3; i < 3; ++i) {
    terrace.push_back(
        model_of(fmt::format("house{}", i),
                 {pane(5 * i, 5 * i + 5, 0, 12 + i), pane(5 * i, 5 * i + 5, 0, 12 + i, 30),
                  level(corners_of({{20, 5 * i}, {30, 5 * i + 5}}), 12 + i)}));
  }
  EXPECT_TRUE(hides_the_hut(terrace));

  EditedCity city(settled(terrace));
  city.apply(removing("house0"));
  for (const Object& object : city.scene().objects()) {
    for (const Occluder& wall : object.occluders)
      EXPECT_FALSE(bounds_of(wall.footprint[0]).contains(Vec2{20, 2.5}));
  }
}

TEST(Walls, LeaveOpenWhatCanBeSeenThrough) {
  EXPECT_FALSE(hides_the_hut({model_of("slit", {pane(-10, 0, 0, 9), pane(0.005, 10, 0, 9)})}));
  EXPECT_FALSE(
      hides_the_hut({model_of("letterbox", {pane(-10, 10, 0, 1.5), pane(-10, 10, 1.505, 9)})}));
  EXPECT_FALSE(
      hides_the_hut({model_of("window", {pane(-10, -0.1, 0, 9), pane(0.1, 10, 0, 9),
                                         pane(-0.1, 0.1, 0, 1.5), pane(-0.1, 0.1, 1.7, 9)})}));
  EXPECT_FALSE(hides_the_hut({model_of("banner", {pane(-10, 10, 1, 19)})}));
  EXPECT_FALSE(hides_the_hut(
      {model_of("glass", {pane(-10, 10, 0, 9)}, Paint::hex(0, Material::kClearSheet))}));
}

/// Its walls lean inwards, and its roof is not joined to them.
std::vector<Path> battered_house(double slit_m) {
  std::vector<Path> faces{level(corners_of({{19, -11}, {31, 11}}), 9),
                          level(corners_of({{20, -10}, {30, 10}}), 0)};
  for (const double side : {-1.0, 1.0}) {
    const Ring half{
        {20, side * slit_m / 2}, {20, side * 10}, {30, side * 10}, {30, side * slit_m / 2}};
    std::vector<Path> walls = walls_of(half, 0, 9);
    walls.pop_back();
    for (Path& wall : walls) {
      for (Vec3& p : wall)
        p -= p.z / 9 * Vec3{0.04 * (p.x - 25), std::abs(p.y) > 9 ? 0.02 * p.y : 0, 0};
      faces.push_back(wall);
    }
  }
  return faces;
}

TEST(Cores, FillALeaningHouseUnlessItHasAGap) {
  EXPECT_TRUE(hides_the_hut({model_of("house", battered_house(0))}));
  for (const double slit_m : {0.1, 2.0})
    EXPECT_THAT(occluders_of({model_of("house", battered_house(slit_m))}), IsEmpty()) << slit_m;
}

TEST(Cores, CullAScannedTownAndStayOutOfSight) {
  const TempFolder folder;
  const CityPlan original = small_city("old-town", 0.2);
  std::string text = scan_of(original, 2.5, 0.3);
  for (std::size_t at = text.find("\nf "); at != std::string::npos;
       at = text.find("\nf ", at + 9000))
    text[at + 1] = '#';  // Flaws.
  const std::string path = folder.write("scan.obj", text);
  const CityPlan plan = read_one(path);
  EXPECT_THAT(plan.warnings, IsEmpty());
  const Town town(plan);
  const Town bare(read_one(path, {.finds_occluders = false}));
  const RayCaster surface = bare.ray_caster();
  Random random(1);
  std::size_t corners = 0;
  std::size_t covered = 0;
  for (const Object& object : town.scene().objects()) {
    for (const Occluder& core : object.dense ? object.occluders : std::vector<Occluder>()) {
      for (const Vec2& p : core.footprint[0]) {
        corners += 1;
        covered += surface.first_hit({p, core.top}, {0, 0, 1}) ? 1 : 0;
      }
    }
  }
  EXPECT_GT(corners, 100);
  EXPECT_GT(covered, corners * 98 / 100);  // The rest are under flaws.

  Witnesses witnesses;
  const auto buildings_in = [&](const IdSet& ids) {
    return std::ranges::count(ids, ObjectKind::kBuilding,
                              [&](ObjectId id) { return town.scene()[id].kind; });
  };
  std::ptrdiff_t sent = 0;
  const std::array casters{town.ray_caster(), town.ray_caster(Level::kCoarse)};
  for (int i = 0; i < 10; ++i) {
    const Vec2 p = random.pick(random.pick(original.streets));
    EXPECT_NEAR(plan.info.ground().height_at(p), scanned_ground_at(p), 0.7);
    const Viewcell cell =
        ViewcellGrid(10, plan.info.ground()).cell_at({p, scanned_ground_at(p) + 1});
    const IdSet pvs = compute_pvs(town.scene(), cell);
    for (const RayCaster& caster : casters)
      EXPECT_THAT(witnesses.missed(look_around(caster, cell, pvs, 100'000, i), pvs), IsEmpty());
    sent += buildings_in(pvs);
  }
  EXPECT_LT(sent / 10, buildings_in(town.scene().all_ids()) * 3 / 4);
}

TEST(OccluderSynthesis, TheWarningNamesTheTrueCause) {
  const auto warnings_for = [](const std::vector<Path>& faces, Paint paint = kStone) {
    return settled({model_of("a", faces, paint)}).warnings;
  };
  const std::vector<Path> house = box_of({{0, 0, 0}, {9, 9, 9}});
  EXPECT_THAT(warnings_for(house), IsEmpty());
  EXPECT_THAT(warnings_for(house, Paint::hex(0, Material::kClearSheet)),
              ElementsAre(HasSubstr("can be seen through")));
  EXPECT_THAT(warnings_for(box_of({{0, 0, 0}, {0.3, 0.3, 0.3}})), ElementsAre(HasSubstr("--unit")));
  EXPECT_THAT(warnings_for(battered_house(2)), ElementsAre(HasSubstr("enclose no space")));
}

TEST(ModelEnvelope, HoldsTheMeshAndLeavesOutItsCourtyard) {
  std::vector<Path> faces = box_of({{0, 0, 0}, {40, 8, 30}});
  std::ranges::copy(box_of({{0, 8, 0}, {8, 40, 9}}), std::back_inserter(faces));
  for (Path& face : faces) {
    for (Vec3& p : face) p = {p.x * direction_at(0.4) + p.y * left_of(direction_at(0.4)), p.z};
  }
  const Mesh mesh = model_of("ell", faces).mesh;
  const std::vector<Prism> envelope = model_envelope(mesh);
  double volume = 0;
  for (const Prism& prism : envelope) volume += signed_area(prism.footprint[0]) * prism.top;
  EXPECT_LT(volume, 1.15 * volume_of(mesh));
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const Corners t = corners_of(mesh, random.below(mesh.triangle_count()));
    const Vec3 p = glm::mix(glm::mix(t[0], t[1], random.unit()), t[2], random.unit());
    ASSERT_TRUE(std::ranges::any_of(envelope, [&](const Prism& prism) {
      return p.z <= prism.top + 1e-9 && contains(prism.footprint, p);
    }));
  }
}

TEST(OccluderSynthesis, AnArchStaysOpen) {
  const Ring profile{{0, 0}, {4, 0}, {4, 5}, {6, 7}, {8, 5}, {8, 0}, {12, 0}, {12, 10}, {0, 10}};
  std::vector<Path> faces = walls_of(profile, 0, 6);
  faces.insert(faces.end(), {level(profile, 0), level(profile, 6)});
  for (Path& face : faces) {
    for (Vec3& p : face) std::swap(p.y, p.z);
  }
  const auto piers = occluders_of({model_of("arch", faces)});
  ASSERT_GE(piers.size(), 2);
  for (const Occluder& pier : piers) EXPECT_LE(bounds_of(pier.footprint[0]).size().x, 4);
  EXPECT_EQ(std::ranges::max(piers, {}, &Occluder::top).top, 10);
}

/// Takes out, doubles or turns over some triangles, and may make the whole lean.
Mesh damaged(Mesh mesh, Random& random) {
  for (const int harm : {0, 0, 1, 2}) {
    const auto triangle = mesh.indices.begin() +
                          3 * static_cast<std::ptrdiff_t>(random.below(14) % mesh.triangle_count());
    if (!random.chance(0.3) || mesh.triangle_count() < 2) continue;
    if (harm == 0) mesh.indices.erase(triangle, triangle + 3);
    if (harm == 1) mesh.indices.insert(mesh.indices.end(), {triangle[0], triangle[2], triangle[1]});
    if (harm == 2) std::swap(triangle[0], triangle[1]);
  }
  const std::int64_t lean = random.chance(0.3) ? random.pick(std::array{1, 2, 40, 300}) : 0;
  for (Vertex& vertex : mesh.vertices) vertex.position.x += vertex.position.z * lean / 10'000;
  return mesh;
}

TEST(OccluderSynthesis, KeepsTheGuaranteeOnDamagedMeshes) {
  Witnesses witnesses;
  std::map<bool, std::size_t> occluders;
  check_property(12, [&] {
    Random random(any_seed());
    const Town original(awkward_plan(random),
                        random.chance(0.3) ? Detail::kFacades : Detail::kPlain);
    std::vector<Model> models;
    for (const ObjectId id : original.scene().all_ids()) {
      if (original.scene()[id].kind != ObjectKind::kGround)
        models.push_back({original.record(id).name, original.scene()[id].kind,
                          damaged(original.mesh(id), random)});
    }
    const CityPlan plan = settled(std::move(models));
    const Town town(plan);
    const RayCaster caster = town.ray_caster(random.chance(0.7) ? Level::kFull : Level::kCoarse);
    for (const Model& model : plan.models) {
      for (const Occluder& occluder : model.occluders) ++occluders[occluder.is_wall];
    }
    for (const Engine engine : kEngines) {
      const Box region = any_region(random);
      const IdSet pvs = compute_pvs(town.scene(), region, {engine});
      RC_ASSERT(town.names(witnesses.missed(look_around(caster, region, pvs, 40'000, 1), pvs)) ==
                Names{});
    }
  });
  EXPECT_GT(occluders[false], 200);
  EXPECT_GT(occluders[true], 200);
}

}  // namespace
}  // namespace sightline
