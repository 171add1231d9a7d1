#pragma once

#include <string>
#include <string_view>

#include "server/streaming/compute/pvs_service.h"
#include "server/streaming/snapshot.h"

namespace sightline {

/// How the server decides what a viewcell needs. Only kPvs and kNone never leave a hole.
struct Culling {
  enum class Method { kPvs, kRadius, kNone };

  Method method = Method::kPvs;
  double radius_m = 0;
  EngineSettings engine;
  /// How long an optional ε-query may go on adding occluders.
  Clock::duration instant_budget = policy::kInstantBudget;

  /// From "pvs", "radius:M" or "none". Throws UsageError.
  static Culling parse(std::string_view text, const EngineSettings& engine = {});
  std::string to_string() const;

  /// `visibility` is that of `scene`. Only kPvs serves a Neighbourhood.
  IdSet select(const Scene& scene, const Visibility& visibility, const Query& query,
               Urgency urgency, const Checkpoint& checkpoint) const;

  /// Whether what was selected `age` snapshots before this one can be kept.
  bool still_holds(const Snapshot& snapshot, const Query& query, const IdSet& ids, std::size_t age,
                   const Checkpoint& checkpoint) const;
};

}  // namespace sightline
