#include "common/codec/texture_codec.h"
#include "common/random.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

TEST(Image, ShrinksByLightAndByOpacity) {
  Image stripes({6, 1}, {0, 0, 0, 255});
  for (const int x : {0, 2, 4}) stripes.at(x, 0) = Texel(255);
  EXPECT_EQ(shrunk(stripes, {3, 1}).at(1, 0), Texel(188, 188, 188, 255));
  EXPECT_EQ(shrunk(stripes, {4, 1}).at(0, 0), Texel(213, 213, 213, 255));
  stripes.at(1, 0).a = 0;
  EXPECT_EQ(shrunk(stripes, {3, 1}).at(0, 0), Texel(255, 255, 255, 128));
  for (std::uint8_t grey = 0; grey < 255; ++grey)
    EXPECT_EQ(srgb_texel(linear_colour(Texel(grey)), grey), Texel(grey));
}

TEST(TextureCodec, IsAWebpFileWithExactOpacity) {
  Image image({33, 5}, {200, 100, 50, 255});
  image.at(7, 3).a = 77;
  const std::string bytes = encode_texture(image, {false, true, true});
  const TextureHeader header = texture_header(bytes);
  EXPECT_TRUE(header.webp.starts_with("RIFF") && header.webp.substr(8).starts_with("WEBP"));
  EXPECT_EQ(header.style, (TextureStyle{false, true, true}));
  EXPECT_EQ(decode_texture(bytes).at(7, 3).a, 77);
  EXPECT_NEAR(decode_texture(bytes).at(7, 3).r, 200, 4);
  EXPECT_EQ(top_lod(header.size), 3);
  EXPECT_EQ(size_at(1, header.size), glm::ivec2(8, 1));

  EXPECT_ERROR(decode_texture(bytes.substr(0, bytes.size() - 9)), "malformed");
  EXPECT_ERROR(decode_texture(encode_texture(Image({kMaxTextureSide + 1, 1}), {})), "malformed");
  EXPECT_THAT(decode_texture(kBlankTexture).texels, IsEmpty());
}

TEST(TextureCodec, AnAbridgedLevelIsShorterAndComesBackExactly) {
  Random random(1);
  for (const int width : {1, 8, 130, 600}) {
    Image image({width, 9});
    for (Texel& texel : image.texels) texel = Texel(random.below(256), 90, 40, 255);
    const std::string level = encode_texture(image, {true, false, true});
    EXPECT_LE(abridged(level).size() + 24, level.size());
    EXPECT_EQ(unabridged(abridged(level)), level);
    EXPECT_EQ(unabridged(level), level);

    image.at(0, 0).a = 77;
    const std::string translucent = encode_texture(image, {});
    EXPECT_EQ(abridged(translucent), translucent);
  }
  EXPECT_EQ(abridged(kBlankTexture), kBlankTexture);
  EXPECT_ERROR(unabridged("\x08\x01"), "malformed");
}

}  // namespace
}  // namespace sightline
