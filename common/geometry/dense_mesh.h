// A part of a scan: thousands of small triangles under a few photographs.
#pragma once

#include <array>

#include "common/geometry/skin.h"

namespace sightline {

/// The way that a flat image is laid over a chart, as by a slide projector.
struct Projector {
  /// Each is a small whole vector, that leads out of the surface.
  static constexpr int kReach = 3;
  using Direction = glm::ivec3;

  static Direction direction_nearest(const Vec3& normal);
  explicit Projector(const Direction& direction);

  /// Unit vectors. Walls come out upright.
  Vec3 right;
  Vec3 down;
  Vec3 out;
};

struct DenseMesh {
  /// Places in a texture are whole numbers, with so many to a texel.
  static constexpr int kStepsEachTexel = 4;

  /// Triangles that are dressed in one way.
  struct Chart {
    enum class Kind : std::uint8_t {
      /// Its places in the texture follow from its shape, and cost nothing to send.
      kProjected,
      /// Each corner has a place of its own.
      kMapped,
      /// It has only the paint of its vertices.
      kPlain,
      /// Not a part of the surface, but an occluder hidden beneath it.
      kCore,
    };
    Kind kind = Kind::kPlain;
    /// In `sides`, for the first two kinds.
    std::uint8_t side = 0;
    /// If it is projected: from where, and the texel that `origin` falls on.
    Projector::Direction direction{0};
    glm::ivec2 offset{0};

    bool is_textured() const { return kind == Kind::kProjected || kind == Kind::kMapped; }
  };

  struct Side {
    glm::ivec2 texture_size{0};
    /// What shows until the texture has come.
    Texel colour{0};
  };

  /// Its vertices all have one material, and no two have one position.
  Mesh mesh;
  /// False if they have only the material.
  bool has_colours = true;
  std::vector<Chart> charts;
  /// For each triangle.
  std::vector<std::uint32_t> chart_of;
  /// For each corner, as `mesh.indices` are; or none, if no chart is mapped.
  std::vector<glm::ivec2> places;
  std::vector<Side> sides;
  Texel core_colour{128};
  GridPoint origin{0};
  /// Of the projected charts.
  std::uint32_t texel_micrometres = 0;

  const Chart& chart(std::size_t triangle) const { return charts[chart_of[triangle]]; }
  /// Where a corner of a textured triangle is in its texture, in texels from the top left.
  Vec2 texel_of(std::size_t corner, const Projector& projector) const;

  /// Without its cores.
  DenseMesh surface() const;

  /// As it is drawn, with a vertex for each side of a seam. The textures are all the first.
  std::pair<Mesh, Skin> skinned() const;
};

}  // namespace sightline
