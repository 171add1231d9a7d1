#pragma once

#include "common/geometry/geometry.h"

namespace sightline {

/// Where a scan lies, on a lattice. One that is left empty covers nothing.
struct ScanCover {
  enum class Sample : std::uint8_t { kBeyond, kOpen, kBuilt };

  Vec2 origin{0};
  double spacing = 1;
  glm::ivec2 count{0};
  /// Row by row from the south. What is built may be a house or a tree.
  std::vector<Sample> samples;

  Sample at(const Vec2& p) const;
  bool covers(const Vec2& p) const { return at(p) != Sample::kBeyond; }
  /// As a mesh of the land alone is.
  bool is_bare() const;
  /// A few metres inside its rim, and without its small holes.
  std::vector<Polygon> outline() const;
};

}  // namespace sightline
