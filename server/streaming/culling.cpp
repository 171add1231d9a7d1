#include "server/streaming/culling.h"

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

IdSet Culling::select(const Scene& scene, const Viewcell& cell) const {
  if (method == Method::kRadius) return scene.near(plan(cell), radius_m);
  return method == Method::kPvs ? compute_pvs(scene, cell, engine) : scene.all_ids();
}

}  // namespace sightline
