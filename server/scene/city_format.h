// What the reader and the writer of .city files agree on. docs/city-file.md is the reference.
#pragma once

#include <cstdint>
#include <string>

namespace sightline {

/// "SLCY", in SQLite's application_id.
constexpr std::uint32_t kCityApplicationId = 0x534c4359;

/// In SQLite's user_version. A new version needs a migration and a fixture in tests/fixtures.
constexpr std::uint32_t kCityFormatVersion = 1;

enum class PrismRole { kOccluder = 0, kEnvelope = 1 };

/// What a file says of the city as a whole.
struct CityInfo {
  /// A PROJ string that ties scene coordinates to the Earth, or "local".
  std::string crs = "local";
  /// Credit that the source's licence asks for.
  std::string attribution;
  /// The height of the ground.
  double ground_z = 0;
};

}  // namespace sightline
