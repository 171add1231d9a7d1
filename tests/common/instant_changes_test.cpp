#include "common/codec/instant_changes.h"

#include <random>

#include "common/error.h"
#include "common/geometry/wall_set.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

constexpr NodeCounts kCityCounts{30'000, 500};

NodesAndWalls through_the_wire(const NodesAndWalls& before, const NodesAndWalls& after) {
  return InstantChanges::decode(InstantChanges::between(before, after).encode(), kCityCounts)
      .applied_to(before);
}

NodesAndWalls random_view(std::mt19937& random, unsigned one_in) {
  NodesAndWalls view;
  for (std::uint32_t i = 0; i < kCityCounts.objects; i += 37) {
    if (random() % one_in != 0) continue;
    view.nodes.push_back(ObjectId{i});
    for (std::uint32_t wall = 0; wall < kWallIdsEach; ++wall) {
      if (random() % 16 == 0) view.walls.push_back(ObjectId{kWallIdsEach * i + wall});
    }
  }
  for (std::uint32_t i = 0; i < kCityCounts.groups; ++i) {
    if (random() % one_in == 0) view.nodes.push_back(group_id(i));
  }
  return view;
}

TEST(InstantChanges, GiveEachSetFromTheOneBefore) {
  std::mt19937 random(1);
  NodesAndWalls before;
  for (const unsigned one_in : {1U, 2U, 2U, 100U, 100'000U, 3U, 1U, 1U}) {
    const NodesAndWalls after = random_view(random, one_in);
    const NodesAndWalls read = through_the_wire(before, after);
    EXPECT_EQ(read.nodes, after.nodes);
    EXPECT_EQ(read.walls, after.walls);
    before = after;
  }
}

TEST(InstantChanges, AStepCostsAFewBytes) {
  std::mt19937 random(2);
  const NodesAndWalls before = random_view(random, 2);
  EXPECT_EQ(InstantChanges::between(before, before).encode(), "");
  NodesAndWalls after = before;
  after.nodes.erase(after.nodes.begin() + 300);
  after.walls.erase(after.walls.begin() + 100);
  EXPECT_LE(InstantChanges::between(before, after).encode().size(), 5);
}

TEST(InstantChanges, NonsenseIsRefused) {
  const NodesAndWalls before{{ObjectId{5}, group_id(0)}};
  const auto apply = [&](const InstantChanges& changes) {
    InstantChanges::decode(changes.encode(), kCityCounts).applied_to(before);
  };
  EXPECT_THROW(apply({.added = {ObjectId{kCityCounts.objects}}}), Error);
  EXPECT_THROW(apply({.added = {group_id(kCityCounts.groups)}}), Error);
  EXPECT_THROW(apply({.dropped = {ObjectId{2}}}), Error);
  EXPECT_THROW(apply({.walls = {ObjectId{kWallIdsEach}}}), Error);
  EXPECT_THROW(apply({.walls = {ObjectId{2 * kWallIdsEach}}}), Error);
  EXPECT_THROW(InstantChanges::decode("\xff", kCityCounts), Error);
  EXPECT_THROW(InstantChanges::decode(std::string("\0\0\0\x01\xff\xff\xff\xff", 8), kCityCounts),
               Error);
}

}  // namespace
}  // namespace sightline
