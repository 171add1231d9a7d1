#include "common/geometry/mesh.h"

#include <algorithm>

namespace sightline {

Paint Paint::shaded(double factor) const {
  const auto scale = [&](std::uint8_t channel) {
    return static_cast<std::uint8_t>(std::clamp(channel * factor, 0.0, 255.0));
  };
  return {scale(red), scale(green), scale(blue), material};
}

void Mesh::append(const Mesh& other, const GridPoint& shift) {
  const auto base = static_cast<std::uint32_t>(vertices.size());
  for (const Vertex& vertex : other.vertices)
    vertices.push_back({vertex.position + shift, vertex.paint});
  for (const std::uint32_t index : other.indices) indices.push_back(base + index);
}

Box Mesh::bounds() const {
  Box box;
  for (const Vertex& vertex : vertices) box.add(to_metres(vertex.position));
  return box;
}

}  // namespace sightline
