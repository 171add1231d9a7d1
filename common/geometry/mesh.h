#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// How a surface answers light. A renderer draws any value that it does not know as matte.
enum class Material : std::uint8_t {
  kMatte,
  kGlass,
  kWater,
  kFoliage,
  /// Matte, and seen from both sides: other people's meshes are not always closed or wound outward.
  kSheet,
  /// The same, and transparent.
  kClearSheet,
  /// As kMatte and kSheet, for a colour that comes from a photograph and so is lit already.
  kPhoto,
  kPhotoSheet,
};

/// An sRGB colour and a material.
struct Paint {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
  Material material = Material::kMatte;

  /// From 0xRRGGBB.
  static constexpr Paint hex(std::uint32_t rgb, Material material = Material::kMatte) {
    return {static_cast<std::uint8_t>(rgb >> 16), static_cast<std::uint8_t>(rgb >> 8),
            static_cast<std::uint8_t>(rgb), material};
  }

  /// The same paint, darker below a `factor` of one and lighter above.
  Paint shaded(double factor) const;

  bool is_two_sided() const {
    return material == Material::kSheet || material == Material::kClearSheet ||
           material == Material::kPhotoSheet;
  }
  bool is_photo() const {
    return material == Material::kPhoto || material == Material::kPhotoSheet;
  }

  bool operator==(const Paint&) const = default;
};

struct Vertex {
  GridPoint position;
  Paint paint;

  bool operator==(const Vertex&) const = default;
};

/// Triangles, anticlockwise from outside. Faces are flat, so there are no normals to store.
struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<std::uint32_t> indices;

  std::size_t triangle_count() const { return indices.size() / 3; }
  const Vertex& corner(std::size_t triangle, int i) const {
    return vertices[indices[3 * triangle + i]];
  }
  void append(const Mesh& other, const GridPoint& shift = GridPoint(0));
  Box bounds() const;

  /// Points outward, and is as long as the triangle has square metres.
  Vec3 area_vector(std::size_t triangle) const;

  /// For each vertex, the first that is at the same position.
  std::vector<std::uint32_t> places() const;

  /// Those triangles, with only the vertices that they use.
  Mesh subset(std::span<const std::uint32_t> triangles) const;
};

/// What a held object counts for against a client's memory budget: its vertex and index buffers,
/// and a flat allowance for bookkeeping. Part of the protocol.
constexpr std::uint64_t memory_cost(std::uint64_t vertices, std::uint64_t triangles) {
  return 16 * vertices + 12 * triangles + 256;
}

}  // namespace sightline
