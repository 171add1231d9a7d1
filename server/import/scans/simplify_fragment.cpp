#include "server/import/scans/simplify_fragment.h"

#include <meshoptimizer.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "common/disjoint_sets.h"
#include "server/import/scans/seams.h"

namespace sightline {
namespace {

class FragmentSurface {
 public:
  explicit FragmentSurface(std::span<const DenseMesh> inputs) {
    for (std::uint32_t i = 0; i < inputs.size(); ++i) {
      mesh_.append(inputs[i].surface().mesh);
      input_of_.resize(mesh_.vertices.size(), i);
    }
    is_locked_.resize(mesh_.vertices.size());
  }

  void lock_near(std::span<const GridPoint> neighbours, std::int64_t reach_mm) {
    NearPoints outside(reach_mm);
    for (const GridPoint& p : neighbours) outside.add(p, 0);
    const std::vector<bool> is_on_border = on_border(mesh_.indices, mesh_.vertices.size());
    for (std::size_t i = 0; i < is_locked_.size(); ++i)
      is_locked_[i] = is_on_border[i] && outside.nearest(mesh_.vertices[i].position);
  }

  /// Where two inputs do not quite meet, the border of one is drawn to that of the other.
  void weld(std::int64_t reach_mm) {
    std::vector<std::uint32_t> places = mesh_.places();
    for (std::size_t i = 0; i < places.size(); ++i)
      is_locked_[places[i]] = is_locked_[places[i]] || is_locked_[i];
    renumber(places);
    std::iota(places.begin(), places.end(), 0);
    const std::vector<bool> is_on_border = on_border(mesh_.indices, places.size());
    NearPoints fixed(reach_mm);
    for (const bool locked : {true, false}) {
      for (std::uint32_t i = 0; i < places.size(); ++i) {
        if (!is_on_border[i] || is_locked_[i] != locked) continue;
        const auto is_foreign = [&](std::uint32_t other) {
          return input_of_[other] != input_of_[i];
        };
        const auto target =
            locked ? std::nullopt : fixed.nearest(mesh_.vertices[i].position, is_foreign);
        target ? void(places[i] = target->second) : fixed.add(mesh_.vertices[i].position, i);
      }
    }
    renumber(places);
    const std::vector<std::uint32_t> used = used_vertices();
    std::vector<Vertex> vertices;
    std::vector<bool> is_locked;
    for (const std::uint32_t i : used) {
      places[i] = static_cast<std::uint32_t>(vertices.size());
      vertices.push_back(mesh_.vertices[i]);
      is_locked.push_back(is_locked_[i]);
    }
    renumber(places);
    mesh_.vertices = std::move(vertices);
    is_locked_ = std::move(is_locked);
  }

  double simplify(double error_m) {
    if (mesh_.indices.empty()) return 0;
    std::vector<glm::vec3> points;
    for (const Vertex& vertex : mesh_.vertices)
      points.emplace_back(to_metres(vertex.position - mesh_.vertices[0].position));
    // meshoptimizer 0.18 can lock only all borders or none. But it leaves a vertex alone that
    // shares its place with two others.
    for (std::size_t i = 0; i < is_locked_.size(); ++i) {
      if (is_locked_[i]) points.insert(points.end(), 2, glm::vec3(points[i]));
    }
    const float scale = meshopt_simplifyScale(&points[0].x, points.size(), sizeof(glm::vec3));
    float error = 0;
    std::vector<std::uint32_t> indices(mesh_.indices.size());
    indices.resize(meshopt_simplify(indices.data(), mesh_.indices.data(), indices.size(),
                                    &points[0].x, points.size(), sizeof(glm::vec3), 0,
                                    static_cast<float>(error_m) / scale, 0, &error));
    mesh_.indices = std::move(indices);
    return error * scale;
  }

  /// A scan has thousands of crumbs that float by themselves.
  Mesh without_crumbs(double size_m) && {
    DisjointSets parts(mesh_.vertices.size());
    for (std::size_t corner = 0; corner < mesh_.indices.size(); ++corner)
      parts.join(mesh_.indices[corner - corner % 3], mesh_.indices[corner]);
    std::unordered_map<std::uint32_t, Box> bounds;
    for (const std::uint32_t i : used_vertices()) {
      const Vec3 p = to_metres(mesh_.vertices[i].position);
      bounds[parts.find(i)].add(Box{p, p}.grown(is_locked_[i] ? size_m : 0));
    }
    std::vector<std::uint32_t> kept;
    for (std::uint32_t t = 0; t < mesh_.triangle_count(); ++t) {
      if (glm::length(bounds[parts.find(mesh_.indices[std::size_t{3} * t])].size()) >= size_m)
        kept.push_back(t);
    }
    return mesh_.subset(kept);
  }

  /// Those that are not locked. A coarser lattice takes fewer bytes.
  void round_to(std::int64_t step) {
    for (std::size_t i = 0; i < is_locked_.size(); ++i) {
      GridPoint& position = mesh_.vertices[i].position;
      if (!is_locked_[i]) position = (position + step / 2) & -step;
    }
  }

 private:
  /// Triangles that collapse go.
  void renumber(std::span<const std::uint32_t> numbers) {
    std::vector<std::uint32_t> indices;
    for (std::size_t first = 0; first < mesh_.indices.size(); first += 3) {
      const auto at = [&](std::size_t i) { return numbers[mesh_.indices[first + i]]; };
      if (at(0) != at(1) && at(1) != at(2) && at(2) != at(0))
        indices.insert(indices.end(), {at(0), at(1), at(2)});
    }
    mesh_.indices = std::move(indices);
  }

  std::vector<std::uint32_t> used_vertices() const {
    std::vector<bool> is_used(mesh_.vertices.size());
    for (const std::uint32_t index : mesh_.indices) is_used[index] = true;
    std::vector<std::uint32_t> used;
    for (std::uint32_t i = 0; i < is_used.size(); ++i) {
      if (is_used[i]) used.push_back(i);
    }
    return used;
  }

  Mesh mesh_;
  std::vector<std::uint32_t> input_of_;
  std::vector<bool> is_locked_;
};

}  // namespace

Simplified simplify_fragment(std::span<const DenseMesh> inputs,
                             std::span<const GridPoint> neighbours, double error_m) {
  FragmentSurface surface(inputs);
  const std::int64_t reach_mm = to_grid(error_m / 2);
  surface.lock_near(neighbours, reach_mm);
  surface.weld(reach_mm);
  const double reached_m = surface.simplify(error_m);
  surface.round_to(
      static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(reach_mm + 1))));
  return {std::move(surface).without_crumbs(3 * error_m), reached_m};
}

}  // namespace sightline
