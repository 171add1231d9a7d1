// The levels of a scan, judged by their triangles and by rays.
#include "common/codec/dense_codec.h"
#include "common/statistics.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "server/streaming/plan/glimpse.h"
#include "server/visibility/engine.h"
#include "tests/support/process.h"
#include "tests/support/scan.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

class Patches : public testing::Test {
 protected:
  static std::string imported(const TempFolder& folder, const CityPlan& plan) {
    run({"sightline", "import", write_textured_scan(folder, plan), "--up", "z", "-o",
         folder / "a.city"})
        .require_success();
    return folder / "a.city";
  }

  Vec3 eye_on_a_street() {
    const Vec2 p = random.pick(random.pick(original.streets));
    return {p, scanned_ground_at(p) + kEyeHeightM};
  }

  /// Only its dense nodes have any.
  Mesh mesh_of(ObjectId id, bool has_cores) {
    if (!scene[id].dense || scene[id].triangles == 0) return {};
    const DenseMesh dense = decode_dense(file.encoded_mesh(id));
    return has_cores ? dense.mesh : dense.surface().mesh;
  }

  /// Its ids are places in `nodes`.
  RayCaster caster_of(const IdSet& nodes, bool has_cores) {
    return {nodes.size(),
            [&](ObjectId place) { return mesh_of(nodes[index_of(place)], has_cores); }};
  }

  Glimpse glimpse_from(const Vec3& eye, const Gaze& gaze, Cut& cut, double radians) {
    const Box eyes = Box{eye, eye}.grown(0.5);
    cut = Cut::for_cell(eyes, radians, file.info().ground());
    cut.focus = {radians, eyes};
    Glimpse glimpse(scene, cut, {&eye, 1}, gaze, {}, [&](const IdSet& nodes) {
      std::vector<SharedShape> shapes;
      for (const ObjectId id : nodes)
        shapes.push_back(std::make_shared<const BareShape>(mesh_of(id, true)));
      return shapes;
    });
    cut.focus.open = glimpse.open_at(radians);
    return glimpse;
  }

  /// On foot or in the air, and with every kind of level.
  Cut any_cut(const Vec3& eye) {
    Cut cut;
    glimpse_from(eye, {random.between(-3, 3), 0.8}, cut, random.between(4, 20) * kPixelRadians);
    return cut;
  }

  TempFolder folder;
  CityPlan original = small_city("old-town", 0.04);
  CityFile file{imported(folder, original)};
  Scene scene = file.load_scene();
  Random random{1};
};

TEST_F(Patches, LeaveNoCrackInAnyCut) {
  std::set<int> levels;
  for (int i = 0; i < 8; ++i) {
    // Each edge is crossed once each way, unless it is on a rim.
    std::map<std::array<std::int64_t, 6>, int> balance;
    for (const ObjectId id : scene.nodes_of(any_cut(eye_on_a_street() + Vec3{0, 0, i % 2 * 60}))) {
      const Mesh mesh = mesh_of(id, false);
      if (scene[id].dense) levels.insert(is_group(id) ? scene.group(id).square.level : 0);
      for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
        const GridPoint a = mesh.corner(corner / 3, static_cast<int>(corner % 3)).position;
        const GridPoint b = mesh.corner(corner / 3, static_cast<int>((corner + 1) % 3)).position;
        ++balance[{a.x, a.y, a.z, b.x, b.y, b.z}];
        --balance[{b.x, b.y, b.z, a.x, a.y, a.z}];
      }
    }
    ASSERT_GT(balance.size(), 1000);
    const auto is_a_crack = [inland = original.bounds().grown(10)](const auto& edge) {
      const auto& [ends, count] = edge;
      return count != 0 && inland.contains(to_metres(GridPoint{ends[0], ends[1], 0}));
    };
    EXPECT_EQ(std::ranges::count_if(balance, is_a_crack), 0) << "cut " << i;
  }
  EXPECT_GE(levels.size(), 4);
}

