#include "common/codec/skin_coder.h"

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>

namespace sightline {
namespace {

using Corners = std::array<SkinVertex, 3>;

/// The mesh coder keeps neither the order of the triangles nor which corner is the first.
class SkinFinder {
 public:
  SkinFinder(const Mesh& mesh, const Skin& skin) : mesh_(mesh), skin_(skin) {
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) triangles_.emplace(key_of(mesh, t), t);
  }

  /// Of the source's triangle that is in the same place as this one, and has not been taken.
  Corners take(const Mesh& coded, std::size_t triangle) {
    for (auto [at, end] = triangles_.equal_range(key_of(coded, triangle)); at != end; ++at) {
      const std::size_t t = at->second;
      for (int turn = 0; turn < 3; ++turn) {
        const auto is_same = [&](int i) {
          return mesh_.corner(t, (i + turn) % 3) == coded.corner(triangle, i);
        };
        if (!is_same(0) || !is_same(1) || !is_same(2)) continue;
        const auto skin = [&](int i) {
          return skin_.vertices[mesh_.indices[3 * t + (i + turn) % 3]];
        };
        triangles_.erase(at);
        return {skin(0), skin(1), skin(2)};
      }
    }
    return {};
  }

 private:
  static std::size_t key_of(const Mesh& mesh, std::size_t t) {
    std::size_t key = 0;
    for (int i = 0; i < 3; ++i) {
      const std::size_t hash = GridPointHash{}(mesh.corner(t, i).position) * 0x9e3779b97f4a7c15;
      key += hash ^ hash >> 29;
    }
    return key;
  }

  const Mesh& mesh_;
  const Skin& skin_;
  std::unordered_multimap<std::size_t, std::size_t> triangles_;
};

class SkinCoder {
 public:
  SkinCoder(RangeCoder& coder, const Mesh& plain)
      : coder_(coder), plain_(plain), newest_(plain.vertices.size(), kNone) {}

  void code_textures(std::vector<ObjectId> textures) {
    const std::uint64_t count = coder_.number(kContext.with(0), textures.size(), 4);
    RangeCoder::require(count <= kMaxSides);
    textures.resize(count, texture_id(0));
    std::int64_t index = 0;
    for (std::size_t i = 0; i < count; ++i) {
      index += coder_.signed_number(kContext.with(1, i == 0),
                                    static_cast<std::int64_t>(texture_index(textures[i])) - index);
      RangeCoder::require(index >= 0 && index < kMaxTextureCount);
      skin.textures.push_back(texture_id(index));
    }
    recent_.resize(count + 1, {kEdges, kEdges});
  }

  void code_triangle(std::size_t t, const Corners& wanted) {
    const bool goes_on = coder_.bit(kContext.with(2, has_gone_on_), wanted[0].side == last_.side);
    has_gone_on_ = goes_on;
    if (!goes_on) {
      const std::uint64_t side = coder_.number(kContext.with(3), wanted[0].side, 3);
      RangeCoder::require(side <= skin.textures.size());
      last_.side = static_cast<std::uint8_t>(side);
    }
    for (int i = 0; i < 3; ++i)
      mesh.indices.push_back(code_corner(i, plain_.indices[3 * t + i], wanted[i]));
  }

  Mesh mesh;
  Skin skin;

 private:
  using Recent = std::array<int, 4>;

  static constexpr Context kContext = Context().with(200);
  static constexpr std::uint32_t kNone = ~0U;
  static constexpr int kMostTries = 12;
  static constexpr int kFarEdge = static_cast<int>(kUvUnits);
  static constexpr Recent kEdges{0, kFarEdge, kFarEdge / 2, -kFarEdge};

  /// As one that its vertex has had on this side, or else afresh.
  std::uint32_t code_corner(int corner, std::uint32_t vertex, const SkinVertex& wanted) {
    std::uint32_t known = newest_[vertex];
    for (int tries = 0; known != kNone && tries < kMostTries; ++tries, known = older_[known]) {
      if (skin.vertices[known].side == last_.side &&
          coder_.bit(kContext.with(4, corner), skin.vertices[known] == wanted)) {
        last_ = skin.vertices[known];
        return known;
      }
    }
    const GridPoint& position = plain_.vertices[vertex].position;
    const GridPoint way = position - std::exchange(last_position_, position);
    for (int axis = 0; axis < 2; ++axis) {
      const Context context = kContext.with(5, axis, way.x == 0 && way.y == 0, way.z == 0);
      last_.uv[axis] = last_.side == 0 ? 0 : code_coordinate(context, axis, wanted.uv[axis]);
    }
    last_.normal = code_bytes(kContext.with(6), last_.normal, wanted.normal);
    last_.tint = code_bytes(kContext.with(7), last_.tint, wanted.tint);
    const auto fresh = static_cast<std::uint32_t>(mesh.vertices.size());
    older_.push_back(std::exchange(newest_[vertex], fresh));
    mesh.vertices.push_back(plain_.vertices[vertex]);
    skin.vertices.push_back(last_);
    return fresh;
  }

  /// The corners of a wall share their columns and rows, which are often the texture's edges.
  int code_coordinate(Context context, int axis, int wanted) {
    Recent& recent = recent_[last_.side][axis];
    const int age = coder_.choice(
        context.with(0), static_cast<int>(std::ranges::find(recent, wanted) - recent.begin()),
        std::ssize(kEdges) + 1);
    if (age == std::ssize(recent)) {
      const std::int64_t value =
          recent[0] + coder_.signed_number(kContext.with(8, axis), wanted - recent[0]);
      RangeCoder::require(std::abs(value) <= kMaxUv);
      recent.back() = static_cast<int>(value);
    }
    const std::span newer = std::span(recent).first(std::min<std::size_t>(age + 1, recent.size()));
    std::rotate(newer.begin(), newer.end() - 1, newer.end());
    return recent[0];
  }

  template <typename Bytes>
  Bytes code_bytes(Context context, Bytes last, Bytes wanted) {
    if (coder_.bit(context.with(0), wanted == last)) return last;
    for (int i = 0; i < Bytes::length(); ++i) {
      last[i] = static_cast<typename Bytes::value_type>(
          last[i] + coder_.signed_number(context.with(1, i), wanted[i] - last[i]));
    }
    return last;
  }

  RangeCoder& coder_;
  const Mesh& plain_;
  /// Lists of the new vertices that each plain one has become.
  std::vector<std::uint32_t> newest_;
  std::vector<std::uint32_t> older_;
  /// For each side and axis, the newest first.
  std::vector<std::array<Recent, 2>> recent_;
  SkinVertex last_;
  GridPoint last_position_{0};
  bool has_gone_on_ = false;
};

}  // namespace

Skin code_skin(RangeCoder& coder, Mesh& mesh, const Mesh* source, const Skin* source_skin) {
  std::optional<SkinFinder> finder;
  if (source != nullptr) finder.emplace(*source, *source_skin);
  SkinCoder result(coder, mesh);
  result.code_textures(finder ? source_skin->textures : std::vector<ObjectId>());
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
    result.code_triangle(t, finder ? finder->take(mesh, t) : Corners{});
  mesh = std::move(result.mesh);
  return std::move(result.skin);
}

}  // namespace sightline
