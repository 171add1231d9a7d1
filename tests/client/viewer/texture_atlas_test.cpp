#include "client/viewer/renderer.h"
#include "client/viewer/window.h"
#include "common/random.h"
#include "tests/support/expect.h"
#include "tests/support/images.h"

namespace sightline {
namespace {

TEST(ShelfPacker, NeverOverlapsAndIsWholeAgainWhenAllHasComeBack) {
  ShelfPacker packer({512, 512});
  Random random(1);
  std::vector<std::pair<glm::ivec2, glm::ivec2>> taken;
  for (int i = 0; i < 3000; ++i) {
    const glm::ivec2 size{1 + random.below(90), 1 + random.below(90)};
    if (const auto corner = packer.allocate(size)) {
      ASSERT_TRUE(glm::all(glm::lessThanEqual(*corner + size, glm::ivec2(512))));
      for (const auto& [other, other_size] : taken)
        ASSERT_FALSE(glm::all(
            glm::lessThan(glm::max(*corner, other), glm::min(*corner + size, other + other_size))));
      taken.emplace_back(*corner, size);
    } else {
      std::swap(taken[random.below(taken.size())], taken.back());
      packer.release(taken.back().first, taken.back().second);
      taken.pop_back();
    }
  }
  for (const auto& [corner, size] : taken) packer.release(corner, size);
  EXPECT_TRUE(packer.allocate({512, 512}));
}

class Atlas : public testing::Test {
 protected:
  static TextureLevel level(std::size_t index, const Image& image,
                            TextureStyle style = {false, false, true}) {
    TextureLevel made{texture_id(index), 1, style, image.size, {image}};
    while (made.mips.back().size.x > 1)
      made.mips.push_back(shrunk(made.mips.back(), halved(made.mips.back().size)));
    return made;
  }

  /// A grey wall with texture 9,000 that fills the picture.
  Image picture(int repeats = 1, glm::i8vec3 normal = {0, 0, 0}) {
    Delivery wall{.piece = {kSkinLod, 0, true, {0, 99}}};
    for (const Vec2& p : corners_of({{0, 0}, {1, 1}})) {
      wall.mesh.vertices.push_back({to_grid(Vec3{10, 12 * (0.5 - p.x), 12 * (p.y - 0.5)}),
                                    Paint::hex(0x808080, Material::kPhoto)});
      wall.skin.vertices.push_back({1, p * (kUvUnits * repeats), normal});
    }
    wall.mesh.indices = {0, 1, 2, 0, 2, 3};
    wall.skin.textures = {texture_id(9000)};
    wall.gain = Gain::of(wall.mesh, wall.piece.deviation);
    MeshPool meshes;
    meshes.apply({Deliveries{{.mesh = wall.mesh}, wall}});
    Renderer renderer(holdings, meshes, atlas, Quality::kLow);
    const IdSet ids{wall.id};
    renderer.draw({{}, 2, ids}, {64, 64});
    Image image({64, 64});
    image.texels = renderer.target().read_colour().pixels;
    EXPECT_EQ(glGetError(), GL_NO_ERROR);
    return image;
  }

  void SetUp() override { atlas.apply({Release{.texture_room_bytes = 1'000'000}}); }

