// Viewcells as the command line gives them.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "common/geometry/viewcell_grid.h"

namespace sightline {

/// From X0,Y0,Z0,X1,Y1,Z1. Throws UsageError.
Viewcell parse_cell(std::string_view text);

/// From lines of {"cell": [x0, y0, z0, x1, y1, z1]}; other keys and blank lines are ignored. Throws
/// an Error that names the line.
std::vector<Viewcell> read_cells(const std::filesystem::path& path);

}  // namespace sightline
