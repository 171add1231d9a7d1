#include "server/import/scans/scan_solids.h"

#include <bit>

#include "common/error.h"
#include "common/parallel.h"
#include "server/import/models/raster.h"
#include "server/import/region.h"
#include "server/import/scans/scan_spool.h"

namespace sightline {
namespace {

constexpr double kColumnM = 0.5;
/// Air that gets in through a hole is followed for so many columns. A flaw then spoils only what is
/// near it, and what has no ground beneath it, as a footbridge may not, is seen to be open.
constexpr int kLeakReach = 8;

/// The surfaces over one small square.
struct SurfaceColumn {
  static constexpr double kVoxelM = 0.3;

  float ground = 0;
  /// A bit for each voxel from the ground up. The first and the last take all beyond them.
  std::uint64_t voxels = 0;
  float lowest = std::numeric_limits<float>::infinity();
  float highest = -std::numeric_limits<float>::infinity();
  /// The piece that has the lowest.
  std::uint32_t owner = ~0U;
  /// How high no air gets beneath the lowest.
  float sealed = 0;

  int voxel_at(double z) const {
    return static_cast<int>(std::clamp((z - ground) / kVoxelM, 0.0, 63.0));
  }

  /// Where the surface that begins at the lowest ends.
  double top_of_first() const {
    const int first = std::countr_zero(voxels);
    const int end = voxels == 0 ? 0 : first + std::countr_one(voxels >> first);
    return end == 64 ? highest : ground + end * kVoxelM;
  }

  /// From over the knee to the head.
  bool is_in_the_way() const {
    constexpr std::uint64_t kBody = 0b111100;
    return voxels != 0 && ((voxels & kBody) != 0 || std::countr_zero(voxels) > 1);
  }
};

class SurfaceColumns {
 public:
  SurfaceColumns(const Rect& area, const CityPlan& plan)
      : raster_(area, kColumnM, kInfinity), columns_(raster_.cell_count()) {
    for (std::uint32_t i = 0; i < columns_.size(); ++i)
      columns_[i].ground = static_cast<float>(plan.info.ground().height_at(square_of(i).centre()));
    for (const std::size_t piece : plan.scan->near(area)) {
      const Mesh mesh = plan.scan->load(piece).mesh;
      for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
        add(corners_of(mesh, t), static_cast<std::uint32_t>(piece));
    }
    for (SurfaceColumn& column : columns_)
      column.sealed = column.voxels != 0 ? column.lowest : column.ground;
    for (std::uint32_t i = 0; i < columns_.size(); ++i) let_in_air(i);
  }

  const SurfaceColumn& operator[](std::uint32_t i) const { return columns_[i]; }
  Rect square_of(std::uint32_t i) const {
    return {raster_.corner_of(raster_.cell_of(i)), raster_.corner_of(raster_.cell_of(i) + 1)};
  }

  /// Row by row.
  template <typename Visit>
  void for_each_in(const Rect& area, const Visit& visit) const {
    const glm::ivec2 first = glm::max(raster_.cell_at(area.min), 0);
    const glm::ivec2 last = glm::min(raster_.cell_at(area.max), raster_.size - 1);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) visit(raster_.index_of({x, y}));
    }
  }

 private:
  void add(const Corners& triangle, std::uint32_t piece) {
    const auto mark = [&](std::uint32_t i, double low, double high) {
      SurfaceColumn& column = columns_[i];
      column.voxels |= (~0ULL >> (63 - column.voxel_at(high))) & (~0ULL << column.voxel_at(low));
      column.highest = std::max(column.highest, static_cast<float>(high));
      if (low >= column.lowest) return;
      column.lowest = static_cast<float>(low);
      column.owner = piece;
    };
    const auto& [a, b, c] = triangle;
    const Box box{glm::min(a, glm::min(b, c)), glm::max(a, glm::max(b, c))};
    if (std::max(box.size().x, box.size().y) > 1.5 * kColumnM)
      return raster_.for_each_cell(triangle, mark);
    for_each_in(plan(box), [&](std::uint32_t i) { mark(i, box.min.z, box.max.z); });
  }

  /// Air gets under a column's lowest surface wherever that of a neighbour ends below it.
  void let_in_air(std::uint32_t i) {
    if (columns_[i].voxels == 0) return;
    double sill = kInfinity;
    raster_.for_each_neighbour(
        i, [&](std::uint32_t other) { sill = std::min(sill, columns_[other].top_of_first()); });
    if (sill > columns_[i].lowest - 1) return;
    for_each_in(square_of(i).grown(kLeakReach * kColumnM), [&](std::uint32_t near) {
      columns_[near].sealed = std::min(columns_[near].sealed, static_cast<float>(sill));
    });
  }

  Raster raster_;
  std::vector<SurfaceColumn> columns_;
};

/// A square, and how high something stands on it.
struct Post {
  Rect square;
  double top;
};

Region region_up_to(std::span<const Post> posts, double z) {
  std::vector<Rect> rows;
  for (const auto& [square, top] : posts) {
    if (top < z) continue;
    const bool goes_on =
        !rows.empty() && rows.back().min.y == square.min.y && rows.back().max.x == square.min.x;
    goes_on ? rows.back().add(square) : rows.push_back(square);
  }
  std::vector<Region> parts;
  parts.reserve(rows.size());
  for (const Rect& row : rows) parts.emplace_back(Polygon{corners_of(row)});
  return Region::union_of(std::move(parts));
}

