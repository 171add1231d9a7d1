// A snapshot that shares its parts with the one before is held to one that is loaded whole.
#include "tests/server/edit/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

/// Fails unless each box is tight, and each node knows its place and its height.
IdSet objects_under(const Scene& scene, const KdTree::Node& node) {
  IdSet ids;
  int height = 0;
  if (node.is_leaf()) {
    std::ranges::copy(scene.tree().objects(node), std::back_inserter(ids));
  } else {
    for (const KdTree::Node& child : scene.tree().children(node)) {
      std::ranges::copy(objects_under(scene, child), std::back_inserter(ids));
      height = std::max(height, child.height + 1);
    }
  }
  Box bounds;
  for (const ObjectId id : ids) bounds.add(scene[id].bounds);
  EXPECT_EQ(node.bounds, bounds);
  EXPECT_EQ(node.height, height);
  EXPECT_EQ(&scene.tree().node(KdTree::index_of(node)), &node);
  std::ranges::sort(ids);
  return ids;
}

auto party_walls_of(const Scene& scene) {
  std::vector<std::tuple<ObjectId, ObjectId, Vec2, Vec2, Polygon, Polygon>> walls;
  for (std::uint32_t i = 0; i < scene.object_count(); ++i) {
    for (const PartyWall& wall : scene.party_walls(ObjectId{i}))
      walls.emplace_back(ObjectId{i}, wall.other_object, wall.from, wall.to, wall.own->footprint,
                         wall.other->footprint);
  }
  return walls;
}

void expect_as_if_loaded(const Snapshot& snapshot, CityFile& file) {
  const Scene& scene = snapshot.scene();
  const Snapshot loaded(file.load_scene(), file.info(), file.load_streets(), {});
  EXPECT_EQ(objects_under(scene, scene.tree().root()), loaded.scene().all_ids());
  EXPECT_EQ(scene.roots(), loaded.scene().roots());
  EXPECT_EQ(scene.solid_count(), loaded.scene().solid_count());
  EXPECT_EQ(scene.objects().size(), loaded.scene().objects().size());
  EXPECT_TRUE(party_walls_of(scene) == party_walls_of(loaded.scene()));
  EXPECT_EQ(snapshot.tours().walk(7, 2000), loaded.tours().walk(7, 2000));
}

TEST(Sharing, AnyEditsGiveWhatTheFileWouldAndLeaveEarlierSnapshotsAlone) {
  const CityPlan plan = small_city("old-town", 0.1);
  EditedCity city(plan);
  const auto first = city.snapshot;
  const auto first_walls = party_walls_of(first->scene());
  ASSERT_GT(first_walls.size(), 100);
  CityFile first_file(city.folder.write("first.city", read_file(city.path)));
  Random random(1);
  std::size_t other_tours = 0;
  for (std::size_t i = 0; i < 60; i += 3) {
    const Vec3 way{std::round(random.between(-20, 20)), std::round(random.between(-20, 20)), 0};
    city.apply(removing(plan.buildings[i].name));
    city.apply(moving(plan.buildings[i + 1].name, way));
    // Away, and back between its neighbours.
    city.apply_together(std::array{moving(plan.buildings[i + 2].name, 100.0 * way),
                                   moving(plan.buildings[i + 2].name, -100.0 * way)});
    expect_as_if_loaded(*city.snapshot, city.file);
    other_tours += city.snapshot->tours().walk(7, 2000) != first->tours().walk(7, 2000) ? 1 : 0;
  }
  EXPECT_GT(other_tours, 0);
  expect_as_if_loaded(*first, first_file);
}

TEST(Sharing, AnEditCopiesOnlyThePagesThatItTouches) {
  const CityPlan plan = small_city("old-town", 0.6);
  EditedCity city(plan);
  const auto before = city.snapshot;
  city.apply(moving(plan.buildings[100].name, {1, 0, 0}));
  const auto copies = std::ranges::count_if(before->scene().all_ids(), [&](ObjectId id) {
    return &before->scene()[id] != &city.scene()[id];
  });
  EXPECT_LE(copies, 2 * PagedVector<Object>::kPageSize);
  EXPECT_GT(before->scene().object_count(), 20 * PagedVector<Object>::kPageSize);
}

TEST(KdTree, StaysShallowAsAStreetIsBuiltHouseByHouseAndEmptiesAgain) {
  const auto house = [](double x) { return Object{.bounds = {{x, 0, 0}, {x + 8, 8, 8}}}; };
  PagedVector<Object> objects({house(0)});
  KdTree tree(objects.first_items());
  constexpr std::uint32_t kCount = 4096;
  for (std::uint32_t i = 1; i < kCount; ++i) {
    objects.push_back(house(10.0 * i));
    tree.add({ObjectId{i}}, objects);
  }
  EXPECT_LT(tree.root().height, 20);
  for (std::uint32_t i = 0; i + 1 < kCount; ++i) {
    tree.remove(ObjectId{i}, objects);
    ASSERT_EQ(tree.root().bounds.min.x, 10.0 * (i + 1));
  }
  EXPECT_EQ(tree.root().object_count, 1);
}

}  // namespace
}  // namespace sightline
