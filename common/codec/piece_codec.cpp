#include "common/codec/piece_codec.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "common/codec/dense_codec.h"
#include "common/codec/instance_coder.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/repeats.h"
#include "common/codec/skin_coder.h"
#include "common/codec/surface_coder.h"
#include "common/codec/varint.h"

namespace sightline {
namespace {

constexpr double kCentimetres = 100;

std::uint64_t to_centimetres(double metres) {
  return static_cast<std::uint64_t>(std::ceil(std::min(metres, 1e6) * kCentimetres - 1e-4));
}

/// The coarsest lattice that has all the corners: one step in plan, and one in height.
GridPoint lattice_of(const Mesh& mesh) {
  GridPoint step{0};
  for (const Vertex& vertex : mesh.vertices) {
    const GridPoint way = vertex.position - mesh.vertices[0].position;
    step.x = step.y = step.x == 1 ? 1 : std::gcd(step.x, std::gcd(way.x, way.y));
    step.z = step.z == 1 ? 1 : std::gcd(step.z, way.z);
  }
  // Heights alone are mostly round by chance, and are then better known as they are.
  return step.x <= 1 ? GridPoint(1) : glm::max(step, GridPoint(1));
}

class PieceCoder {
 public:
  PieceCoder(RangeCoder& coder, const Dictionary& dictionary)
      : coder_(coder), dictionary_(dictionary), paints_(coder, dictionary.palette) {}

  /// With a mesh to write, as an instance of `shape` if that is given; or with null to read.
  MeshPiece code(Piece piece, const Mesh* mesh, std::optional<std::size_t> shape = {}) {
    piece = code_header(piece);
    context_ = Context().with(1, piece.is_floor, piece.replaces_parent, piece.lod > 0,
                              piece.deviation.shape_m < piece.deviation.paint_m);
    const bool is_instance = coder_.bit(context_.with(0), shape.has_value());
    Mesh result = is_instance ? code_as_instance(mesh, shape.value_or(0)) : code_as_parts(mesh);
    for (const Vertex& vertex : result.vertices)
      RangeCoder::require(in_range(to_metres(vertex.position)));
    return {piece, std::move(result)};
  }

 private:
  Piece code_header(Piece piece) {
    const Context context = Context().with(0, piece.lod > 0);
    piece.is_floor = coder_.bit(context.with(0), piece.is_floor);
    if (piece.lod == 0) return {.is_floor = piece.is_floor};
    const std::uint64_t parent = coder_.number(context.with(1), piece.parent);
    RangeCoder::require(parent < piece.lod);
    piece.parent = static_cast<Lod>(parent);
    piece.replaces_parent = coder_.bit(context.with(2, parent > 0), piece.replaces_parent);
    const auto length = [&](int which, double metres) {
      const Context of_kind = context.with(which, piece.replaces_parent, parent);
      return static_cast<double>(coder_.number(of_kind, to_centimetres(metres), 7)) / kCentimetres;
    };
    piece.deviation.paint_m = length(3, piece.deviation.paint_m);
    piece.deviation.shape_m = length(piece.deviation.paint_m > 0 ? 4 : 5, piece.deviation.shape_m);
    return piece;
  }

  GridPoint code_origin(GridPoint origin) {
    origin -= dictionary_.centre;
    origin.x = coder_.signed_number(Context().with(2), origin.x, 1);
    origin.y = coder_.signed_number(Context().with(3), origin.y, 1);
    origin.z = coder_.signed_number(context_.with(1), origin.z, 3);
    return origin + dictionary_.centre;
  }

  Mesh code_as_instance(const Mesh* mesh, std::size_t shape) {
    shape = coder_.number(context_.with(2), shape, 5);
    RangeCoder::require(shape < dictionary_.shapes.size());
    const GridPoint origin =
        code_origin(mesh != nullptr ? mesh->vertices[0].position : GridPoint(0));
    Mesh local;
    if (mesh != nullptr) local.append(*mesh, -origin);
    Mesh result;
    result.append(code_instance(coder_, paints_, Context().with(4, shape),
                                dictionary_.shapes[shape], mesh != nullptr ? &local : nullptr),
                  origin);
    return result;
  }

