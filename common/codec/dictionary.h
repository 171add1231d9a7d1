#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/codec/range_coder.h"
#include "common/geometry/mesh.h"

namespace sightline {

/// What the pieces of one scene have in common. It is sent once, and they are coded against it. Any
/// dictionary can code any piece; a good one only makes them shorter.
struct Dictionary {
  static constexpr std::size_t kMaxPaints = 255;
  static constexpr std::size_t kMaxShapes = 32;
  static constexpr std::size_t kMaxShapeTriangles = 4096;

  GridPoint centre{0};
  std::vector<Paint> palette;
  /// For instances. The first vertex of each is at the origin.
  std::vector<Mesh> shapes;
  Priors priors;

  std::string encode() const;
  /// Safe on any input: throws Error if it is malformed.
  static Dictionary decode(std::string_view bytes);
};

}  // namespace sightline
