#pragma once

#include "server/import/read/raster_file.h"

namespace sightline {

/// What heights_of() has where the file has no height.
constexpr float kNoHeight = -1e30F;

/// A view of an elevation raster as one band of metres, whatever its unit and whether or not they
/// are packed as colours. Its voids are masked, declared or not, so that resampling cannot smear
/// them. `file` must outlive it. Throws Error if the file does not hold heights.
GDALDatasetUniquePtr heights_of(const Source& source, const RasterFile& file);

}  // namespace sightline
