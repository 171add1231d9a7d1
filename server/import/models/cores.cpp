#include "server/import/models/cores.h"

#include "common/disjoint_sets.h"
#include "common/error.h"
#include "common/parallel.h"
#include "server/import/models/cracks.h"
#include "server/import/models/headroom.h"
#include "server/import/models/model_index.h"
#include "server/import/region.h"

namespace sightline {
namespace {

constexpr double kVoxelM = 0.25;
constexpr double kLeastCoreM2 = 4;
/// In a scan the ground curves up into the walls, and is a part of what encloses them.
constexpr double kApronM = 5;

/// Ground that is put into voxels at once. A volume belongs to the window that has its middle in
/// `own`.
struct Window {
  Rect area;
  Rect own;
  /// Which of the clusters of candidates it is for.
  std::uint32_t cluster;
};

struct Core {
  std::uint32_t model;
  Occluder prism;
};

/// Models that touch are looked at together, but a whole town in parts that overlap.
std::vector<Window> windows_for(std::span<const std::uint32_t> candidates, const Scene& index,
                                std::vector<std::uint32_t>& cluster_of) {
  constexpr double kOwnSideM = 300;
  constexpr double kMarginM = 100;
  DisjointSets touching(index.objects().size());
  for (const std::uint32_t model : candidates) cluster_of[model] = 0;
  for (const std::uint32_t model : candidates) {
    for (const ObjectId id : index.near(plan(index[ObjectId{model}].bounds), kVoxelM)) {
      if (cluster_of[index_of(id)] == 0) touching.join(model, index_of(id));
    }
  }
  std::map<std::uint32_t, Rect> clusters;
  for (const std::uint32_t model : candidates)
    clusters[cluster_of[model] = touching.find(model)].add(
        plan(index[ObjectId{model}].bounds).grown(kApronM));

  std::vector<Window> windows;
  for (const auto& [cluster, area] : clusters) {
    const glm::ivec2 count = glm::max(glm::ceil((area.size() - 2 * kMarginM) / kOwnSideM), 1.0);
    for (int i = 0; i < count.x * count.y; ++i) {
      const Vec2 corner =
          area.min + area.size() / Vec2(count) * Vec2(glm::ivec2{i % count.x, i / count.x});
      const Rect own{corner, corner + area.size() / Vec2(count)};
      windows.push_back(
          {{glm::max(own.min - kMarginM, area.min), glm::min(own.max + kMarginM, area.max)},
           own,
           cluster});
    }
  }
  return windows;
}

std::vector<Corners> opaque_triangles_in(const Rect& area, const std::vector<Model>& models,
                                         std::span<const std::uint32_t> scans, const Scene& index) {
  std::vector<Corners> triangles;
  std::vector<GridTriangle> scanned;

  for (const ObjectId id : index.near(area, 0)) {
    const Mesh& mesh = models[index_of(id)].mesh;
    const bool is_scan = std::ranges::binary_search(scans, index_of(id));
    for (std::size_t t = 0; t < mesh.triangle_count() && index[id].kind != ObjectKind::kTree; ++t) {
      const auto is_clear = [&](int i) {
        return mesh.corner(t, i).paint.material == Material::kClearSheet;
      };
      const Corners triangle = corners_of(mesh, t);
      if (is_clear(0) || is_clear(1) || is_clear(2) ||
          !area.overlaps(plan(Shard(triangle).bounds())))
        continue;
      triangles.push_back(triangle);
      if (is_scan)
        scanned.push_back({to_grid(triangle[0]), to_grid(triangle[1]), to_grid(triangle[2])});
    }
  }
  for (const auto& [a, b, c] : covers_for_pinholes(scanned))
    triangles.push_back({to_metres(a), to_metres(b), to_metres(c)});
  return triangles;
}

/// Cells that are joined and enclosed, in order of index.
class Volume {
 public:
  Volume(const Raster& raster, const std::vector<float>& headroom, std::vector<std::uint32_t> cells)
      : raster_(raster), headroom_(headroom), cells_(std::move(cells)) {
    std::ranges::sort(cells_);
    for (const std::uint32_t cell : cells_) bounds.add(square_of(cell));
  }

  /// A few points just under its roof.
  std::vector<Vec3> viewpoints() const {
    constexpr std::size_t kCount = 8;
    std::vector<Vec3> points;
    for (std::size_t i = 0; i < kCount; ++i) {
      const std::uint32_t cell = cells_[(2 * i + 1) * cells_.size() / (2 * kCount)];
      points.emplace_back(square_of(cell).centre(), headroom_[cell]);
    }
    return points;
  }

  /// From the top down, a level wherever there is clearly more to stand under than at the last.
  std::vector<Occluder> prisms(double ground_z, double limit) const {
    constexpr double kLeastStepM = 1;
    constexpr std::size_t kMostLevels = 10;
    std::vector<float> heights(cells_.size());
    std::ranges::transform(cells_, heights.begin(),
                           [&](std::uint32_t cell) { return headroom_[cell]; });
    std::ranges::sort(heights, std::greater{});
    std::vector<double> levels;
    for (std::size_t step = 1; step <= kMostLevels; ++step) {
      const double z = std::min<double>(
          heights[(heights.size() - 1) * (100 * step - 20) / (100 * kMostLevels)], limit);
      if (z < ground_z + 2) break;
      if (!levels.empty() && levels.back() - z < kLeastStepM) levels.pop_back();
      levels.push_back(z);
    }
    std::vector<Occluder> all;
    for (const double z : levels) {
      for (Polygon& footprint : footprints_at(z)) {
        if (signed_area(footprint.front()) >= kLeastCoreM2)
          all.push_back({std::move(footprint), 0, snap(z - 0.01)});
      }
    }
    return all;
  }

