// The guarantee with groups, judged by rays at the meshes alone.
#include "common/codec/mesh_codec.h"
#include "server/import/generate/hills.h"
#include "server/levels/vertex_clustering.h"
#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/grouped_town.h"

namespace sightline {
namespace {

struct City {
  explicit City(CityPlan from) : plan(std::move(from)) {}

  Mesh mesh(ObjectId id) const { return decode_mesh(groups.encoded_mesh(id, Level::kCoarse)); }
  /// Its hits are places in `ids`.
  RayCaster rays_at(const IdSet& ids) const {
    return {ids.size(), [&](ObjectId i) { return mesh(ids[index_of(i)]); }};
  }

  CityPlan plan;
  Town town{plan, Detail::kFacades};
  GroupedTown groups{town, plan.info};
  Scene scene = groups.scene();
};

CityPlan hilly(const std::string& preset, double area_km2) {
  CityPlan plan = small_city(preset, area_km2);
  put_on_hills(plan, 120, 5);
  return plan;
}

Vec3 point_in(const Box& box, Random& random) {
  return box.min + box.size() * Vec3{random.unit(), random.unit(), random.unit()};
}

/// Aims at every node of the cut from all over the region. Returns how many groups were seen.
std::size_t expect_nothing_missed(const City& city, const Box& region, const IdSet& cut,
                                  const RayCaster& rays, const IdSet& set, Random& random) {
  std::set<ObjectId> groups;
  for (int e = 0; e < 6; ++e) {
    const Vec3 eye = point_in(region, random);
    if (eye.z < city.plan.info.ground().height_at(eye) + 0.1 || rays.is_indoors(eye)) continue;
    for (std::uint32_t i = 0; i < cut.size(); ++i) {
      if (std::ranges::binary_search(set, cut[i]) && !is_group(cut[i])) continue;
      for (int r = 0; r < (is_group(cut[i]) ? 40 : 4); ++r) {
        const Vec3 way = rays.point_on(ObjectId{i}, random) - eye;
        auto hit = rays.first_hit(eye, way);
        if (hit && !std::ranges::binary_search(set, cut[index_of(*hit)]))
          hit = rays.confirmed_first_hit(eye, way);
        if (!hit) continue;
        const ObjectId seen = cut[index_of(*hit)];
        if (is_group(seen)) groups.insert(seen);
        if (std::ranges::binary_search(set, seen)) continue;
        ADD_FAILURE() << "node " << index_of(seen) << " is seen from " << eye.x << " " << eye.y
                      << " " << eye.z;
        return groups.size();
      }
    }
  }
  return groups.size();
}

TEST(Groups, ASetAtACutOmitsNothingThatRaysSeeAtThoseLevels) {
  Random random(11);
  std::vector<CityPlan> plans{small_city("old-town", 1), hilly("suburb", 1), awkward_plan(random)};
  for (const CityPlan& plan : plans) {
    const City city(plan);
    const Visibility visibility(city.scene);
    const Visibility koltun(city.scene, {Engine::kKoltun});
    std::size_t groups_seen = 0;
    std::size_t groups_hidden = 0;
    for (int i = 0; i < 14; ++i) {
      Vec3 eye = point_in(city.scene.bounds(), random);
      eye.z =
          plan.info.ground().height_at(eye) + (i % 3 == 0 ? random.between(10, 90) : kEyeHeightM);
      const Viewcell cell = ViewcellGrid(i % 2 == 0 ? 10 : 25, plan.info.ground()).cell_at(eye);
      Cut cut = Cut::for_cell(cell, random.between(4, 40) * kPixelRadians, city.plan.info.ground());
      if (i % 5 == 2) cut.nearest_group_m = 200;
      if (i % 3 == 0 && i > 0) {
        cut.aside_factor = 4;
        cut.focus = {cut.tolerance_radians, cell, nullptr, {1.0 * i, 0.8}};
      }
      const IdSet nodes = city.scene.nodes_of(cut);
      const RayCaster rays = city.rays_at(nodes);
      const IdSet set = (i % 7 == 1 ? koltun : visibility).pvs(cell, {}, cut);
      ASSERT_TRUE(std::ranges::includes(nodes, set));
      groups_seen += expect_nothing_missed(city, cell, nodes, rays, set, random);
      groups_hidden +=
          std::ranges::count_if(nodes, is_group) - std::ranges::count_if(set, is_group);

      const Box near = Box{eye, eye}.grown(1);
      expect_nothing_missed(
          city, near, nodes, rays,
          visibility.epsilon_pvs(Neighbourhood::around(near), Time::max(), {}, cut), random);
    }
    EXPECT_GT(groups_seen, 10);
    EXPECT_GT(groups_hidden, 0);
  }
}

TEST(Groups, ABridgeHasTheCutOfTheStreetBelowIt) {
  const auto cut_at = [](double bottom, double top) {
    return Cut::for_cell({{0, 0, bottom}, {10, 10, top}}, kPixelRadians, 0);
  };
  EXPECT_EQ(cut_at(8, 14), cut_at(0, 2));
  EXPECT_NE(cut_at(32, 42), cut_at(0, 2));
}

TEST(Groups, ACutHasEachObjectOnceAndIsWithinItsTolerance) {
  const City city(hilly("old-town", 0.5));
  const Viewcell cell{{0, 0, 150}, {50, 50, 200}};
  for (const double pixels : {1, 8, 64}) {
    const Cut cut = Cut::for_cell(cell, pixels * kPixelRadians, city.plan.info.ground());
    IdSet objects;
    for (IdSet pending = city.scene.roots(); !pending.empty();) {
      const ObjectId id = pending.back();
      pending.pop_back();
      if (!is_group(id)) objects.push_back(id);
      if (is_group(id))
        std::ranges::copy(city.scene.group(id).members, std::back_inserter(pending));
    }
    std::ranges::sort(objects);
    ASSERT_EQ(objects, city.scene.all_ids());
    for (const ObjectId id : city.scene.nodes_of(cut)) {
      if (!is_group(id)) continue;
      ASSERT_LE(city.scene.group(id).deviation.shape_m,
                cut.tolerance_radians * city.scene[id].bounds.distance_to(cell));
    }
  }
  EXPECT_LT(
      4 * city.scene.nodes_of(Cut::for_cell(cell, 64 * kPixelRadians, city.plan.info.ground()))
              .size(),
      city.scene.all_ids().size());
  EXPECT_EQ(city.scene.nodes_of({}), city.scene.all_ids());
}

TEST(Groups, AWallThatIsTakenToHideIsDrawnFacingTheEye) {
  const City city(hilly("old-town", 0.3));
  Random random(3);
  int checked = 0;
  for (std::size_t g = 0; g < city.scene.groups().size(); ++g) {
    const Group& group = city.scene.groups()[g];
    if (group.square.is_land || group.crests.empty()) continue;
    const RayCaster rays = city.rays_at({group_id(g)});
    for (const Path& crest : group.crests) {
      for (std::size_t i = 1; i < crest.size(); ++i) {
        Vec3 p = glm::mix(crest[i - 1], crest[i], random.between(0.05, 0.95));
        const double ground_z = city.plan.info.ground().height_at(p);
        if (p.z <= ground_z) continue;  // A level crest has run into a hill.
        ++checked;
        p.z = glm::mix(ground_z, p.z, random.between(0.05, 0.95));
        const Vec3 outward{-left_of(glm::normalize(Vec2(crest[i] - crest[i - 1]))), 0};
        const auto hit = rays.cast(p + 0.01 * outward, -outward);
        ASSERT_TRUE(hit && hit->distance < 0.02);
      }
    }
  }
  EXPECT_GT(checked, 200);
}

TEST(Groups, LandIsNeverBelowTheTerrainNorFarAboveAndHasNoCracks) {
  const City city(hilly("suburb", 1));
  const Ground ground = city.plan.info.ground();
  const Rect land = ground.terrain->extent().grown(-1);
  Random random(6);
  for (const double pixels : {6, 20, 64}) {
    const Cut cut = Cut::for_cell({{-400, -400, 150}, {-390, -390, 160}}, pixels * kPixelRadians,
                                  city.plan.info.ground());
    IdSet nodes = city.scene.nodes_of(cut);
    std::erase_if(nodes, [&](ObjectId id) { return city.scene[id].kind != ObjectKind::kGround; });
    ASSERT_TRUE(is_group(nodes.back()));
    const RayCaster rays = city.rays_at(nodes);
    for (int i = 0; i < 20'000; ++i) {
      Vec2 p = land.min + land.size() * Vec2{random.unit(), random.unit()};
      // Just past a line along which levels may meet, at a slant.
      if (i % 2 == 0)
        p[i % 4 / 2] = std::round(p[i % 4 / 2] / 100) * 100 + random.between(-0.3, 0.3);
      if (!land.contains(p)) continue;
      const Vec3 target{p, ground.height_at(p)};
      const Vec3 down =
          i % 2 == 0 ? Vec3{direction_at(random.between(0, 6.3)), -1} : Vec3{0, 0, -1};
      auto hit = rays.cast(target - 300.0 * down, down);
      // On the very edge where a skirt meets the surface, floats may give either.
      if (hit && hit->is_from_inside)
        hit = rays.cast(target - 300.0 * down - Vec3{0, 0, 0.002}, down);
      ASSERT_TRUE(hit && !hit->is_from_inside && hit->distance < 300.01)
          << p.x << " " << p.y << " " << (hit ? hit->distance : -1);
      const ObjectId id = nodes[index_of(hit->object)];
      if (i % 2 == 0 || !is_group(id)) continue;
      ASSERT_LE(300 - hit->distance, city.scene.group(id).deviation.shape_m + 0.01);
    }
  }
}

/// To the nearest triangle, of those whose `boxes` are within `limit`.
double distance_to(const Mesh& mesh, std::span<const Box> boxes, const Vec3& p, double limit) {
  double nearest = kInfinity;
  for (std::size_t t = 0; t < boxes.size(); ++t) {
    const Box& box = boxes[t];
    if (box.min.x > p.x + limit || box.max.x < p.x - limit || box.min.y > p.y + limit ||
        box.max.y < p.y - limit)
      continue;
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i % 3).position); };
    const Vec3 normal = mesh.area_vector(t);
    bool is_over = glm::length(normal) > 0;
    for (int i = 0; i < 3; ++i) {
      const Vec3 edge = at(i + 1) - at(i);
      const double share =
          std::clamp(glm::dot(p - at(i), edge) / (glm::dot(edge, edge) + 1e-12), 0.0, 1.0);
      nearest = std::min(nearest, glm::distance(p, at(i) + share * edge));
      is_over = is_over && glm::dot(glm::cross(edge, p - at(i)), normal) >= 0;
    }
    if (is_over) nearest = std::min(nearest, std::abs(glm::dot(glm::normalize(normal), p - at(0))));
  }
  return nearest;
}

