#pragma once

#include <mutex>

#include "common/lru_cache.h"
#include "server/import/scans/scan_solids.h"
#include "server/import/textures/charts.h"

namespace sightline {

/// Turns each piece of a plan's scan into an object. It keeps the source's triangles and texels.
/// Any number of threads may call it at once.
class ScanObjects {
 public:
  ScanObjects(const CityPlan& plan, const Progress& progress);

  /// It has no triangles if none of the piece has any size.
  ObjectRecord object(std::size_t piece) const;

 private:
  using Border = std::shared_ptr<const std::vector<GridPoint>>;

  Border border(std::size_t piece) const;
  void close_seams(std::size_t piece, Mesh& mesh) const;

  const CityPlan& plan_;
  std::vector<ScanSolids> solids_;
  mutable std::mutex mutex_;
  mutable LruCache<std::size_t, Border> borders_{50'000'000};
};

}  // namespace sightline