  Rect bounds;

 private:
  Rect square_of(std::uint32_t cell) const {
    return {snap(raster_.corner_of(raster_.cell_of(cell))),
            snap(raster_.corner_of(raster_.cell_of(cell) + 1))};
  }

  std::vector<Polygon> footprints_at(double z) const {
    std::vector<Rect> rows;
    for (const std::uint32_t cell : cells_) {
      if (headroom_[cell] < z) continue;
      const Rect square = square_of(cell);
      const bool goes_on =
          !rows.empty() && rows.back().min.y == square.min.y && rows.back().max.x == square.min.x;
      goes_on ? rows.back().add(square) : rows.push_back(square);
    }
    std::vector<Region> parts;
    parts.reserve(rows.size());
    for (const Rect& row : rows) parts.emplace_back(Polygon{corners_of(row)});
    return Region::union_of(std::move(parts)).simplified_inwards(raster_.step).polygons();
  }

  const Raster& raster_;
  const std::vector<float>& headroom_;
  std::vector<std::uint32_t> cells_;
};

std::vector<Volume> volumes_in(const Raster& raster, const std::vector<float>& headroom) {
  std::vector<Volume> volumes;
  std::vector<bool> is_taken(headroom.size());
  for (std::uint32_t start = 0; start < headroom.size(); ++start) {
    std::vector<std::uint32_t> cells;
    const auto take = [&](std::uint32_t cell) {
      if (is_taken[cell] || !std::isfinite(headroom[cell])) return;
      is_taken[cell] = true;
      cells.push_back(cell);
    };
    take(start);
    for (std::size_t done = 0; done < cells.size();) raster.for_each_neighbour(cells[done++], take);
    if (static_cast<double>(cells.size()) * raster.step * raster.step >= kLeastCoreM2)
      volumes.emplace_back(raster, headroom, std::move(cells));
  }
  return volumes;
}

/// The model whose bounds hold the most of the prism.
std::optional<std::uint32_t> owner_of(const Occluder& prism, const Scene& index) {
  const Rect area = bounds_of(prism.footprint.front());
  IdSet near = index.near(area, 0);
  std::erase_if(near, [&](ObjectId id) { return index[id].kind != ObjectKind::kBuilding; });
  if (near.empty()) return std::nullopt;
  return index_of(std::ranges::max(
      near, {}, [&](ObjectId id) { return volume_within(prism, index[id].bounds); }));
}

void draw(const Occluder& prism, Mesh& mesh) {
  Paint paint = mesh.vertices.front().paint;
  paint.material = Material::kSheet;
  MeshBuilder core;
  for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
    core.face({{a, prism.bottom}, {b, prism.bottom}, {b, prism.top}, {a, prism.top}}, paint);
  });
  for (const auto& [a, b, c] : triangulate(prism.footprint))
    core.face({{a, prism.top}, {b, prism.top}, {c, prism.top}}, paint);
  mesh.append(std::move(core).finish());
}

}  // namespace

void add_cores(CityPlan& plan, std::span<const std::uint32_t> candidates,
               std::span<const std::uint32_t> scans, const Footing& footing) {
  const Scene index = index_models(plan.models);
  std::vector<std::uint32_t> cluster_of(plan.models.size(), ~0U);
  const std::vector<Window> windows = windows_for(candidates, index, cluster_of);

  std::vector<std::vector<Core>> cores(windows.size());
  parallel_for(windows.size(), hardware_threads(), [&](std::size_t i) {
    const Raster raster(windows[i].area, kVoxelM, kInfinity);
    const std::vector<Corners> triangles =
        opaque_triangles_in(windows[i].area, plan.models, scans, index);
    if (triangles.empty()) return;
    const std::vector<float> headroom = enclosed_headroom(raster, triangles, footing.walked());
    for (const Volume& volume : volumes_in(raster, headroom)) {
      if (!windows[i].own.contains(volume.bounds.centre())) continue;
      const auto [lowest, highest] = footing.walked().range_over(volume.bounds);
      const double limit = height_without_gaps(
          opaque_triangles_in(volume.bounds.grown(kApronM), plan.models, scans, index),
          volume.viewpoints(), highest);
      try {
        for (Occluder& prism : volume.prisms(lowest, limit)) {
          prism.bottom = footing.bottom_under(bounds_of(prism.footprint.front()));
          const std::optional<std::uint32_t> owner = owner_of(prism, index);
          if (owner && cluster_of[*owner] == windows[i].cluster && prism.top > prism.bottom)
            cores[i].push_back({*owner, std::move(prism)});
        }
      } catch (const Error&) {
        // GEOS gave up, and so there is doubt.
      }
    }
  });
  for (std::vector<Core>& found : cores) {
    for (auto& [model, prism] : found) {
      draw(prism, plan.models[model].mesh);
      plan.models[model].occluders.push_back(std::move(prism));
      ++plan.notes["hidden cores added inside rough or leaning surfaces, as occluders"];
    }
  }
}

}  // namespace sightline
