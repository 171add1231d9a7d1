#pragma once

#include "server/import/read/raster_file.h"

namespace sightline {

/// The value that is to be white in bands that are deeper than bytes, of which only a part is used;
/// otherwise 0. Throws Error if it has no colours.
double white_of(GDALDataset& raster);

/// A view of an aerial photograph as bytes of red, green, blue and perhaps opacity. It is clear
/// where the file has no data, whether it says so or only has a black or white collar.
class ColourRaster {
 public:
  ColourRaster(const RasterFile& file, double white);

  GDALDataset& view() const { return *(trimmed_ ? trimmed_ : coloured_); }

 private:
  /// Each reads from the one before.
  GDALDatasetUniquePtr file_;
  GDALDatasetUniquePtr coloured_;
  GDALDatasetUniquePtr trimmed_;
};

}  // namespace sightline
