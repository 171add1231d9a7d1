#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "common/geometry/mesh.h"

namespace sightline {

using TriangleKey = std::array<std::array<std::int64_t, 4>, 3>;

/// Equal for two meshes if they have the same painted triangles, in any order.
inline std::vector<TriangleKey> triangles_of(const Mesh& mesh) {
  std::vector<TriangleKey> keys;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    std::array<TriangleKey, 3> turns{};
    for (int turn = 0; turn < 3; ++turn) {
      for (int i = 0; i < 3; ++i) {
        const auto& [p, paint] = mesh.corner(t, (turn + i) % 3);
        turns[turn][i] = {p.x, p.y, p.z, std::bit_cast<std::uint32_t>(paint)};
      }
    }
    keys.push_back(std::ranges::min(turns));
  }
  std::ranges::sort(keys);
  return keys;
}

}  // namespace sightline
