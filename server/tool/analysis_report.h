#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/file_kind.h"
#include "common/geometry/viewcell_grid.h"
#include "server/model/scene.h"

namespace sightline {

struct CellCost {
  Viewcell cell;
  std::size_t objects = 0;
  std::uint64_t triangles = 0;
  std::uint64_t bytes = 0;
  /// Apart from those: of the levels that its visible sides need at one pixel.
  std::uint64_t texture_bytes = 0;
};

struct HotSpot {
  CellCost cost;
  /// The names and triangles of the objects that cost most.
  std::vector<std::pair<std::string, std::uint32_t>> heaviest;
};

struct Analysis {
  std::string scene_name;
  std::string engine;
  std::string attribution;
  double seconds = 0;
  /// Those from which anything is seen.
  std::vector<CellCost> cells;
  /// The worst first.
  std::vector<HotSpot> hot_spots;

  /// For sampling: (seconds, value) as it went.
  std::vector<Vec2> mean_sizes;
  std::vector<Vec2> pixel_errors;
};

/// One page that needs no other file, script or network.
std::string to_html(const Analysis& analysis, const Scene& scene);
FileKind analysis_kind();

}  // namespace sightline
