#include "server/import/models/standing.h"

#include <fmt/core.h>

#include <numeric>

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

/// As a roof does over a wall, and a house does not beside its neighbour.
bool lie_over_each_other(const Rect& a, const Rect& b) {
  const auto area_of = [](const Rect& rect) {
    const Vec2 size = glm::max(rect.max - rect.min + 0.6, 0.0);
    return size.x * size.y;
  };
  return area_of({glm::max(a.min, b.min), glm::min(a.max, b.max)}) >
         0.4 * std::min(area_of(a), area_of(b));
}

std::vector<std::vector<std::uint32_t>> buildings_among(const std::vector<RigidPart>& parts,
                                                        const CityPlan& plan) {
  const RectIndex index(parts, &RigidPart::area);
  DisjointSets joined(parts.size());
  std::map<std::pair<std::size_t, std::string_view>, std::uint32_t> first_of;
  for (std::uint32_t i = 0; i < parts.size(); ++i) {
    const Model& model = *parts[i].model;
    const bool is_placed = plan.layers[model.layer].site.has_value();
    if (is_placed || !model.building.empty()) {
      const std::string_view family = is_placed ? std::string_view() : model.building;
      joined.join(first_of.try_emplace({model.layer, family}, i).first->second, i);
      continue;
    }
    for (const std::uint32_t j : index.near(parts[i].area, 0.6)) {
      if (parts[j].model->layer == model.layer && lie_over_each_other(parts[i].area, parts[j].area))
        joined.join(i, j);
    }
  }
  return joined.sets();
}

}  // namespace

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
    for (const std::uint32_t i : building) area.add(parts[i].area);
    const Layer& layer = plan.layers[parts[building.front()].model->layer];
    const std::int64_t lift =
        to_grid(ground.range_over(area).first) - to_grid(layer.floor.value_or(0));
    for (const std::uint32_t i : building) {
      for (const std::uint32_t vertex : parts[i].vertices)
        parts[i].model->mesh.vertices[vertex].position.z += lift;
    }
    ++plan.notes[fmt::format("{} of {} stood on the ground", layer.site ? "model" : "buildings",
                             layer.name)];
  }
  std::ranges::move(models, std::back_inserter(plan.models));
}

}  // namespace sightline
