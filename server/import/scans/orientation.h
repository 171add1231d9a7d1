#pragma once

#include <map>
#include <unordered_map>

#include "common/geometry/mesh.h"

namespace sightline {

/// Finds the parts of one surface that face the other way from the rest. Two parts agree if their
/// normals do, where they meet. Their edges would not tell, as tiles may overlap, or miss by a
/// little.
class Orientation {
 public:
  /// Parts are numbered from 0, in the order of these calls.
  void add(const Mesh& part);

  /// For each part, whether to turn it over. The most triangles stay as they are.
  std::vector<bool> strays() const;

 private:
  struct Witness {
    std::uint32_t part;
    glm::vec3 normal;
  };

  /// For each small cube, the first vertex there that is on a border.
  std::unordered_map<GridPoint, Witness, GridPointHash> witnesses_;
  /// For two parts: the places where they agree, less those where they do not.
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> votes_;
  std::vector<std::size_t> triangles_;
};

}  // namespace sightline
