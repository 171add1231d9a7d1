#include "server/import/scans/orientation.h"

#include <algorithm>

#include "common/disjoint_sets.h"
#include "server/import/scans/seams.h"

namespace sightline {

void Orientation::add(const Mesh& part) {
  constexpr std::int64_t kCubeBits = 7;  // 13 cm.
  const auto number = static_cast<std::uint32_t>(triangles_.size());
  triangles_.push_back(part.triangle_count());
  const std::vector<std::uint32_t> places = part.places();
  std::vector<std::uint32_t> indices;
  std::vector<Vec3> normals(places.size(), Vec3(0));
  for (const std::uint32_t index : part.indices) {
    normals[places[index]] += part.area_vector(indices.size() / 3);
    indices.push_back(places[index]);
  }
  const std::vector<bool> is_on_border = on_border(indices, places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!is_on_border[i] || normals[i] == Vec3(0)) continue;
    const Witness own{number, glm::normalize(normals[i])};
    const Witness& first =
        witnesses_.try_emplace(part.vertices[i].position >> kCubeBits, own).first->second;
    const float cosine = glm::dot(first.normal, own.normal);
    if (first.part != number && std::abs(cosine) > 0.5F)
      votes_[{first.part, number}] += cosine > 0 ? 1 : -1;
  }
}

/// Item 2i is part i as it is, and 2i + 1 the same turned over. The surest pairs are joined first.
std::vector<bool> Orientation::strays() const {
  std::vector<std::pair<std::pair<std::uint32_t, std::uint32_t>, int>> pairs(votes_.begin(),
                                                                             votes_.end());
  std::ranges::stable_sort(pairs, std::greater{},
                           [](const auto& pair) { return std::abs(pair.second); });
  DisjointSets alike(2 * triangles_.size());
  for (const auto& [parts, votes] : pairs) {
    const std::uint32_t a = 2 * parts.first;
    const std::uint32_t b = 2 * parts.second + (votes < 0 ? 1 : 0);
    if (std::abs(votes) < 2 || alike.find(a) == alike.find(b ^ 1)) continue;
    alike.join(a, b);
    alike.join(a ^ 1, b ^ 1);
  }
  std::vector<std::size_t> kept(2 * triangles_.size());
  for (std::uint32_t i = 0; i < triangles_.size(); ++i) kept[alike.find(2 * i)] += triangles_[i];
  std::vector<bool> strays(triangles_.size());
  for (std::uint32_t i = 0; i < triangles_.size(); ++i)
    strays[i] = kept[alike.find(2 * i + 1)] > kept[alike.find(2 * i)];
  return strays;
}

}  // namespace sightline
