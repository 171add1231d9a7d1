// Opens a file of footprints through GDAL, and nothing else that the file may point to.
#pragma once

#include <gdal_priv.h>

#include <string>

#include "server/import/read/format.h"
#include "server/import/read/source.h"

namespace sightline {

/// While it lives, GDAL is silent; it never fetches a URL.
class QuietGdal {
 public:
  QuietGdal();

 private:
  CPLErrorHandlerPusher quiet_{CPLQuietErrorHandler};
};

class FootprintFile {
 public:
  /// Throws Error if the file is damaged, or it is not clear which layer has the buildings.
  FootprintFile(const Source& source, Format format);

  OGRLayer& layer() const { return *layer_; }

  [[noreturn]] static void fail_as_damaged();

 private:
  /// Text in GDAL's memory file system.
  struct MemoryFile {
    ~MemoryFile() { VSIUnlink(name.c_str()); }
    std::string name;
    std::string text;
  };

  std::string hold(std::string text, const char* extension);

  QuietGdal quiet_;
  MemoryFile memory_;
  GDALDatasetUniquePtr dataset_;
  OGRLayer* layer_ = nullptr;
};

}  // namespace sightline