  Mesh code_as_parts(const Mesh* mesh) {
    GridPoint step = mesh != nullptr ? lattice_of(*mesh) : GridPoint(1);
    step.x = step.y =
        1 + static_cast<std::int64_t>(coder_.number(context_.with(3), step.x - 1, 12));
    if (step.x > 1)
      step.z = 1 + static_cast<std::int64_t>(coder_.number(context_.with(4), step.z - 1, 12));
    RangeCoder::require(std::max(step.x, step.z) <= kMaxGridCoordinate);
    const bool is_fine = step.x == 1;
    context_ = context_.with(5, is_fine);

    std::vector<Part> parts;
    if (mesh != nullptr) parts = is_fine ? find_repeats(*mesh) : std::vector{single_part(*mesh)};
    const std::size_t count =
        is_fine ? 1 + coder_.number(context_.with(0), parts.size() - (mesh != nullptr ? 1 : 0)) : 1;
    Mesh result;
    GridPoint last_place{0};
    for (std::size_t i = 0; i < count; ++i) {
      Part part = mesh != nullptr ? std::move(parts[i]) : Part{{}, {GridPoint(0)}};
      for (Vertex& vertex : part.shape.vertices) vertex.position /= step;
      const std::size_t room = kMaxMeshTriangles - result.triangle_count();
      const std::size_t copies =
          1 + coder_.number(context_.with(1, i == 0), part.places.size() - 1);
      Mesh shape = code_surface(coder_, paints_, context_.with(2, copies > 1), is_fine,
                                mesh != nullptr ? &part.shape : nullptr, room / copies);
      for (Vertex& vertex : shape.vertices) {
        RangeCoder::require(in_range(to_metres(vertex.position) * Vec3(step) / 2.0));
        vertex.position *= step;
      }
      part.places.resize(copies);
      part.places[0] = i == 0 ? code_origin(part.places[0])
                              : code_way(context_.with(3), last_place, part.places[0]);
      code_places(part.places);
      for (const GridPoint& place : part.places) result.append(shape, place);
      last_place = part.places[0];
    }
    return result;
  }

  GridPoint code_way(Context context, const GridPoint& from, const GridPoint& to) {
    GridStep local = bearing_.to_local(GridStep(to - from));
    local.x = coder_.signed_number(context.with(0), local.x);
    local.y = coder_.signed_number(context.with(1, local.x == 0), local.y);
    const GridStep way = bearing_.from_local(local);
    if (way != GridStep(0)) bearing_ = Bearing(way);
    const GridPoint place{
        GridStep(from) + way,
        from.z + coder_.signed_number(context.with(2, way == GridStep(0)), to.z - from.z)};
    RangeCoder::require(in_range(to_metres(place)));
    return place;
  }

  /// Copies mostly stand in columns, so the ways between them are few, and come in turn.
  void code_places(std::vector<GridPoint>& places) {
    constexpr std::size_t kRemembered = 6;
    std::size_t streak = 0;
    std::size_t last_streak = 0;
    std::size_t last_age = 0;
    for (std::size_t i = 1; i < places.size(); ++i) {
      const auto wanted = std::ranges::find(ways_, places[i] - places[i - 1]) - ways_.begin();
      const Context context = context_.with(4, std::min<std::size_t>(i, 3), streak == last_streak,
                                            std::min<std::size_t>(last_age, 2));
      const auto age = static_cast<std::size_t>(
          coder_.choice(context, static_cast<int>(wanted), static_cast<int>(ways_.size()) + 1));
      if (age == ways_.size())
        ways_.push_back(code_way(context_.with(5), places[i - 1], places[i]) - places[i - 1]);
      const auto used = ways_.begin() + static_cast<std::ptrdiff_t>(age);
      std::rotate(ways_.begin(), used, used + 1);
      ways_.resize(std::min(ways_.size(), kRemembered));
      places[i] = places[i - 1] + ways_.front();
      if (age > 0 && streak > 0) last_streak = streak;
      streak = age == 0 ? streak + 1 : 0;
      last_age = age;
    }
  }

