// What the reader and the writer of .city files agree on. docs/city-file.md is the reference.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "common/geometry/terrain.h"

namespace sightline {

/// "SLCY", in SQLite's application_id.
constexpr std::uint32_t kCityApplicationId = 0x534c4359;

/// In SQLite's user_version. A new version must still read the old ones, by way of schema.h, and
/// needs a fixture in tests/fixtures.
constexpr std::uint32_t kCityFormatVersion = 5;

/// Where SQLite keeps what it needs to undo an edit that is under way.
inline std::filesystem::path journal_of(const std::filesystem::path& city) {
  std::error_code absent;
  const std::filesystem::path file = canonical(city, absent);  // SQLite follows links.
  return (absent ? city : file).string() + "-journal";
}

enum class PrismRole { kOccluder = 0, kEnvelope = 1, kWall = 2, kRidge = 3, kObstacle = 4 };

/// In `needs`: dense objects, and patches.
constexpr std::string_view kScansFeature = "scans";
/// Groups come with roofscapes and images, when they are mended too.
constexpr std::string_view kRoofscapesFeature = "roofscapes";

/// What a city's heights count from.
struct HeightDatum {
  static constexpr const char* kEllipsoid = "ellipsoid";
  static constexpr const char* kSeaLevel = "sea level";

  /// One of those, or a vertical system as "EPSG:N". Empty if it is not known.
  std::string name;
  /// The height of the scene's zero over that.
  double zero_m = 0;
};

/// What a file says of the city as a whole.
struct CityInfo {
  /// A PROJ string that ties scene coordinates to the Earth, or "local".
  std::string crs = "local";
  /// Credit that the source's licence asks for.
  std::string attribution;
  /// The height of the ground; of its lowest point, if there is a terrain.
  double ground_z = 0;
  std::shared_ptr<const Terrain> terrain;
  /// Where models bring ground of their own, `terrain` follows that, and this is drawn beneath it.
  std::shared_ptr<const Terrain> underlay;
  HeightDatum datum;

  /// What people stand on.
  Ground ground() const { return {ground_z, terrain.get()}; }
  /// What no ray passes through, and occluders reach down to.
  Ground drawn_ground() const { return {ground_z, underlay ? underlay.get() : terrain.get()}; }
};

}  // namespace sightline
