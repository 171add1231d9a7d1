#include "server/streaming/cache/piece_cache.h"

#include "tests/support/expect.h"

namespace sightline {
namespace {

class PieceCacheTest : public testing::Test {
 protected:
  static PartKey part(std::uint32_t node) { return {ObjectId{node}}; }

  void insert(std::uint32_t node, CacheUse use = CacheUse::kRegular) {
    const ReadyPieces made(std::make_unique<ReadyPart>().release());
    made->pieces.push_back({.bytes = std::string(10'000, 'x')});
    cache.insert(part(node), made, use);
  }

  bool has(std::uint32_t node) { return cache.find(part(node), CacheUse::kGuest) != nullptr; }

  /// Room for three.
  PieceCache cache{35'000};
};

TEST_F(PieceCacheTest, KeepsWhatIsUsedWithinItsSize) {
  for (std::uint32_t node = 0; node < 20; ++node) {
    insert(node);
    ASSERT_NE(cache.find(part(0), CacheUse::kRegular), nullptr);
  }
  EXPECT_TRUE(has(19) && has(18));
  EXPECT_FALSE(has(17));
  EXPECT_EQ(cache.find({ObjectId{0}, {.begins_in_full = true}}, CacheUse::kRegular), nullptr);
  EXPECT_FALSE(has(kFirstGroupId));
}

TEST_F(PieceCacheTest, AGuestPushesNothingOut) {
  for (std::uint32_t node = 0; node < 20; ++node)
    insert(node, node < 3 ? CacheUse::kRegular : CacheUse::kGuest);
  EXPECT_TRUE(has(0) && has(1) && has(2));
  EXPECT_FALSE(has(19));
}

}  // namespace
}  // namespace sightline