  RangeCoder& coder_;
  const Dictionary& dictionary_;
  PaintCoder paints_;
  Context context_;
  Bearing bearing_;
  /// From one copy to the next; the newest first.
  std::vector<GridPoint> ways_;
};

EncodedPiece encode_as(const MeshPiece& piece, const Dictionary& dictionary,
                       std::optional<std::size_t> shape, BitCounts* tally = nullptr) {
  RangeCoder coder(dictionary.priors, tally);
  MeshPiece coded = PieceCoder(coder, dictionary).code(piece.piece, &piece.mesh, shape);
  if (piece.piece.lod == kSkinLod)
    coded.skin = code_skin(coder, coded.mesh, &piece.mesh, &piece.skin);
  return {std::move(coder).finish(), memory_cost(coded.mesh, coded.skin)};
}

const Dictionary& empty_dictionary() {
  static const Dictionary empty;
  return empty;
}

std::optional<std::size_t> shape_for(const Mesh& mesh, const Dictionary& dictionary) {
  for (std::size_t i = 0; i < dictionary.shapes.size(); ++i) {
    if (is_same_pattern(dictionary.shapes[i], mesh)) return i;
  }
  return std::nullopt;
}

MeshPiece decode_dense_piece(std::string_view bytes) {
  ByteReader reader(bytes, "a piece");
  std::vector<ObjectId> textures(reader.count());
  std::int64_t index = 0;
  for (ObjectId& texture : textures) {
    reader.require(reader.coordinate(index) >= 0 && index < kMaxTextureCount);
    texture = texture_id(index);
  }
  DenseMesh dense = decode_dense(reader.rest());
  reader.require(textures.size() == dense.sides.size());
  if (textures.empty()) return {{}, std::move(dense.mesh)};
  auto [mesh, skin] = dense.skinned();
  return {{}, std::move(mesh), {std::move(skin.vertices), std::move(textures)}};
}

}  // namespace

Deviation as_coded(const Deviation& deviation) {
  return {static_cast<double>(to_centimetres(deviation.shape_m)) / kCentimetres,
          static_cast<double>(to_centimetres(deviation.paint_m)) / kCentimetres};
}

EncodedPiece encode_piece(const MeshPiece& piece, const Dictionary& dictionary, BitCounts* tally) {
  std::optional<std::size_t> shape = shape_for(piece.mesh, dictionary);
  EncodedPiece best = encode_as(piece, dictionary, shape);
  // Houses have one pattern and many forms. A true likeness takes under three bytes a corner.
  if (shape && best.bytes.size() > 3 * piece.mesh.vertices.size()) {
    if (EncodedPiece plain = encode_as(piece, dictionary, {});
        plain.bytes.size() < best.bytes.size()) {
      best = std::move(plain);
      shape.reset();
    }
  }
  return tally != nullptr ? encode_as(piece, dictionary, shape, tally) : best;
}

MeshPiece decode_piece(std::string_view bytes, Lod lod, const Dictionary& dictionary) {
  if (lod == kDenseLod) return decode_dense_piece(bytes);
  RangeCoder coder(dictionary.priors, bytes);
  MeshPiece piece = PieceCoder(coder, dictionary).code({.lod = lod}, nullptr);
  if (lod == kSkinLod) piece.skin = code_skin(coder, piece.mesh, nullptr, nullptr);
  return piece;
}

std::string dense_piece(std::string_view dense, std::span<const ObjectId> textures) {
  std::string bytes;
  put_varint(bytes, textures.size());
  std::int64_t last = 0;
  for (const ObjectId texture : textures)
    put_coordinate(bytes, static_cast<std::int64_t>(texture_index(texture)), last);
  return bytes.append(dense);
}

std::string encode_skin(const Mesh& mesh, Skin skin) {
  std::ranges::fill(skin.textures, texture_id(0));
  return encode_piece({{kSkinLod}, mesh, std::move(skin)}, empty_dictionary()).bytes;
}

MeshPiece decode_skin(std::string_view bytes) {
  return decode_piece(bytes, kSkinLod, empty_dictionary());
}

}  // namespace sightline
