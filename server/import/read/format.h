#pragma once

#include <filesystem>

namespace sightline {

enum class Format {
  kOsmPbf,
  kOsmXml,
  kOverpassJson,
  kGeoJson,
  kGeoJsonSeq,
  kShapefile,
  /// Of a shapefile, or else to be taken as a folder.
  kZippedShapefile,
  kGeoPackage,
  kFlatGeobuf,
  kCsv,
  kCityJson,
  kCityGml,
  /// A tileset.json, or one b3dm, i3dm or cmpt.
  kTiles,
  kGltf,
  kGlb,
  kObj,
  kPly,
  kTiff,
};

/// By the file's content; its name decides only where that leaves a doubt. Throws Error if it is
/// none of these.
Format recognise(const std::filesystem::path& path);

}  // namespace sightline
