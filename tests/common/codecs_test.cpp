#include <algorithm>

#include "common/codec/id_set_codec.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/varint.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

Mesh one_house() {
  const Town town(plan_of({block("house", {{0, 0}, {20, 12}}, 15)}), Detail::kFacades);
  return town.mesh(town.id_of("house"));
}

/// Each triangle from its lowest index, which is all that the codec may change.
std::vector<std::uint32_t> canonical(std::vector<std::uint32_t> indices) {
  for (auto first = indices.begin(); first != indices.end(); first += 3) {
    std::rotate(first, std::min_element(first, first + 3), first + 3);
  }
  return indices;
}

TEST(IdSetCodec, RoundTripsAnySet) {
  check_property(300, [](std::set<std::uint32_t> numbers) {
    numbers.erase(~0U);
    IdSet ids;
    for (const std::uint32_t number : numbers) ids.push_back(ObjectId{number});
    RC_ASSERT(decode_id_set(encode_id_set(ids), ~0U) == ids);
  });
}

TEST(IdSetCodec, WritesTheBitsOfTheSpecification) {
  // Gaps of 1, 1 and 5 are 1, 1 and 00101.
  EXPECT_EQ(encode_id_set({ObjectId{0}, ObjectId{1}, ObjectId{6}}), "\xca");
  EXPECT_EQ(encode_id_set({}), "");
}

TEST(IdSetCodec, RefusesBadInput) {
  EXPECT_ERROR(decode_id_set("\xca", 6), "does not exist");
  EXPECT_ERROR(decode_id_set("\x01", 1000), "malformed");
  EXPECT_ERROR(decode_id_set(std::string(9, '\0'), 1000), "malformed");
}

TEST(IdSet, DifferenceUndoesItself) {
  const IdSet a{ObjectId{1}, ObjectId{2}, ObjectId{900}};
  const IdSet b{ObjectId{2}, ObjectId{3}};
  EXPECT_EQ(symmetric_difference(symmetric_difference(a, b), b), a);
}

TEST(IdBitmap, AgreesWithAnOrderedSet) {
  check_property(100, [](const std::vector<std::pair<bool, std::uint8_t>>& steps) {
    IdBitmap bitmap;
    std::set<ObjectId> model;
    for (const auto& step : steps) {
      const ObjectId id{step.second};
      const bool changed = step.first ? bitmap.insert(id) : bitmap.erase(id);
      const bool should_change = step.first ? model.insert(id).second : model.erase(id) == 1;
      RC_ASSERT(changed == should_change);
    }
    RC_ASSERT(bitmap.sorted() == IdSet(model.begin(), model.end()));
  });
}

TEST(MeshCodec, RoundTripsRandomMeshesFarFromTheOrigin) {
  check_property(50, [] {
    Random random(any_seed());
    Mesh mesh;
    for (int i = 0; i < 40; ++i) {
      const Vec3 p{random.between(-9e7, 9e7), random.between(-5, 5), random.unit()};
      mesh.vertices.push_back(
          {to_grid(p), Paint::hex(random.chance(0.8) ? 0x123456 : 0xffeedd, Material::kGlass)});
    }
    for (int i = 0; i < 60; ++i) {
      const auto first = static_cast<std::uint32_t>(random.below(30));
      mesh.indices.insert(mesh.indices.end(), {first, first + 7, first + 2});
    }
    const Mesh decoded = decode_mesh(encode_mesh(mesh));
    RC_ASSERT(decoded.vertices == mesh.vertices);
    RC_ASSERT(canonical(decoded.indices) == canonical(mesh.indices));
  });
}

TEST(MeshCodec, RefusesEveryTruncation) {
  const std::string bytes = encode_mesh(one_house());
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_ERROR(decode_mesh(bytes.substr(0, size)), "malformed");
  }
}

TEST(MeshCodec, DamageNeverGivesAnIndexOutOfRange) {
  const std::string bytes = encode_mesh(one_house());
  int refused = 0;
  for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    std::string damaged = bytes;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ (1 << (bit % 8)));
    try {
      const Mesh mesh = decode_mesh(damaged);
      ASSERT_LT(std::ranges::max(mesh.indices), mesh.vertices.size());
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
}

TEST(MeshCodec, RefusesAnEmptyMesh) {
  EXPECT_ERROR(encode_mesh({}), "0 triangles");
}

TEST(Coordinates, AreNeitherWrittenNorReadPastTheLimit) {
  const Path furthest{{kMaxCoordinateM, -kMaxCoordinateM, 0}};
  EXPECT_EQ(decode_path(encode_path(furthest)), furthest);
  EXPECT_ERROR(encode_path({{0, -kMaxCoordinateM - 0.001, 0}}), "from zero");

  std::string one_more;
  put_varint(one_more, 2);  // The zigzag form of +1.
  std::int64_t previous = kMaxGridCoordinate;
  EXPECT_ERROR(ByteReader(one_more, "a mesh").coordinate(previous), "malformed");
}

TEST(PolygonCodec, RoundTripsAndRefusesTruncation) {
  const Polygon polygon{corners_of({{-5.001, 0}, {2.5e6, 9}}), {{1, 1}, {1, 2}, {2, 1}}};
  const std::string bytes = encode_polygon(polygon);
  EXPECT_EQ(decode_polygon(bytes), polygon);
  EXPECT_ERROR(decode_polygon(bytes.substr(0, bytes.size() - 1)), "malformed");
  const Path path{{0, 1, 2}, {-3.5, 4, 1.7}};
  EXPECT_EQ(decode_path(encode_path(path)), path);
  EXPECT_ERROR(decode_path(""), "malformed");
}

}  // namespace
}  // namespace sightline