std::vector<Box> boxes_of(const Mesh& mesh) {
  std::vector<Box> boxes(mesh.triangle_count());
  for (std::size_t i = 0; i < mesh.indices.size(); ++i)
    boxes[i / 3].add(to_metres(mesh.vertices[mesh.indices[i]].position));
  return boxes;
}

/// Of the points that can be seen from the air, each way.
TEST(Groups, NoLevelIsFurtherFromTheRealThingThanItSays) {
  Random random(12);
  for (const CityPlan& plan :
       {small_city("old-town", 0.3), hilly("grid", 0.3), awkward_plan(random)}) {
    const City city(plan);
    Mesh real;
    for (const ObjectId id : city.scene.all_ids()) real.append(city.mesh(id));
    const RayCaster real_rays(1, [&](ObjectId) { return real; });
    const std::vector<Box> real_boxes = boxes_of(real);
    int checked = 0;
    for (int level = 0; level <= 3; ++level) {
      Mesh drawn;
      double error = 0;
      for (IdSet pending = city.scene.roots(); !pending.empty();) {
        const ObjectId id = pending.back();
        pending.pop_back();
        if (is_group(id) &&
            (city.scene.group(id).square.level > level || city.scene.group(id).square.is_land ||
             city.scene.group(id).is_roofscape())) {
          std::ranges::copy(city.scene.group(id).members, std::back_inserter(pending));
        } else if (city.scene[id].triangles > 0) {
          drawn.append(city.mesh(id));
          error = std::max(error, is_group(id) ? city.scene.group(id).deviation.shape_m : 0);
        }
      }
      const RayCaster drawn_rays(1, [&](ObjectId) { return drawn; });
      const std::vector<Box> drawn_boxes = boxes_of(drawn);
      for (int i = 0; i < 800; ++i) {
        const Vec3 way{direction_at(random.between(0, 6.3)), -random.between(0.1, 1)};
        const Vec3 from = point_in(city.scene.bounds(), random) - 900.0 * way;
        const auto hit = (i % 2 == 0 ? drawn_rays : real_rays).cast(from, way);
        if (!hit) continue;
        ASSERT_LE(distance_to(i % 2 == 0 ? real : drawn, i % 2 == 0 ? real_boxes : drawn_boxes,
                              from + hit->distance * way, error),
                  error)
            << level << " " << i;
        ++checked;
      }
    }
    EXPECT_GT(checked, 300);
  }
}

