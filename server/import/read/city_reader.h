// Earlier releases imported a scan as plain models, on ground that climbs through its roofs. Their
// files have all its triangles and texels, so it can be imported again from those.
#pragma once

#include <filesystem>

#include "server/import/city_plan.h"

namespace sightline {

struct StoredScan {
  /// Each object keeps its name, and each texture its bytes.
  std::optional<CityPlan> plan;
  /// Without one: why not. It is empty if the city has no such scan.
  std::string obstacle;
};

/// Of the first `object_count` objects of the city, which are those that were imported.
StoredScan read_stored_scan(const std::filesystem::path& city, std::size_t object_count);

}  // namespace sightline
