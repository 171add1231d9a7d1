#pragma once

#include <chrono>
#include <filesystem>
#include <string>

#include "common/file_kind.h"
#include "common/geometry/graticule.h"

namespace sightline {

/// A walk, to be saved as GPX or GeoJSON. docs/places.md says what the files hold.
class Recording {
 public:
  using Date = std::chrono::system_clock::time_point;

  /// Throws UsageError unless it ends in .gpx, .geojson or .json.
  static FileKind kind_of(const std::filesystem::path& path);

  /// It keeps a point for each metre, and the last. There is no graticule if the city has no place
  /// on Earth.
  void add(const Vec3& eye, const std::optional<Graticule>& graticule, Date date);

  /// In the format that the name says.
  void save(const std::filesystem::path& path) const;

 private:
  struct Fix {
    Vec3 eye;
    std::optional<Vec2> lon_lat;
    Date date;
  };

  std::string to_gpx() const;
  std::string to_geojson() const;

  /// The last is replaced for as long as it is near the one before.
  std::vector<Fix> fixes_;
};

}  // namespace sightline