/// Whether `rays` that run beside this one, by up to `error_m` each way, hit as near and as far.
bool is_explained(const RayCaster& rays, const Vec3& from, const Vec3& way, double distance,
                  double error_m) {
  const Vec3 right{left_of(glm::normalize(Vec2(way))), 0};
  double least = kInfinity;
  double most = 0;
  for (int i = 0; i < 81; ++i) {
    const Vec2 share = Vec2(glm::ivec2{i % 9, i / 9}) / 4.0 - 1.0;
    const auto hit = rays.cast(from + error_m * (share.x * right + Vec3{0, 0, share.y}), way);
    least = std::min(least, hit ? hit->distance : kInfinity);
    most = std::max(most, hit ? hit->distance : kInfinity);
  }
  return distance >= least - 2 * error_m && distance <= most + 2 * error_m;
}

/// As a picture from afar would show it, with the land, each way.
TEST(Roofscapes, LookLikeTheRealThingFromAsHighAsTheySayAndAreLighter) {
  Random random(13);
  for (const CityPlan& plan : {small_city("old-town", 1.5), hilly("grid", 1)}) {
    const City city(plan);
    std::set<int> levels;
    int wrong = 0;
    int checked = 0;
    for (std::size_t g = 0; g < city.scene.groups().size(); ++g) {
      const Group& group = city.scene.groups()[g];
      if (!group.is_roofscape() || group.node.triangles == 0) continue;
      levels.insert(group.square.level);
      ASSERT_THAT(group.members, testing::SizeIs(1));
      EXPECT_LT(group.node.triangles, city.scene[group.members[0]].triangles);
      IdSet real = group.members;
      for (std::size_t i = 0; i < real.size(); ++i) {
        if (is_group(real[i]))
          std::ranges::copy(city.scene.group(real[i]).members, std::back_inserter(real));
      }
      std::erase_if(real, is_group);
      IdSet drawn{group_id(g)};
      for (const ObjectId id : city.scene.all_ids()) {
        if (city.scene[id].kind != ObjectKind::kGround) continue;
        real.push_back(id);
        drawn.push_back(id);
      }
      const std::array casters{city.rays_at(real), city.rays_at(drawn)};
      for (int i = 0; i < 200; ++i, ++checked) {
        const Vec3 way = glm::normalize(
            Vec3{direction_at(random.between(0, 6.3)), -random.between(0, group.steepness)});
        Vec3 target = point_in(group.node.bounds, random);
        target.z = plan.info.ground().height_at(target) + random.between(0, 25);
        const Vec3 from = target - 3000.0 * way;
        const auto hit = casters[i % 2].cast(from, way);
        if (!is_explained(casters[1 - i % 2], from, way, hit ? hit->distance : kInfinity,
                          group.deviation.shape_m))
          ++wrong;
      }
    }
    EXPECT_THAT(levels, testing::IsSupersetOf({2, 3}));
    // What is left is slits and twigs.
    EXPECT_LT(wrong, 0.01 * checked);
  }
}

