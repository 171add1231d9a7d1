#include "server/import/models/bases.h"

#include <unordered_map>

#include "common/disjoint_sets.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/import/models/model_index.h"

namespace sightline {
namespace {

constexpr double kStoreyM = 2.5;

/// Feet are corners with no steep edge going down from them. The base is those that are joined to
/// the lowest: all round a house on a slope, but not a balcony.
Base base_of(std::uint32_t index, const Mesh& mesh) {
  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> numbers;
  std::vector<Vec3> points;
  std::vector<std::array<std::uint32_t, 2>> edges;
  for (std::size_t i = 0; i < mesh.indices.size(); ++i) {
    for (const int end : {0, 1}) {
      const GridPoint& p = mesh.corner(i / 3, static_cast<int>((i + end) % 3)).position;
      if (numbers.try_emplace(p, points.size()).second) points.push_back(to_metres(p));
      (end == 0 ? edges.emplace_back() : edges.back())[end] = numbers[p];
    }
  }
  std::vector<bool> is_foot(points.size(), true);
  for (const auto& [a, b] : edges) {
    const Vec3 step = points[a] - points[b];
    if (std::abs(step.z) > 0.05 + 0.7 * glm::length(Vec2(step)))
      is_foot[step.z > 0 ? a : b] = false;
  }
  DisjointSets joined(points.size());
  std::erase_if(edges, [&](const auto& edge) { return !is_foot[edge[0]] || !is_foot[edge[1]]; });
  for (const auto& [a, b] : edges) joined.join(a, b);

  const auto lowest = static_cast<std::uint32_t>(
      std::ranges::min_element(points, {}, [](const Vec3& p) { return p.z; }) - points.begin());
  Base base{index};
  for (const auto& [a, b] : edges) {
    const bool is_as_low = std::max(points[a].z, points[b].z) < points[lowest].z + 0.05;
    if (is_as_low || joined.find(a) == joined.find(lowest))
      base.edges.push_back({points[a], points[b]});
  }
  if (base.edges.empty()) base.edges.push_back({points[lowest], points[lowest]});
  base.find_middle();
  return base;
}

bool rests_on_others(const Base& base, const Scene& models) {
  const auto is_borne = [&](const std::array<Vec3, 2>& edge) {
    const Vec3& foot = edge[0];
    return std::ranges::any_of(models.near({foot, foot}, 1.5), [&](ObjectId id) {
      const Object& other = models[id];
      return index_of(id) != base.model && other.kind == ObjectKind::kBuilding &&
             other.bounds.min.z < foot.z - kStoreyM && other.bounds.max.z > foot.z - 0.5;
    });
  };
  return 4 * std::ranges::count_if(base.edges, is_borne) >= 3 * std::ssize(base.edges);
}

/// They say how high the ground is, and how steep it may be.
struct Neighbours {
  /// The middles of the nearest bases, beginning with the base's own.
  std::vector<Vec3> near;
  /// Between each two of the others.
  std::vector<double> slopes;
};

Neighbours neighbours_of(const Base& base, const Scene& all_bases) {
  constexpr std::size_t kNeighbours = 9;
  const std::size_t wanted = std::min(kNeighbours, all_bases.objects().size());
  IdSet ids;
  for (double reach = 30; ids.size() < wanted; reach *= 2)
    ids = all_bases.near({base.middle, base.middle}, reach);
  std::vector<Vec3> near;
  for (const ObjectId id : ids) near.push_back(all_bases[id].bounds.min);
  const auto distance_to = [&](const Vec3& p) { return glm::distance(Vec2(p), Vec2(base.middle)); };
  std::ranges::partial_sort(near, near.begin() + static_cast<std::ptrdiff_t>(wanted), {},
                            distance_to);
  near.resize(wanted);

  std::vector<double> slopes;
  for (std::size_t a = 1; a < near.size(); ++a) {
    for (std::size_t b = 1; b < a; ++b)
      slopes.push_back(std::abs(near[a].z - near[b].z) /
                       std::max(glm::distance(Vec2(near[a]), Vec2(near[b])), 5.0));
  }
  return {std::move(near), std::move(slopes)};
}

/// A ramp or a stair leaves the ground as gently as a wall on a slope follows it, but where the
/// town is level.
void leave_out_ramps(Base& base, const Neighbours& neighbours) {
  if (neighbours.slopes.empty()) return;
  const double steepest = 3 * percentile(neighbours.slopes, 50);
  Vec3 lowest{kInfinity};
  for (const auto& edge : base.edges) {
    for (const Vec3& p : edge) lowest = p.z < lowest.z ? p : lowest;
  }
  const auto is_aloft = [&](const Vec3& p) {
    return p.z > lowest.z + 1 + steepest * glm::distance(Vec2(p), Vec2(lowest));
  };
  std::erase_if(base.edges, [&](const auto& edge) { return std::ranges::any_of(edge, is_aloft); });
  if (base.edges.empty()) base.edges.push_back({lowest, lowest});
  base.find_middle();
}

bool is_outlier(const Base& base, const Neighbours& neighbours, bool is_said_to_stand) {
  const std::vector<Vec3>& near = neighbours.near;
  const std::vector<double>& slopes = neighbours.slopes;
  const auto distance_to = [&](const Vec3& p) { return glm::distance(Vec2(p), Vec2(base.middle)); };
  // Where all else is exactly level, what begins higher is meant to be in the air.
  if (!is_said_to_stand && !slopes.empty() && percentile(slopes, 75) == 0 &&
      base.middle.z > median(near).z + 0.05)
    return true;
  const double slope = std::min(percentile(slopes, 50), 0.5);
  const auto disagrees = [&](const Vec3& other) {
    constexpr double kNeighbourhoodM = 50;  // Further off, even a level town may have a hill.
    const double rise = base.middle.z - other.z;
    const double steepest =
        2 * slope + (is_said_to_stand && rise > 0 ? std::min(5 * slope, 0.3) : 0);
    const double unknown =
        0.2 * std::max(distance_to(other) - (slopes.empty() ? 0 : kNeighbourhoodM), 0.0);
    return std::abs(rise) > kStoreyM + steepest * distance_to(other) + unknown;
  };
  // Of two that disagree, the one nearer to sea level is the less likely to be a slip.
  if (near.size() == 2) return disagrees(near[1]) && std::abs(base.middle.z) > std::abs(near[1].z);
  return 2 * std::ranges::count_if(near, disagrees) > std::ssize(near);
}

/// Buildings if the source names any, and of each only the parts that begin as low as it does.
std::vector<std::uint32_t> candidates_in(const std::vector<Model>& models, const Scene& index) {
  std::unordered_map<std::string_view, double> lowest;
  for (std::uint32_t i = 0; i < models.size(); ++i) {
    double& z = lowest.try_emplace(models[i].building, kInfinity).first->second;
    z = std::min(z, index[ObjectId{i}].bounds.min.z);
  }
  const bool has_buildings = lowest.size() > lowest.count("");
  std::vector<std::uint32_t> candidates;
  for (std::uint32_t i = 0; i < models.size(); ++i) {
    const Model& model = models[i];
    const Box& bounds = index[ObjectId{i}].bounds;
    const bool is_likely = model.building.empty() ? model.kind != ObjectKind::kGround &&
                                                        !(has_buildings && model.is_classified)
                                                  : bounds.min.z < lowest[model.building] + 1;
    if (is_likely && bounds.size().z > 2) candidates.push_back(i);
  }
  return candidates;
}

}  // namespace

std::vector<Base> find_bases(CityPlan& plan) {
  const Scene models = index_models(plan.models);
  const std::vector<std::uint32_t> candidates = candidates_in(plan.models, models);
  std::vector<Base> bases(candidates.size());
  parallel_for(bases.size(), hardware_threads(), [&](std::size_t i) {
    const Model& model = plan.models[candidates[i]];
    bases[i] = base_of(candidates[i], model.mesh);
    if (rests_on_others(bases[i], models)) bases[i] = {};
  });
  std::erase_if(bases, [](const Base& base) { return base.edges.empty(); });
  if (bases.empty()) return bases;

  std::vector<Object> middles;
  middles.reserve(bases.size());
  for (const Base& base : bases) middles.push_back({.bounds = {base.middle, base.middle}});
  const Scene all_bases(std::move(middles));
  std::vector<Base> sound;
  for (Base& base : bases) {
    const Neighbours neighbours = neighbours_of(base, all_bases);
    leave_out_ramps(base, neighbours);
    if (!is_outlier(base, neighbours, !plan.models[base.model].building.empty()))
      sound.push_back(base);
  }
  if (sound.empty()) return bases;
  if (sound.size() < bases.size())
    plan.notes["bases ignored for the ground: far above or below their neighbours'"] +=
        bases.size() - sound.size();
  return sound;
}

}  // namespace sightline
