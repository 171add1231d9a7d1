#include "server/levels/facade_pieces.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr double kFlushM = 0.08;
constexpr double kSillM = 0.25;
/// The cosine of 10°, so there are at most 36 sides.
constexpr double kSameSide = 0.985;
/// The cosine of 2°.
constexpr double kParallel = 0.9994;

struct Bin {
  /// Zero for what stands out.
  Vec3 normal{0};
  double shape_m = 0;
  std::vector<std::uint32_t> triangles;
};

class Walls {
 public:
  explicit Walls(const Mesh& solid) {
    for (std::size_t t = 0; t < solid.triangle_count(); ++t) {
      if (solid.area_vector(t).z != 0) continue;
      const auto at = [&](int i) { return Vec2(to_metres(solid.corner(t, i).position)); };
      spans_.push_back(
          {at(0), at(0) == at(1) ? at(2) : at(1), glm::normalize(Vec2(solid.area_vector(t)))});
    }
  }

  /// Detail comes wall by wall, so the search begins where the last one ended.
  bool is_flush(const Vec2& p, const Vec2& normal) {
    for (std::size_t tried = 0; tried < spans_.size();
         ++tried, last_ = (last_ + 1) % spans_.size()) {
      const auto& [from, to, outward] = spans_[last_];
      if (glm::dot(normal, outward) > kParallel &&
          glm::distance(p, closest_on_segment(p, from, to)) <= kFlushM)
        return true;
    }
    return false;
  }

 private:
  std::vector<std::array<Vec2, 3>> spans_;
  std::size_t last_ = 0;
};

/// Its least height: leaving out a strip errs by its width, however long it is.
double width_of(const Mesh& mesh, std::size_t t) {
  double longest = 1e-3;
  for (int i = 0; i < 3; ++i) {
    longest = std::max(longest, glm::length(to_metres(mesh.corner(t, i).position -
                                                      mesh.corner(t, (i + 1) % 3).position)));
  }
  return 2 * glm::length(mesh.area_vector(t)) / longest;
}

/// One past the last of the triangles that hang together with `first`, and follow it.
std::uint32_t end_of_run(const Mesh& mesh, std::uint32_t first,
                         std::vector<std::uint32_t>& run_of) {
  for (std::uint32_t t = first; t < mesh.triangle_count(); ++t) {
    const auto corners = std::span(mesh.indices).subspan(std::size_t{3} * t, 3);
    if (t > first && std::ranges::none_of(corners, [&](auto v) { return run_of[v] == first; }))
      return t;
    for (const std::uint32_t vertex : corners) run_of[vertex] = first;
  }
  return static_cast<std::uint32_t>(mesh.triangle_count());
}

}  // namespace

std::vector<MeshPiece> facade_pieces(const Mesh& solid, const Mesh& detail, double error_m) {
  Walls walls(solid);
  std::vector<Bin> bins(2);  // Cornices and sills; then the sides.
  std::vector<std::uint32_t> run_of(detail.vertices.size(), ~0U);
  for (std::uint32_t first = 0, stop = 0; first < detail.triangle_count(); first = stop) {
    stop = end_of_run(detail, first, run_of);
    const Vec3 normal = glm::normalize(detail.area_vector(first));
    const auto at = [&](int i) { return Vec2(to_metres(detail.corner(first, i).position)); };
    bool is_flat = normal.z == 0;
    double width = 0;
    for (std::uint32_t t = first; t < stop; ++t) {
      is_flat = is_flat && glm::dot(normal, glm::normalize(detail.area_vector(t))) > kSameSide;
      width = std::max(width, width_of(detail, t));
    }
    auto bin = bins.begin() + (width > kSillM ? 0 : 1);
    if (is_flat && walls.is_flush((at(0) + at(1) + at(2)) / 3.0, normal)) {
      width = kFlushM;
      bin = std::ranges::find_if(
          bins, [&](const Bin& side) { return glm::dot(side.normal, normal) > kSameSide; });
      if (bin == bins.end()) bin = bins.insert(bin, {normal});
    }
    bin->shape_m = std::max(bin->shape_m, width);
    for (std::uint32_t t = first; t < stop; ++t) bin->triangles.push_back(t);
  }

  std::vector<MeshPiece> pieces;
  for (const Bin& bin : bins) {
    if (bin.triangles.empty()) continue;
    const Deviation deviation{std::min(bin.shape_m, error_m), bin.normal == Vec3(0) ? 0 : error_m};
    pieces.push_back(
        {{static_cast<Lod>(pieces.size() + 1), 0, false, deviation}, detail.subset(bin.triangles)});
  }
  return pieces;
}

}  // namespace sightline