  Window window{{64, 64}, true};
  Holdings holdings;
  TextureAtlas atlas;
};

TEST_F(Atlas, KeepsATextureAsItGrowsAndShowsThePlainColourWithoutIt) {
  constexpr Texel kDark{20, 40, 60, 255};
  EXPECT_LT(colour_distance(picture().at(32, 32), Texel(128)), 3);
  atlas.apply({TextureLevels{level(9000, Image({8, 8}, kDark))}});
  atlas.apply({Release{.texture_room_bytes = 80'000'000}});
  for (const std::size_t index : {1, 20'000})
    atlas.apply({TextureLevels{level(index, Image(glm::ivec2(kMaxTextureSide), Texel(255)))}});
  for (const Texel texel : picture().texels) ASSERT_LT(colour_distance(texel, kDark), 8);
  EXPECT_THAT(atlas.memory_bytes(),
              testing::AllOf(testing::Gt(79'000'000), testing::Le(80'000'000)));
  atlas.apply({Release{.details = {texture_id(9000)}}});
  EXPECT_LT(colour_distance(picture().at(32, 32), Texel(128)), 3);
}

TEST_F(Atlas, ClosesItsGapsForALargeTextureAndHoldsOneThatIsTooLargeCoarser) {
  constexpr Texel kRed{200, 20, 20, 255};
  Release most;
  for (std::size_t index = 8950; index < 9030; ++index) {
    atlas.apply({TextureLevels{level(index, Image({32, 32}, index == 9000 ? kRed : Texel(255)))}});
    if (index % 10 != 0) most.details.push_back(texture_id(index));
  }
  atlas.apply({most});
  atlas.apply({TextureLevels{level(1, Image({256, 256}, Texel(255)))}});
  for (const Texel texel : picture().texels) ASSERT_LT(colour_distance(texel, kRed), 8);
  atlas.apply({TextureLevels{level(9000, Image({1024, 1024}, {20, 200, 20, 255}))}});
  EXPECT_LT(colour_distance(picture().at(32, 32), {20, 200, 20, 255}), 8);
}

/// As a server drives it, while the eye goes from far to near.
TEST(AtlasLayout, HoldsNearlyAllThatTheProtocolAllowsItThroughAnyChurn) {
  constexpr std::uint64_t kRoom = 80'000'000;
  AtlasLayout layout;
  layout.resize(kRoom);
  Random random(1);
  std::vector<std::pair<ObjectId, std::uint64_t>> held;
  std::uint64_t cost = 0;
  int refused = 0;
  double arrays_copied = 0;
  for (int i = 0; i < 30'000; ++i) {
    const auto side = [&] {
      return static_cast<int>(std::exp2(random.between(3, i < 28'000 ? 6.5 : 9)));
    };
    const glm::ivec2 size{side(), side()};
    for (cost += texture_cost(size); cost > kRoom * 3 / 4; held.pop_back()) {
      std::swap(held[random.below(held.size())], held.back());
      layout.remove(held.back().first);
      cost -= held.back().second;
    }
    held.emplace_back(texture_id(i), texture_cost(size));
    const glm::ivec2 packed{size.x * 3 / 2 + 4, size.y + 3 * std::bit_width(1U * size.y) - 5};
    while (!layout.add(texture_id(i), packed)) {
      const auto [band, moves] = layout.compact(packed);
      const double share = 4.0 * band.size.x * band.size.y / kRoom;
      ASSERT_LT(share, 0.25);
      arrays_copied += share;
      for (const AtlasLayout::Move& move : moves) refused += move.to.size.x == 0 ? 1 : 0;
      refused += moves.empty() ? 1 : 0;
      if (moves.empty()) break;
    }
  }
  EXPECT_LT(refused, 20) << "one in a hundred of the large ones";
  EXPECT_LT(arrays_copied, 60);
}

TEST_F(Atlas, FiltersARepeatingTextureByLightWithNoSeam) {
  Image checks({16, 16}, {0, 0, 0, 255});
  for (int i = 0; i < 256; ++i) {
    if ((i + i / 16) % 2 == 0) checks.texels[i] = Texel(255);
  }
  atlas.apply({TextureLevels{level(9000, checks, {true, true, true})}});
  for (const int repeats : {11, 300}) {
    for (const Texel texel : picture(repeats).texels)
      ASSERT_LT(colour_distance(texel, Texel(188)), 3);
  }
}

TEST_F(Atlas, LightsAMaterialByItsSmoothNormalsAndAPhotographNotAtAll) {
  for (const bool is_photograph : {false, true}) {
    atlas.apply({TextureLevels{
        level(9000, Image({8, 8}, {180, 180, 180, 255}), {false, false, is_photograph})}});
    const int difference =
        picture(1, {-61, -67, 89}).at(32, 32).r - picture(1, {-61, 67, -89}).at(32, 32).r;
    EXPECT_TRUE(is_photograph ? difference == 0 : difference > 40) << difference;
  }
}

}  // namespace
}  // namespace sightline
