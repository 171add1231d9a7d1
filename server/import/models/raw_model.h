#pragma once

#include <glm/mat3x3.hpp>

#include <span>

#include "server/import/city_plan.h"

namespace sightline {

/// Stands for a colour that the source does not give. One is then invented from the slope of the
/// face.
constexpr Paint kUnpainted{};

/// What is invented for a level face, and for all of a scan. Where these prove to be ground, they
/// are painted again.
constexpr Paint kInventedLevel = Paint::hex(0x747a81, Material::kSheet);
constexpr Paint kInventedStone = Paint::hex(0xd9cdb5, Material::kSheet);

/// An object as a file has it: polygons, in full precision.
struct RawModel {
  /// A polygon's outline, or one of the holes that follow it.
  struct Loop {
    std::uint32_t end = 0;  // In `corners`.
    bool is_hole = false;
  };

  /// All but its mesh.
  Model about;
  std::vector<Vec3> points;
  std::vector<Paint> paints;  // For each point.
  std::vector<std::uint32_t> corners;
  std::vector<Loop> loops;
  /// For the first so many points.
  std::vector<Mapping> mappings;
  /// The source says that its faces are not to be drawn from behind. Only a scan is believed.
  bool is_one_sided = false;

  std::uint32_t add_point(const Vec3& p, Paint paint, const Mapping& mapping = {});
  Mapping mapping_of(std::size_t point) const {
    return point < mappings.size() ? mappings[point] : Mapping{};
  }
  /// Of the corners added since the last.
  void close_loop(bool is_hole = false);
  /// `along` has a mapping for each of its points, or none.
  void add_ring(const Path& ring, Paint paint, bool is_hole = false,
                std::span<const Mapping> along = {});

  std::span<const std::uint32_t> corners_of(std::size_t loop) const;

  /// Its length is twice the area of the loop.
  Vec3 normal_of(std::size_t loop) const;

  /// Follows a linear map of its points.
  void turn_normals(const glm::dmat3& map);

  /// Makes every polygon face the other way.
  void turn_inside_out();

  /// Whether its roofs face downwards, on the whole.
  bool is_inside_out() const;
};

struct Triangulated {
  Mesh mesh;
  std::size_t doubled_faces = 0;
  std::size_t faces_out_of_range = 0;
  /// Empty unless some face has a picture or smooth normals.
  std::vector<Mapping> mappings;
};

/// Its points must be in scene coordinates. A face that is given twice is taken once, and so are
/// the two sides of a model that is double-sided. A face that its picture cuts out is made clear.
Triangulated triangulate(const RawModel& model);

}  // namespace sightline
