#include "common/geometry/mesh.h"

#include <algorithm>
#include <bit>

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

Vec3 Mesh::area_vector(std::size_t triangle) const {
  const auto edge = [&](int i) {
    return to_metres(corner(triangle, i).position - corner(triangle, 0).position);
  };
  return glm::cross(edge(1), edge(2)) / 2.0;
}

std::vector<std::uint32_t> Mesh::places() const {
  constexpr std::uint32_t kFree = ~0U;
  std::vector<std::uint32_t> table(std::bit_ceil(2 * vertices.size() + 1), kFree);
  std::vector<std::uint32_t> places(vertices.size());
  for (std::uint32_t i = 0; i < vertices.size(); ++i) {
    std::size_t slot = GridPointHash{}(vertices[i].position) * 0x9e3779b97f4a7c15 >> 32;
    for (slot &= table.size() - 1;
         table[slot] != kFree && vertices[table[slot]].position != vertices[i].position;)
      slot = (slot + 1) & (table.size() - 1);
    places[i] = table[slot] = std::min(table[slot], i);
  }
  return places;
}

Mesh Mesh::subset(std::span<const std::uint32_t> triangles) const {
  // Only the span of vertices that is used, as a small part of a large mesh is often asked for.
  std::uint32_t first = ~0U;
  std::uint32_t last = 0;
  Mesh part;
  for (const std::size_t t : triangles) {
    for (const std::uint32_t index : std::span(indices).subspan(3 * t, 3)) {
      part.indices.push_back(index);
      first = std::min(first, index);
      last = std::max(last, index);
    }
  }
  std::vector<std::uint32_t> numbers(triangles.empty() ? 0 : last - first + 1);  // From 1.
  for (std::uint32_t& index : part.indices) {
    std::uint32_t& number = numbers[index - first];
    if (number == 0) {
      part.vertices.push_back(vertices[index]);
      number = static_cast<std::uint32_t>(part.vertices.size());
    }
    index = number - 1;
  }
  return part;
}

Box Mesh::bounds() const {
  if (vertices.empty()) return {};
  GridPoint low = vertices.front().position;
  GridPoint high = low;
  for (const Vertex& vertex : vertices) {
    low = glm::min(low, vertex.position);
    high = glm::max(high, vertex.position);
  }
  return {to_metres(low), to_metres(high)};
}

}  // namespace sightline
