#include "common/codec/piece_codec.h"

#include <set>

#include "common/codec/bearing.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/training.h"
#include "server/import/mesh/tree_mesh.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/town.h"
#include "tests/support/triangles.h"

namespace sightline {
namespace {

/// Triangles over few points, so that edges are shared by none, two or many, and some collapse.
Mesh any_mesh(Random& random) {
  const std::int64_t step = random.pick(std::array<std::int64_t, 4>{1, 1, 250, 4000});
  const std::size_t range = random.pick(std::array<std::size_t, 3>{3, 40, 2'000'000});
  const auto coordinate = [&] { return step * static_cast<std::int64_t>(random.below(range)); };
  Mesh mesh;
  for (std::size_t i = 3 + random.below(30); i > 0; --i) {
    mesh.vertices.push_back(
        {GridPoint{coordinate(), coordinate(), coordinate()} - GridPoint(77'001),
         Paint::hex(static_cast<std::uint32_t>(0x123457 * random.below(4)),
                    static_cast<Material>(random.below(2) * 200))});
  }
  for (std::size_t i = 3 * (1 + random.below(60)); i > 0; --i)
    mesh.indices.push_back(static_cast<std::uint32_t>(random.below(mesh.vertices.size())));
  const Mesh once = mesh;
  for (std::size_t i = random.below(3) * random.below(5); i > 0; --i)
    mesh.append(once, {coordinate(), 0, static_cast<std::int64_t>(i) * 3000});
  return mesh;
}

std::vector<MeshPiece> pieces_of(const Town& town) {
  std::vector<MeshPiece> pieces;
  for (const ObjectId id : town.scene().all_ids()) pieces.push_back({{}, town.mesh(id)});
  return pieces;
}

/// Each triangle with its skin, in the least of its three rotations.
std::multiset<std::array<std::array<std::int64_t, 8>, 3>> skinned_triangles(
    const MeshPiece& piece) {
  std::multiset<std::array<std::array<std::int64_t, 8>, 3>> triangles;
  for (std::size_t t = 0; t < piece.mesh.triangle_count(); ++t) {
    std::array<std::array<std::int64_t, 8>, 3> corners{};
    for (int i = 0; i < 3; ++i) {
      const GridPoint p = piece.mesh.corner(t, i).position;
      const auto& [side, uv, normal, tint] = piece.skin.vertices[piece.mesh.indices[3 * t + i]];
      corners[i] = {p.x, p.y, p.z, side, uv.x, uv.y, normal.y, tint.a};
    }
    const auto [a, b, c] = corners;
    triangles.insert(std::min({corners, {b, c, a}, {c, a, b}}));
  }
  return triangles;
}

TEST(PieceCodec, KeepsTheSkinOfAnyMesh) {
  check_property(200, [&] {
    Random random(any_seed());
    const Mesh shared = any_mesh(random);
    MeshPiece piece{{kSkinLod}, {}, {{}, {texture_id(900'000), texture_id(2), texture_id(2)}}};
    const auto any_uv = [&] {
      return random.pick(std::array{0, 8192, 17, -kMaxUv, static_cast<int>(random.below(99'999))});
    };
    for (std::uint32_t t = 0; t < shared.triangle_count(); ++t) {
      const auto side = static_cast<std::uint8_t>(random.below(4));
      for (int i = 0; i < 3; ++i) {
        piece.mesh.indices.push_back(3 * t + i);
        piece.mesh.vertices.push_back(shared.corner(t, i));
        piece.skin.vertices.push_back({side,
                                       side == 0 ? glm::ivec2(0) : glm::ivec2{any_uv(), any_uv()},
                                       {0, random.chance(0.5) ? -127 : 127, 0},
                                       Texel(random.chance(0.5) ? 255 : 0)});
      }
    }
    const EncodedPiece encoded = encode_piece(piece, {});
    const MeshPiece back = decode_piece(encoded.bytes, kSkinLod, {});
    RC_ASSERT(skinned_triangles(back) == skinned_triangles(piece));
    RC_ASSERT(back.skin.textures == piece.skin.textures);
    RC_ASSERT(encoded.cost == memory_cost(back.mesh, back.skin));
  });
}

TEST(PieceCodec, KeepsEveryTriangleOfAnyMesh) {
  const Dictionary dictionary;
  check_property(400, [&] {
    Random random(any_seed());
    const MeshPiece piece{{5, 2, true, {0.251, 3}}, any_mesh(random)};
    const EncodedPiece encoded = encode_piece(piece, dictionary);
    const MeshPiece back = decode_piece(encoded.bytes, 5, dictionary);
    RC_ASSERT(triangles_of(back.mesh) == triangles_of(piece.mesh));
    RC_ASSERT(encoded.cost == memory_cost(back.mesh.vertices.size(), back.mesh.triangle_count()));
    RC_ASSERT(back.piece.parent == 2 && back.piece.replaces_parent);
    RC_ASSERT(back.piece.deviation.shape_m == 0.26 && back.piece.deviation.paint_m == 3.0);
  });
}

TEST(PieceCodec, ADictionaryTravelsAndShortensATownThatItHasNotSeen) {
  const std::vector<MeshPiece> samples =
      pieces_of(Town(small_city("suburb", 0.1), Detail::kFacades));
  const Dictionary trained = train_dictionary(samples, Vec3(0));
  const Dictionary received = Dictionary::decode(trained.encode());
  ASSERT_THAT(trained.shapes, Not(IsEmpty())) << "trees are instances";

  std::size_t with = 0;
  std::size_t without = 0;
  std::size_t as_meshes = 0;
  for (const MeshPiece& piece : pieces_of(Town(small_city("old-town", 0.05), Detail::kFacades))) {
    const std::string bytes = encode_piece(piece, trained).bytes;
    ASSERT_EQ(triangles_of(decode_piece(bytes, 0, received).mesh), triangles_of(piece.mesh));
    with += bytes.size();
    without += encode_piece(piece, {}).bytes.size();
    as_meshes += encode_mesh(piece.mesh).size();
  }
  EXPECT_LT(with, without);
  EXPECT_LT(with, as_meshes);
}

TEST(PieceCodec, AnyTreeIsAnInstanceOfAnyOther) {
  std::vector<MeshPiece> trees;
  for (int i = 0; i < 200; ++i) {
    const Tree tree{
        .name = std::to_string(i), .position = {7.3 * i, 1.1 * i}, .height = 6 + i / 20.0};
    trees.push_back({{}, decode_mesh(encode_mesh(tree_mesh(tree, 0, Level::kCoarse)))});
  }
  const Dictionary dictionary = train_dictionary(trees, Vec3(0));
  std::size_t bytes = 0;
  for (const MeshPiece& tree : trees) bytes += encode_piece(tree, dictionary).bytes.size();
  EXPECT_LT(bytes, 17 * trees.size());
}

TEST(PieceCodec, CopiesCostLittle) {
  const Mesh window{{{{0, 0, 0}}, {{900, 250, 0}}, {{900, 250, 1400}}, {{0, 0, 1400}}},
                    {0, 1, 2, 0, 2, 3}};
  Mesh wall;
  for (int i = 0; i < 200; ++i) wall.append(window, {i / 10 * 3123, i / 10 * 777, i % 10 * 2950});
  EXPECT_LT(encode_piece({{}, wall}, {}).bytes.size(),
            encode_piece({{}, window}, {}).bytes.size() + 40);
}

TEST(PieceCodec, AnyBytesGiveAMeshOrAnError) {
  const Dictionary dictionary =
      train_dictionary(pieces_of(Town(small_city("suburb", 0.02))), Vec3(0));
  Random random(9);
  int meshes = 0;
  int errors = 0;
  for (int i = 0; i < 300; ++i) {
    std::string bytes = encode_piece({{}, any_mesh(random)}, dictionary).bytes + "x";
    bytes[random.below(bytes.size())] = static_cast<char>(random.below(256));
    try {
      const Mesh mesh = decode_piece(bytes, 0, dictionary).mesh;
      ASSERT_LT(std::ranges::max(mesh.indices), mesh.vertices.size());
      ++meshes;
    } catch (const Error&) {
      ++errors;
    }
  }
  EXPECT_GT(meshes, 0);
  EXPECT_GT(errors, 0);
  EXPECT_ERROR(Dictionary::decode(dictionary.encode().substr(1)), "the dictionary is malformed");
}

TEST(Bearing, IsUndoneExactlyAndMeasuresAlongItsDirection) {
  Random random(4);
  const auto any = [&] {
    return GridStep(Vec2{random.between(-1e5, 1e5), random.between(-1e5, 1e5)});
  };
  for (int i = 0; i < 2000; ++i) {
    const GridStep direction = any();
    const GridStep step = any();
    const Bearing bearing(direction);
    ASSERT_EQ(bearing.from_local(bearing.to_local(step)), step);
    ASSERT_NEAR(Vec2(bearing.to_local(direction)).x, glm::length(Vec2(direction)), 2);
    ASSERT_LE(std::abs(bearing.to_local(direction).y), 2);
  }
}

TEST(Gain, IsZeroFromBehindLessAtASlantAndNoLessForMoreEyes) {
  const Mesh south_wall{{{{0, 0, 0}}, {{4000, 0, 0}}, {{0, 0, 4000}}}, {0, 1, 2}};
  const Gain gain = Gain::of(south_wall, {0.05, 1});
  const auto from = [&](const Vec3& eye) { return gain.radians_from({eye, eye}); };
  EXPECT_NEAR(from({2, -100, 2}), 0.01, 1e-9);
  EXPECT_EQ(from({2, 100, 2}), 0);
  EXPECT_NEAR(from({104, -1, 2}), 0.001, 1e-5);

  Random random(5);
  const auto within = [&](double size) {
    return Vec3{random.between(-size, size), random.between(-size, size),
                random.between(-size, size)};
  };
  for (int i = 0; i < 2000; ++i) {
    const Vec3 middle = within(60);
    ASSERT_GE(gain.radians_from(Box{middle, middle}.grown(5)), from(middle + within(5)));
  }
}

}  // namespace
}  // namespace sightline
