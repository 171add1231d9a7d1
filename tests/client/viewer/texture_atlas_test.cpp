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
    Delivery wall{.piece = {kSkinRung, 0, true, {0, 99}}};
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

  Window window{{64, 64}, true};
  Holdings holdings;
  TextureAtlas atlas;
};

TEST_F(Atlas, KeepsATextureAsItGrowsAndShowsThePlainColourWithoutIt) {
  constexpr Texel kDark{20, 40, 60, 255};
  EXPECT_LT(colour_distance(picture().at(32, 32), Texel(128)), 3);
  atlas.apply({TextureLevels{level(9000, Image({8, 8}, kDark))}});
  for (const std::size_t index : {1, 20'000})
    atlas.apply({TextureLevels{level(index, Image(glm::ivec2(kMaxTextureSide), Texel(255)))}});
  for (const Texel texel : picture().texels) ASSERT_LT(colour_distance(texel, kDark), 8);
  EXPECT_EQ(atlas.memory_bytes(),
            texture_cost({8, 8}) + 2 * texture_cost(glm::ivec2(kMaxTextureSide)));
  atlas.apply({Release{.details = {texture_id(9000)}}});
  EXPECT_LT(colour_distance(picture().at(32, 32), Texel(128)), 3);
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
