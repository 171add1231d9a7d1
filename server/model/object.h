#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// A footprint raised to a plane, which may slope.
struct Prism {
  Polygon footprint;
  double bottom = 0;
  /// At the footprint's first point.
  double top = 0;
  /// The gradient of the top.
  Vec2 rise{0};
  /// Only its sides are opaque. Its one ring then runs along some walls and back, and encloses
  /// nothing.
  bool is_wall = false;
  /// It stands within the footprint of another occluder of its object, and only hides more: the
  /// ridge of a roof. Nobody can walk into it.
  bool is_ridge = false;

  bool is_level() const { return rise == Vec2(0); }
  double top_at(const Vec2& p) const {
    return is_level() ? top : top + glm::dot(rise, p - footprint[0][0]);
  }

  double lowest_top() const {
    if (is_level()) return top;
    double lowest = top;
    for (const Vec2& p : footprint.front()) lowest = std::min(lowest, top_at(p));
    return lowest;
  }
};

/// A prism that stands on the ground and lies wholly inside drawn, opaque geometry; or a chain of
/// walls.
using Occluder = Prism;

/// A drawn wall is this near to its occluder, in plan, as its corners are rounded to the grid. To
/// move a wall is to move the eye and the target the other way, so regions and envelopes grow by as
/// much.
constexpr double kWallToleranceM = 0.003;

/// The values are stored in .city files.
enum class ObjectKind : std::uint8_t { kBuilding = 0, kGround = 1, kTree = 2 };

/// A simpler form of an object. It contains the same occluders, and stays within the same envelope.
struct CoarseLevel {
  std::uint32_t vertices = 0;
  std::uint32_t triangles = 0;
  /// About the size of what it leaves out.
  float error_m = 0;
  /// All that the full form adds is on the walls of the object's occluders, if it has any.
  bool lacks_only_facades = false;
};

/// Of a part of a scan. Its one stored mesh is a DenseMesh, which has its skin too.
struct DenseInfo {
  /// With its seams, as a client that takes textures has them.
  std::uint32_t skinned_vertices = 0;
  /// What a walker cannot pass. They hide nothing.
  std::vector<Prism> obstacles;
};

struct SkinInfo;

/// What the server keeps in memory about a thing that is sent and drawn. Its mesh stays on disk.
struct Object {
  ObjectKind kind = ObjectKind::kBuilding;
  Box bounds;
  std::uint32_t vertices = 0;
  std::uint32_t triangles = 0;
  std::vector<Occluder> occluders;
  /// Together they contain the mesh, more tightly than its bounds. There may be none.
  std::vector<Prism> envelope;
  std::optional<CoarseLevel> coarse;
  /// By an edit. It keeps its id and its sizes, since clients may still hold it.
  bool is_removed = false;
  /// Null unless it has textures or smooth normals; see side.h.
  std::shared_ptr<const SkinInfo> skin;
  std::shared_ptr<const DenseInfo> dense;

  /// What a walker cannot pass.
  const std::vector<Prism>& obstacles() const { return dense ? dense->obstacles : occluders; }
  bool has_solid() const { return !std::ranges::all_of(occluders, &Prism::is_wall); }
  void mark_removed() {
    *this = {kind, bounds, vertices, triangles, {}, {}, coarse, true, skin, dense};
  }
};

}  // namespace sightline
