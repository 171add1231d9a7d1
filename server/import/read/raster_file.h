#pragma once

#include "server/import/read/footprint_file.h"

namespace sightline {

/// A raster that says where it lies, opened through GDAL.
struct RasterFile {
  /// `wanted` names what it should be, for a message. Throws Error if it cannot be placed in the
  /// scene.
  RasterFile(const Source& source, const char* wanted);

  /// Throws Error unless it overlaps `city`.
  void require_near(const Rect& city) const;

  GDALDatasetUniquePtr dataset;
  std::string crs;
  /// In the scene.
  Rect extent;
  double pixel_m = 0;
};

/// Runs gdalwarp with these words. The result may go on reading from `raster`.
GDALDatasetUniquePtr warped(GDALDataset& raster, const std::vector<std::string>& words);

}  // namespace sightline