TEST(Roofscapes, AreInACutOnlyFromLowDown) {
  const City city(small_city("old-town", 1));
  const auto count_from = [&](const Vec3& eye) {
    const Cut cut = Cut::for_cell(Box{eye, eye}.grown(5), kPixelRadians, 0);
    return std::ranges::count_if(city.scene.nodes_of(cut), [&](ObjectId id) {
      return is_group(id) && city.scene.group(id).is_roofscape();
    });
  };
  EXPECT_GT(count_from({4000, 0, 120}), 0);
  EXPECT_EQ(count_from({3000, 0, 3000}), 0);
}

TEST(Clustering, KeepsAChimneyThatIsBuiltOfShortRings) {
  const Town town(plan_of({block("ring", {{1, 1}, {6, 6}}, 5)}));
  Mesh mesh;
  for (int ring = 0; ring < 40; ++ring)
    mesh.append(town.mesh(town.id_of("ring")), {0, 0, 5000 * ring});
  for (const std::int64_t step : {8000, 16'000, 32'000}) {
    mesh = clustered({&mesh, 1}, step, 0.0);
    EXPECT_NEAR(mesh.bounds().max.z, 200, to_metres(step) / 2);
  }
}

TEST(Groups, AMastThatIsThinnerThanTheLatticeIsKept) {
  const City city(plan_of({block("mast", {{30.1, 30.1}, {30.6, 30.6}}, 120),
                           block("far", {{700, 700}, {720, 720}}, 9)}));
  int levels = 0;
  for (std::size_t g = 0; g < city.scene.groups().size(); ++g) {
    const Group& group = city.scene.groups()[g];
    if (group.square.is_land || group.node.bounds.max.z < 100 || group.steepness == 0) continue;
    EXPECT_NEAR(city.mesh(group_id(g)).bounds().max.z, 120, group.deviation.shape_m);
    ++levels;
  }
  EXPECT_GE(levels, 3);
}

}  // namespace
}  // namespace sightline
