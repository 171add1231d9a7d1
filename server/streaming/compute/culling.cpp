#include "server/streaming/compute/culling.h"

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

Culling Culling::parse(std::string_view text, const EngineSettings& engine) {
  if (text == "pvs") return {Method::kPvs, 0, engine};
  if (text == "none") return {Method::kNone};
  constexpr std::string_view kRadius = "radius:";
  if (text.starts_with(kRadius)) {
    const double metres = parse_number<double>(text.substr(kRadius.size())).value_or(0);
    if (metres > 0) return {Method::kRadius, metres};
  }
  throw UsageError(
      "--culling: '{}' is not known; give pvs, none, or radius:M with M metres above 0", text);
}

std::string Culling::to_string() const {
  if (method == Method::kRadius) return fmt::format("radius:{}", radius_m);
  return method == Method::kPvs ? "pvs" : "none";
}

IdSet Culling::select(const Scene& scene, const Visibility& visibility, const Query& query,
                      Urgency urgency, const Checkpoint& checkpoint) const {
  if (const auto* near = std::get_if<Neighbourhood>(&query.region)) {
    const Clock::duration budget =
        urgency == Urgency::kOptional
            ? instant_budget
            : std::max<Clock::duration>(instant_budget, policy::kUrgentInstantBudget);
    IdSet walls;
    IdSet ids = visibility.epsilon_pvs(*near, Clock::now() + budget, checkpoint, query.cut,
                                       query.is_for_sides ? &walls : nullptr);
    for (const ObjectId wall : walls) ids.push_back(ObjectId{kFirstWallId + index_of(wall)});
    return ids;
  }
  const auto& cell = std::get<Viewcell>(query.region);
  if (query.is_for_sides) {
    return method == Method::kPvs
               ? visibility.visible_sides(cell, checkpoint, query.cut)
               : scene.sides_of(select(scene, visibility, {cell, query.cut}, urgency, checkpoint));
  }
  if (method == Method::kPvs) return visibility.pvs(cell, checkpoint, query.cut);
  if (method == Method::kRadius && !scene.is_grouped_by(query.cut))
    return scene.near(plan(cell), radius_m);
  IdSet ids = scene.nodes_of(query.cut);
  if (method == Method::kRadius)
    std::erase_if(ids, [&](ObjectId id) {
      return plan(scene[id].bounds).distance_to(plan(cell)) > radius_m;
    });
  return ids;
}

bool Culling::still_holds(const Snapshot& snapshot, const Query& query, const IdSet& ids,
                          std::size_t age, const Checkpoint& checkpoint) const {
  const std::optional<Change> change = snapshot.changes_over(age);
  return method == Method::kPvs && change && !query.is_for_sides &&
         snapshot.engines().still_holds(std::get<Viewcell>(query.region), ids, *change, checkpoint,
                                        query.cut);
}

}  // namespace sightline