TEST_F(Patches, AreInTheSetIfARaySeesThemAndKeepTheirCoresOutOfSight) {
  const Visibility visibility(scene, {});
  Witnesses witnesses;
  std::size_t sent = 0;
  std::size_t all = 0;
  int hits = 0;
  int cores_seen = 0;
  for (int i = 0; i < 8; ++i) {
    const Vec3 eye = eye_on_a_street();
    const Cut cut = any_cut(eye);
    const IdSet nodes = scene.nodes_of(cut);
    const IdSet pvs = visibility.pvs(cut.focus.eyes, {}, cut);
    IdSet places;
    for (const ObjectId id : pvs)
      places.push_back(static_cast<ObjectId>(std::ranges::lower_bound(nodes, id) - nodes.begin()));
    const RayCaster drawn = caster_of(nodes, true);
    EXPECT_THAT(witnesses.missed(look_around(drawn, cut.focus.eyes, places, 50'000, i), places),
                IsEmpty());
    sent += pvs.size();
    all += nodes.size();

    const RayCaster surface = caster_of(nodes, false);
    for (int ray = 0; ray < 2000; ++ray) {
      const Vec3 way{direction_at(random.between(0, 7)), random.between(-0.2, 0.6)};
      const auto hit = surface.cast(eye, way);
      hits += hit ? 1 : 0;
      cores_seen += hit && drawn.cast(eye, way).value().distance < hit->distance - 0.01 ? 1 : 0;
    }
  }
  EXPECT_LT(sent, all * 3 / 4);
  EXPECT_GT(hits, 4000);
  EXPECT_LT(cores_seen, hits / 500);
}

TEST_F(Patches, AreFineWhereTheEyeLooksAndCoarseBehindIt) {
  const Vec2 middle = original.bounds().centre();
  const Vec3 eye{middle, scanned_ground_at(middle) + 60};
  constexpr double kRadians = 3 * kPixelRadians;
  Cut cut;
  glimpse_from(eye, {0, 0.8}, cut, kRadians);
  const IdSet nodes = scene.nodes_of(cut);
  const RayCaster caster = caster_of(nodes, true);
  const auto errors_towards = [&](double heading) {
    std::vector<double> errors;
    for (int i = 0; i < 500; ++i) {
      const Vec3 way = glm::normalize(
          Vec3{direction_at(heading + random.between(-0.6, 0.6)), random.between(-0.9, -0.6)});
      if (const auto hit = caster.cast(eye, way)) {
        const ObjectId id = nodes[index_of(hit->object)];
        errors.push_back(is_group(id) ? scene.group(id).fragment->error_m / hit->distance : 0);
      }
    }
    EXPECT_GT(errors.size(), 250);
    return errors;
  };
  const std::vector<double> ahead = errors_towards(0);
  const std::vector<double> behind = errors_towards(std::numbers::pi);
  EXPECT_LE(percentile(ahead, 99), kRadians);
  EXPECT_GT(percentile(behind, 90), kRadians);
  EXPECT_LE(std::ranges::max(behind), Cut::kScanAsideFactor * kRadians);
}

TEST_F(Patches, StayCoarseWhereHousesHideThem) {
  std::size_t seen = 0;
  std::size_t in_range = 0;
  for (int i = 0; i < 5; ++i) {
    Cut cut;
    glimpse_from(eye_on_a_street(), {}, cut, 2 * kPixelRadians);
    seen += cut.focus.open->size();
    std::set<std::uint32_t> near;
    for (std::size_t k = 0; k < scene.groups().size(); ++k) {
      const Fragment* fragment = scene.groups()[k].fragment.get();
      if (fragment != nullptr && fragment->shows(cut.focus.eyes, cut.focus.tolerance_radians))
        near.insert(fragment->number);
    }
    in_range += near.size();
  }
  EXPECT_GT(seen, 0);
  EXPECT_LT(seen, in_range * 2 / 3);
}

TEST_F(Patches, ToursKeepToTheStreetThatIsDrawn) {
  const RayCaster caster = caster_of(scene.all_ids(), true);
  const Tours tours(scene, file.load_streets(), file.info().ground());
  int points = 0;
  for (int seed = 0; seed < 4; ++seed) {
    const Path path = tours.walk(seed, 150);
    for (std::size_t i = 1; i < path.size(); ++i, ++points) {
      const auto floor = caster.cast(path[i], {0, 0, -1});
      ASSERT_TRUE(floor) << "a tour has left the scan";
      EXPECT_NEAR(floor->distance, kEyeHeightM, 0.35);
      EXPECT_FALSE(caster.cast(path[i], {0, 0, 1})) << "indoors";
      const auto wall = caster.cast(path[i - 1], path[i] - path[i - 1]);
      EXPECT_TRUE(!wall || wall->distance > 1) << "through a wall";
    }
  }
  EXPECT_GT(points, 8);
}

}  // namespace
}  // namespace sightline
