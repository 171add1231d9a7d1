#include "common/codec/triangle_source.h"

#include <utility>

namespace sightline {

TriangleSource::TriangleSource(const Mesh& mesh)
    : mesh_(mesh),
      places_(mesh.places()),
      first_out_(mesh.vertices.size(), kNone),
      next_out_(mesh.indices.size()),
      is_taken_(mesh.triangle_count()) {
  for (auto edge = static_cast<Edge>(mesh.indices.size()); edge-- > 0;)
    next_out_[edge] = std::exchange(first_out_[places_[mesh.indices[edge]]], edge);
}

std::optional<TriangleSource::Edge> TriangleSource::take_any() {
  while (untaken_from_ < is_taken_.size() && is_taken_[untaken_from_]) ++untaken_from_;
  if (untaken_from_ == is_taken_.size()) return std::nullopt;
  is_taken_[untaken_from_] = true;
  return static_cast<Edge>(3 * untaken_from_);
}

std::optional<TriangleSource::Edge> TriangleSource::take_across(Edge edge) {
  constexpr int kMostAroundAHub = 64;  // Or the hub of a great fan would take quadratic time.
  const auto place_of = [&](Edge e) { return places_[mesh_.indices[e]]; };
  Edge* link = &first_out_[place_of(next(edge))];
  for (int tries = 0; *link != kNone && tries < kMostAroundAHub;) {
    const Edge other = *link;
    if (is_taken_[other / 3]) {
      *link = next_out_[other];
    } else if (place_of(next(other)) == place_of(edge)) {
      is_taken_[other / 3] = true;
      return other;
    } else {
      link = &next_out_[other];
      ++tries;
    }
  }
  return std::nullopt;
}

}  // namespace sightline
