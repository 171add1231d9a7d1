#include "client/routes/recording.h"

#include <fmt/chrono.h>

#include "common/atomic_file.h"
#include "common/error.h"

namespace sightline {
namespace {

constexpr const char* kGpxStart = R"(<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="Sightline")";
constexpr const char* kGeoJsonStart = R"({"type":"Feature","properties":{"creator":"Sightline",)";

std::string iso_8601(Recording::Date date) {
  const auto ms =
      std::chrono::duration_cast<std::chrono::milliseconds>(date.time_since_epoch()).count();
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(static_cast<std::time_t>(ms / 1000)),
                     ms % 1000);
}

}  // namespace

FileKind Recording::kind_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  if (extension != ".gpx" && extension != ".geojson" && extension != ".json")
    throw UsageError("--record {}: end the name in .gpx or .geojson", path.string());
  return {
      "a recording", {extension}, starting_with(extension == ".gpx" ? kGpxStart : kGeoJsonStart)};
}

void Recording::add(const Vec3& eye, const std::optional<Graticule>& graticule, Date date) {
  constexpr double kSpacingM = 1;
  if (fixes_.size() >= 2 &&
      glm::distance(fixes_.back().eye, fixes_[fixes_.size() - 2].eye) < kSpacingM)
    fixes_.pop_back();
  fixes_.push_back(
      {eye, graticule ? std::optional(graticule->lon_lat_of(eye)) : std::nullopt, date});
}

void Recording::save(const std::filesystem::path& path) const {
  write_file(path, kind_of(path), extension_of(path) == ".gpx" ? to_gpx() : to_geojson());
}

std::string Recording::to_gpx() const {
  std::string text = kGpxStart;
  text += R"( xmlns="http://www.topografix.com/GPX/1/1">
<trk><trkseg>
)";
  for (const auto& [eye, lon_lat, date] : fixes_) {
    const Vec2 p = lon_lat.value_or(Vec2(eye) / Graticule::kLocalMetresEachDegree);
    text += fmt::format(
        "<trkpt lat=\"{:.8f}\" lon=\"{:.8f}\"><ele>{:.2f}</ele><time>{}</time></trkpt>\n", p.y, p.x,
        eye.z, iso_8601(date));
  }
  return text + "</trkseg></trk>\n</gpx>\n";
}

std::string Recording::to_geojson() const {
  std::vector<std::string> dates;
  std::vector<std::string> positions;
  for (const auto& [eye, lon_lat, date] : fixes_) {
    const Vec2 p = lon_lat.value_or(eye);
    dates.push_back('"' + iso_8601(date) + '"');
    positions.push_back(fmt::format("[{:.8f},{:.8f},{:.2f}]", p.x, p.y, eye.z));
  }
  if (fixes_.size() == 1) {  // A line must have two points.
    dates.resize(2, std::string(dates.front()));
    positions.resize(2, std::string(positions.front()));
  }
  return fmt::format(R"({}"coordTimes":[{}]}},)"
                     R"("geometry":{{"type":"LineString","coordinates":[{}]}}}})"
                     "\n",
                     kGeoJsonStart, fmt::join(dates, ","), fmt::join(positions, ","));
}

}  // namespace sightline
