#include "server/import/models/own_ground.h"

#include <utility>

#include "common/statistics.h"
#include "server/import/models/raster.h"
#include "server/import/models/raw_model.h"
#include "server/import/models/split_model.h"

namespace sightline {
namespace {

bool may_have_ground(const Model& model) {
  return !model.is_classified && model.kind == ObjectKind::kBuilding;
}

/// The lowest and the highest surface in each cell.
class Overview {
 public:
  explicit Overview(const CityPlan& plan)
      : raster_(plan.bounds().grown(3), 2, 16e6), cells_(raster_.cell_count()) {
    for (const Model& model : plan.models) {
      for (std::size_t t = 0; t < model.mesh.triangle_count() && may_have_ground(model); ++t) {
        raster_.for_each_cell(corners_of(model.mesh, t),
                              [&](std::uint32_t index, double low, double high) {
                                Cell& cell = cells_[index];
                                occupied_ += cell.is_empty() ? 1 : 0;
                                cell.low = std::min(cell.low, static_cast<float>(low));
                                cell.high = std::max(cell.high, static_cast<float>(high));
                              });
      }
    }
    for (std::uint32_t index = 0; index < cells_.size(); ++index) {
      if (is_sheet(cells_[index]) && !cells_[index].is_visited) classify_sheet_at(index);
    }
  }

  enum class Contact { kNone, kBeside, kOn };

  /// A steep triangle is ground only if it is wholly among ground, as a kerb or noise is.
  Contact contact_of(const Corners& triangle) const {
    const Vec3 normal = normal_of(triangle);
    Contact best = Contact::kNone;
    bool is_all_on = true;
    raster_.for_each_cell(triangle, [&](std::uint32_t index, double low, double high) {
      is_all_on = is_all_on && cells_[index].is_ground;
      if (cells_[index].is_ground) best = Contact::kOn;
      for (int i = 0; i < 9 && best == Contact::kNone; ++i) {
        const glm::ivec2 near = raster_.cell_of(index) + glm::ivec2{i % 3 - 1, i / 3 - 1};
        if (!raster_.has(near)) continue;
        const Cell& cell = cells_[raster_.index_of(near)];
        if (cell.is_ground && low > cell.low - step_m() / 2 && high < cell.high + step_m() / 2)
          best = Contact::kBeside;
      }
    });
    return is_all_on || std::abs(normal.z) > 0.8 * glm::length(normal) ? best : Contact::kNone;
  }

 private:
  struct Cell {
    float low = std::numeric_limits<float>::max();
    float high = std::numeric_limits<float>::lowest();
    bool is_visited = false;
    bool is_ground = false;

    bool is_empty() const { return low > high; }
  };

  /// The most that a sheet rises within a cell, or from one to the next.
  double step_m() const { return 0.7 * raster_.step; }
  bool is_sheet(const Cell& cell) const {
    return !cell.is_empty() && cell.high - cell.low < step_m();
  }

  void classify_sheet_at(std::uint32_t start) {
    std::vector<std::uint32_t> sheet{start};
    cells_[start].is_visited = true;
    std::size_t ups = 0;
    std::size_t downs = 0;
    std::size_t cliffs = 0;
    for (std::size_t i = 0; i < sheet.size(); ++i) {
      const Cell here = cells_[sheet[i]];
      raster_.for_each_neighbour(sheet[i], [&](std::uint32_t index) {
        Cell& next = cells_[index];
        if (next.is_empty()) return;
        if (!is_sheet(next) || std::abs(next.low - here.low) > step_m()) {
          // Walls may go a little way into the ground.
          constexpr double kDeepestFootingM = 2.5;
          const double fall = here.low - next.low;
          const bool is_cliff = fall > std::max<double>(step_m() / 2, next.high - here.high);
          cliffs += is_cliff ? 1 : 0;
          return void(++(is_cliff || fall > kDeepestFootingM ? downs : ups));
        }
        if (!std::exchange(next.is_visited, true)) sheet.push_back(index);
      });
    }
    constexpr std::size_t kLeastCells = 6;
    const bool is_landscape =
        5 * sheet.size() > occupied_ && sheet.size() > 250 && cliffs * cliffs < sheet.size();
    if (!is_landscape && (sheet.size() < kLeastCells || ups <= 2 * downs)) return;
    for (const std::uint32_t index : sheet) cells_[index].is_ground = true;
  }

  Raster raster_;
  std::vector<Cell> cells_;
  std::size_t occupied_ = 0;
};

/// Adds the model's ground, and whatever else it has, to `parts`.
void divide(Model model, const Overview& overview, std::vector<Model>& parts) {
  std::vector<std::uint32_t> ground;
  std::vector<std::uint32_t> rest;
  bool has_ground = false;
  double area = 0;
  double wall_area = 0;
  for (std::uint32_t t = 0; t < model.mesh.triangle_count(); ++t) {
    const Overview::Contact contact = overview.contact_of(corners_of(model.mesh, t));
    const Vec3 normal = normal_of(corners_of(model.mesh, t));
    area += glm::length(normal);
    wall_area += std::abs(normal.z) < 0.3 * glm::length(normal) ? glm::length(normal) : 0;
    has_ground = has_ground || contact == Overview::Contact::kOn;
    (contact == Overview::Contact::kNone ? rest : ground).push_back(t);
  }
  // Ground that runs on beneath the buildings is ground there too.
  if (has_ground && (rest.empty() || wall_area < 0.002 * area)) model.kind = ObjectKind::kGround;
  if (!has_ground || model.kind == ObjectKind::kGround) return parts.push_back(std::move(model));

  parts.push_back(
      {.name = model.name + "/ground", .kind = ObjectKind::kGround, .layer = model.layer});
  take_triangles(model, ground, parts.back());
  take_triangles(model, rest, model);
  std::ranges::move(split_model(std::move(model)), std::back_inserter(parts));
}

/// Two-dimensional roads and land use are often published at height 0, beside buildings at their
/// true heights.
void drop_flat_maps(CityPlan& plan) {
  std::vector<double> bases;
  for (const Model& model : plan.models) {
    if (!model.building.empty() && !plan.layers[model.layer].floor)
      bases.push_back(model.mesh.bounds().min.z);
  }
  if (std::abs(percentile(bases, 50)) < 1) return;
  const std::size_t dropped = std::erase_if(plan.models, [](const Model& model) {
    return model.is_classified && std::ranges::all_of(model.mesh.vertices, [](const Vertex& v) {
             return v.position.z == 0;
           });
  });
  if (dropped > 0)
    plan.notes["city objects skipped: flat at height 0, where the buildings are not"] += dropped;
}

void dress_as_ground(Mesh& mesh) {
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 normal = normal_of(corners_of(mesh, t));
    if (normal.z < -0.5 * glm::length(normal))
      std::swap(mesh.indices[3 * t], mesh.indices[3 * t + 1]);
  }
  for (Vertex& vertex : mesh.vertices) {
    if (vertex.paint == kInventedLevel || vertex.paint == kInventedStone)
      vertex.paint = Paint::hex(0x918e86, Material::kSheet);
  }
}

}  // namespace

void separate_ground(CityPlan& plan) {
  drop_flat_maps(plan);
  if (std::ranges::any_of(plan.models, may_have_ground)) {
    const Overview overview(plan);
    for (Model& model : std::exchange(plan.models, {}))
      may_have_ground(model) ? divide(std::move(model), overview, plan.models)
                             : plan.models.push_back(std::move(model));
  }
  for (Model& model : plan.models) {
    if (model.kind == ObjectKind::kGround) dress_as_ground(model.mesh);
  }
}

}  // namespace sightline
