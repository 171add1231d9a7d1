#include "server/import/models/standing.h"

#include <fmt/core.h>

#include <numeric>
#include <unordered_set>

#include "common/disjoint_sets.h"
#include "server/import/map/rect_index.h"
#include "server/import/models/split_model.h"

namespace sightline {
namespace {

/// Some of a model, which cannot be taken apart.
struct RigidPart {
  Model* model;
  std::vector<std::uint32_t> vertices;
  Rect area;
};

/// What is wholly underground goes, and the rest begins at the floor.
void cut_off_cellars(Model& model, double floor) {
  const std::int64_t level = to_grid(floor);
  if (to_grid(model.mesh.bounds().min.z) >= level) return;
  std::vector<std::uint32_t> kept;
  for (std::uint32_t t = 0; t < model.mesh.triangle_count(); ++t) {
    const auto z = [&](int i) { return model.mesh.corner(t, i).position.z; };
    if (std::max({z(0), z(1), z(2)}) > level) kept.push_back(t);
  }
  take_triangles(model, kept, model);
  for (Vertex& vertex : model.mesh.vertices) vertex.position.z = std::max(vertex.position.z, level);
}

void add_parts(Model& model, std::vector<RigidPart>& parts) {
  const Mesh& mesh = model.mesh;
  std::vector<std::vector<std::uint32_t>> groups(1,
                                                 std::vector<std::uint32_t>(mesh.triangle_count()));
  std::iota(groups[0].begin(), groups[0].end(), 0);
  if (!model.is_one_feature) groups = connected_parts(mesh);
  std::vector<bool> is_taken(mesh.vertices.size());
  for (const std::vector<std::uint32_t>& triangles : groups) {
    RigidPart& part = parts.emplace_back(RigidPart{&model});
    for (const std::size_t t : triangles) {
      for (const std::uint32_t vertex : std::span(mesh.indices).subspan(3 * t, 3)) {
        if (!is_taken[vertex]) part.vertices.push_back(vertex);
        is_taken[vertex] = true;
        part.area.add(Vec2(to_metres(mesh.vertices[vertex].position)));
      }
    }
  }
}

/// How much of the smaller lies over or under the other: all of a wall under its roof, and little
/// of a house beside its neighbour.
double overlap_of(const Rect& a, const Rect& b) {
  const auto area_of = [](const Rect& rect) {
    const Vec2 size = glm::max(rect.max - rect.min + 0.6, 0.0);
    return size.x * size.y;
  };
  return area_of({glm::max(a.min, b.min), glm::min(a.max, b.max)}) /
         std::min(area_of(a), area_of(b));
}

/// Whether they are pieces of one surface, that was cut for its size.
bool were_cut_apart(const RigidPart& a, const RigidPart& b) {
  const std::size_t mark = a.model->name.find('#');
  if (a.model == b.model || mark == std::string::npos ||
      !b.model->name.starts_with(a.model->name.substr(0, mark + 1)))
    return false;
  std::unordered_set<GridPoint, GridPointHash> points;
  for (const std::uint32_t vertex : a.vertices)
    points.insert(a.model->mesh.vertices[vertex].position);
  return std::ranges::any_of(b.vertices, [&](std::uint32_t vertex) {
    return points.contains(b.model->mesh.vertices[vertex].position);
  });
}

std::vector<std::vector<std::uint32_t>> buildings_among(const std::vector<RigidPart>& parts,
                                                        const CityPlan& plan) {
  const RectIndex index(parts, &RigidPart::area);
  DisjointSets joined(parts.size());
  std::map<std::string_view, std::uint32_t> first_of;
  for (std::uint32_t i = 0; i < parts.size(); ++i) {
    const Model& model = *parts[i].model;
    const Layer& layer = plan.layers[model.layer];
    if (!model.building.empty())
      joined.join(first_of.try_emplace(model.building, i).first->second, i);
    if (!model.building.empty() && !layer.site) continue;
    for (const std::uint32_t j : index.near(parts[i].area, 0.6)) {
      if (plan.layers[parts[j].model->layer].crs != layer.crs || joined.find(i) == joined.find(j))
        continue;
      if (layer.site || overlap_of(parts[i].area, parts[j].area) > 0.4 ||
          were_cut_apart(parts[i], parts[j]))
        joined.join(i, j);
    }
  }
  return joined.sets();
}

}  // namespace

std::vector<std::uint32_t> number_buildings(CityPlan& plan) {
  std::vector<RigidPart> parts;
  for (Model& model : plan.models) {
    RigidPart& part =
        parts.emplace_back(RigidPart{&model, std::vector<std::uint32_t>(model.mesh.vertices.size()),
                                     sightline::plan(model.mesh.bounds())});
    std::iota(part.vertices.begin(), part.vertices.end(), 0);
  }
  std::vector<std::uint32_t> numbers(parts.size());
  for (const std::vector<std::uint32_t>& building : buildings_among(parts, plan)) {
    for (const std::uint32_t i : building) numbers[i] = building.front() + 1;
  }
  return numbers;
}

std::vector<Model> take_those_with_floors(CityPlan& plan) {
  std::vector<Model> taken;
  for (Model& model : std::exchange(plan.models, {}))
    (plan.layers[model.layer].floor ? taken : plan.models).push_back(std::move(model));
  return taken;
}

void stand_on_ground(std::vector<Model> models, const Ground& ground, CityPlan& plan) {
  std::erase_if(models, [&](Model& model) {
    const Layer& layer = plan.layers[model.layer];
    const bool is_flat_ground =
        model.kind == ObjectKind::kGround && model.mesh.bounds().size().z < 0.5;
    if (is_flat_ground && !layer.site)
      ++plan.notes["flat ground left out, as the city has its own"];
    cut_off_cellars(model, layer.floor.value_or(0));
    return (is_flat_ground && !layer.site) || model.mesh.indices.empty();
  });
  std::vector<RigidPart> parts;
  for (Model& model : models) add_parts(model, parts);
  for (const std::vector<std::uint32_t>& building : buildings_among(parts, plan)) {
    Rect area;
    double top = -kInfinity;
    for (const std::uint32_t i : building) {
      area.add(parts[i].area);
      for (const std::uint32_t vertex : parts[i].vertices)
        top = std::max(top, to_metres(parts[i].model->mesh.vertices[vertex].position.z));
    }
    const Layer& layer = plan.layers[parts[building.front()].model->layer];
    const std::int64_t lift =
        to_grid(ground.range_over(area).first) - to_grid(layer.floor.value_or(0));
    for (const std::uint32_t i : building) {
      for (const std::uint32_t vertex : parts[i].vertices)
        parts[i].model->mesh.vertices[vertex].position.z += lift;
    }
    if (const double height = top - layer.floor.value_or(0);
        height > 3 && ground.range_over(area).second > top + to_metres(lift))
      plan.warnings.insert(
          fmt::format("{}: the ground under a building rises by more than its height, so it is "
                      "partly buried; give it true heights, or cut it into parts",
                      layer.name));
    ++plan.notes[fmt::format("buildings of {} stood on the ground", layer.name)];
  }
  std::ranges::move(models, std::back_inserter(plan.models));
}

}  // namespace sightline
