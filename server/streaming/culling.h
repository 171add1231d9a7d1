#pragma once

#include <string>
#include <string_view>

#include "server/visibility/engine.h"

namespace sightline {

/// How the server decides what a viewcell needs. Only kPvs and kNone never leave a hole.
struct Culling {
  enum class Method { kPvs, kRadius, kNone };

  Method method = Method::kPvs;
  double radius_m = 0;
  EngineSettings engine;

  /// From "pvs", "radius:M" or "none". Throws UsageError.
  static Culling parse(std::string_view text, const EngineSettings& engine = {});
  std::string to_string() const;

  IdSet select(const Scene& scene, const Viewcell& cell) const;
};

}  // namespace sightline
