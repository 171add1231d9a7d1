#pragma once

#include <span>

#include "server/import/build_city.h"
#include "server/import/read/source.h"

namespace sightline {

/// Reads files of any format that recognise() knows, and folders of them, into one plan, ready to
/// build. An Error names the file that it is about.
CityPlan read_city(std::span<const std::filesystem::path> inputs, const ImportOptions& options,
                   const Progress& progress = {});

}  // namespace sightline