/// Whole metres, so that the cores of neighbours can be joined. Each adds the most volume to those
/// before it.
std::vector<double> heights_for_cores(std::span<const Post> posts, double ground) {
  constexpr std::size_t kMostSteps = 3;
  constexpr double kLeastM3 = 15;
  std::map<double, double, std::greater<>> area_at;
  for (const Post& post : posts) area_at[std::floor(post.top)] += kColumnM * kColumnM;
  std::vector<double> chosen;
  for (double least = kLeastM3; chosen.size() < kMostSteps;) {
    std::pair best{0.0, 0.0};  // A volume, and its height.
    double area = 0;
    for (const auto& [z, more] : area_at) {
      area = std::ranges::count(chosen, z) > 0 ? 0 : area + more;
      double below = ground + 1;
      for (const double other : chosen) below = other < z ? std::max(below, other) : below;
      best = std::max(best, {area * (z - below), z});
    }
    if (best.first < least) break;
    least = std::max(least, best.first / 6);
    chosen.push_back(best.second);
  }
  return chosen;
}

ScanSolids solids_of(std::uint32_t piece, const SurfaceColumns& columns, const CityPlan& plan) {
  constexpr double kCoreOverlapM = 1.25;
  constexpr double kUnderTheRoofM = 0.2;
  constexpr double kHedgeM = 3;
  std::vector<Post> blocked;
  Rect enclosed;
  const auto is_enclosed = [&](std::uint32_t i) {
    return columns[i].sealed > columns[i].ground + 2;
  };
  const Box& bounds = plan.scan->pieces()[piece].bounds;
  columns.for_each_in(sightline::plan(bounds), [&](std::uint32_t i) {
    if (columns[i].owner != piece) return;
    if (columns[i].is_in_the_way())
      blocked.push_back(
          {columns.square_of(i), std::max(columns[i].top_of_first(), columns[i].ground + 0.9)});
    if (is_enclosed(i)) enclosed.add(columns.square_of(i));
  });
  std::vector<Post> inside;
  if (!enclosed.empty()) {
    columns.for_each_in(enclosed.grown(kCoreOverlapM), [&](std::uint32_t i) {
      if (is_enclosed(i))
        inside.push_back({columns.square_of(i), columns[i].sealed - kUnderTheRoofM});
    });
  }
  ScanSolids solids;
  if (blocked.empty()) return solids;
  const auto [lowest, highest] = plan.info.ground().range_over(sightline::plan(bounds));
  for (const double z : heights_for_cores(inside, highest)) {
    for (Polygon& footprint : region_up_to(inside, z).simplified_inwards(0.3).polygons()) {
      const double bottom =
          snap(plan.drawn_ground().range_over(bounds_of(footprint[0])).first - 0.001);
      if (signed_area(footprint[0]) >= 2) solids.cores.push_back({std::move(footprint), bottom, z});
    }
  }
  // What is low apart from the rest, so that a flier passes over it.
  const double tallest = std::ranges::max(blocked, {}, &Post::top).top;
  for (const auto& [from, to] :
       {std::pair(-kInfinity, highest + kHedgeM), {highest + kHedgeM, tallest}}) {
    if (from > tallest) break;
    for (Polygon& footprint : region_up_to(blocked, from).simplified(0.36).polygons())
      solids.obstacles.push_back({std::move(footprint), snap(lowest), snap(std::min(to, tallest))});
  }
  return solids;
}

}  // namespace

std::vector<ScanSolids> find_scan_solids(const CityPlan& plan, const Progress& progress) {
  constexpr double kSquareM = 128;
  const std::vector<ScanSpool::Piece>& pieces = plan.scan->pieces();
  std::map<std::pair<double, double>, std::vector<std::uint32_t>> by_square;
  for (std::uint32_t i = 0; i < pieces.size(); ++i) {
    const Vec2 square = glm::floor(pieces[i].bounds.centre() / kSquareM);
    by_square[{square.y, square.x}].push_back(i);
  }
  std::vector<const std::vector<std::uint32_t>*> squares;
  squares.reserve(by_square.size());
  for (const auto& [place, members] : by_square) squares.push_back(&members);
  std::vector<ScanSolids> solids(pieces.size());
  parallel_for(squares.size(), hardware_threads(),
               counted(progress, "finding walls", squares.size(), [&](std::size_t i) {
                 Rect area;
                 for (const std::uint32_t piece : *squares[i])
                   area.add(sightline::plan(pieces[piece].bounds));
                 // A stray triangle may be kilometres long.
                 const Rect limit = Rect{area.centre(), area.centre()}.grown(8 * kSquareM);
                 area = area.grown((kLeakReach + 4) * kColumnM);
                 const SurfaceColumns columns(
                     {glm::floor(glm::max(area.min, limit.min)), glm::min(area.max, limit.max)},
                     plan);
                 for (const std::uint32_t piece : *squares[i]) {
                   try {
                     solids[piece] = solids_of(piece, columns, plan);
                   } catch (const Error&) {
                     // GEOS gave up, and so there is doubt.
                   }
                 }
               }));
  return solids;
}

void draw_core(const Occluder& core, bool has_lid, Mesh& mesh) {
  const auto add = [&](const Corners& corners) {
    for (const Vec3& p : corners) {
      mesh.indices.push_back(static_cast<std::uint32_t>(mesh.vertices.size()));
      mesh.vertices.push_back({to_grid(p)});
    }
  };
  for_each_edge(core.footprint, [&](const Vec2& a, const Vec2& b) {
    add({{{a, core.bottom}, {b, core.bottom}, {b, core.top}}});
    add({{{a, core.bottom}, {b, core.top}, {a, core.top}}});
  });
  for (const auto& [a, b, c] : has_lid ? triangulate(core.footprint) : std::vector<Triangle>())
    add({{{a, core.top}, {b, core.top}, {c, core.top}}});
}

}  // namespace sightline
