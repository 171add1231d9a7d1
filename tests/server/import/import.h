#pragma once

#include "server/import/read/read_city.h"

namespace sightline {

inline CityPlan read_one(const std::filesystem::path& path, const ImportOptions& options = {}) {
  return read_city({&path, 1}, options);
}

}  // namespace sightline
