#pragma once

#include "server/import/read/raster_file.h"

namespace sightline {

/// What heights_of() has where no file has a height.
constexpr float kNoHeight = -1e30F;

/// Whether the pixels of the two are squares of one grid.
bool are_on_one_grid(const RasterFile& a, const RasterFile& b);

/// A view of such tiles as one band of metres, whatever their unit and whether or not they are
/// packed as colours. Their voids are masked, declared or not, so that resampling cannot smear
/// them. They must outlive it. Throws Error, with its name, if one does not hold heights.
GDALDatasetUniquePtr heights_of(std::span<const RasterFile> tiles, const ImportOptions& options,
                                CityPlan& plan);

}  // namespace sightline
