#include "server/import/models/sealed_solids.h"

#include <algorithm>
#include <set>

#include "common/error.h"
#include "common/parallel.h"
#include "server/import/models/inner_prisms.h"
#include "server/import/models/model_index.h"

namespace sightline {
namespace {

/// Furniture means that someone may walk there.
bool holds_another_model(const Scene& index, const Shell& shell, const Occluder& prism) {
  std::set<std::uint32_t> own;
  for (const Facet& facet : shell.facets) own.insert(facet.model);
  return std::ranges::any_of(index.near(bounds_of(prism.footprint.front()), 0), [&](ObjectId id) {
    const Box& box = index[id].bounds;
    const auto is_inside = [&](const Vec2& p) { return contains(prism.footprint, p); };
    return !own.contains(index_of(id)) && box.size().z > 0.1 && box.max.z <= prism.top &&
           index[id].kind == ObjectKind::kBuilding &&
           std::ranges::all_of(corners_of(plan(box).grown(0.05)), is_inside);
  });
}

/// The model whose bounds hold the most of the prism.
std::uint32_t owner_of(const Shell& shell, const Occluder& prism, const Scene& index) {
  const auto held = [&](const Facet& facet) {
    return volume_within(prism, index[ObjectId{facet.model}].bounds);
  };
  return std::ranges::max(shell.facets, {}, held).model;
}

/// Whether the prisms, drawn solid in one model, would seal the volume as the shell does: the shell
/// is all in that model, and the lowest prisms stand exactly on its foundations.
bool can_stand_in(const std::vector<Occluder>& prisms, const Shell& shell) {
  const std::uint32_t model = shell.facets.front().model;
  if (std::ranges::any_of(shell.facets, [&](const Facet& facet) { return facet.model != model; }))
    return false;
  std::set<std::pair<std::int64_t, std::int64_t>> corners;
  double uncovered_m = 0;
  for (const auto& [a, b] : shell.base) {
    corners.insert({{a.x, a.y}, {b.x, b.y}});
    uncovered_m += glm::distance(Vec2(to_metres(a)), Vec2(to_metres(b)));
  }
  bool is_on_base = true;
  for (const Occluder& prism : prisms) {
    if (prism.top > prisms.front().top) continue;
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      is_on_base = is_on_base && corners.contains({to_grid(a.x), to_grid(a.y)});
      uncovered_m -= glm::distance(a, b);
    });
  }
  return is_on_base && std::abs(uncovered_m) < 1e-6;
}

}  // namespace

std::uint32_t add_sealed_solids(CityPlan& plan, std::span<const std::uint32_t> candidates,
                                Footing& footing) {
  const std::vector<Shell> shells = find_shells(plan.models, candidates, footing);
  std::vector<std::vector<Occluder>> prisms(shells.size());
  parallel_for(shells.size(), hardware_threads(), [&](std::size_t i) {
    try {
      prisms[i] = inner_prisms(shells[i]);
    } catch (const Error&) {
      prisms[i].clear();  // GEOS gave up, and so there is doubt.
    }
  });

  const Scene index = index_models(plan.models);
  for (std::uint32_t i = 0; i < shells.size(); ++i) {
    const Shell& shell = shells[i];
    const auto is_furnished = [&](const Occluder& prism) {
      return holds_another_model(index, shell, prism);
    };
    if (prisms[i].empty() || std::ranges::any_of(prisms[i], is_furnished)) continue;
    const bool may_simplify = can_stand_in(prisms[i], shell);
    for (const Facet& facet : shell.facets) {
      Model& model = plan.models[facet.model];
      model.may_simplify = model.may_simplify && may_simplify;
      if (model.shells.empty() || model.shells.back() != i) model.shells.push_back(i);
    }
    for (Occluder& prism : prisms[i]) {
      prism.bottom = footing.bottom_under(bounds_of(prism.footprint.front()));
      plan.models[owner_of(shell, prism, index)].occluders.push_back(std::move(prism));
    }
    for (const Facet& patch : std::span(shell.facets).last(shell.patches))
      draw_sliver(patch.corners, plan.models[patch.model].mesh);
    for (const auto& [from, to] : shell.base) footing.underpin(to_metres(from), to_metres(to));
    if (shell.patches > 0) ++plan.notes["volumes sealed by closing cracks of up to 2 mm"];
  }
  return static_cast<std::uint32_t>(shells.size());
}

}  // namespace sightline
