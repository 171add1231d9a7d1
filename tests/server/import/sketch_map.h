#pragma once

#include <nlohmann/json.hpp>

#include "tests/server/import/import.h"
#include "tests/support/files.h"

namespace sightline {

/// GeoJSON in plain metres, with OpenStreetMap's tags.
class SketchMap {
 public:
  using Json = nlohmann::json;

  SketchMap& area(const std::string& id, const Rect& rect, const Json& tags) {
    Ring ring = corners_of(rect);
    ring.push_back(ring.front());
    return add(id, "Polygon", Json::array({coordinates(ring)}), tags);
  }
  SketchMap& line(const std::string& id, const Ring& points, const Json& tags) {
    return add(id, "LineString", coordinates(points), tags);
  }
  SketchMap& house(const std::string& id, const Vec2& corner) {
    return area(id, {corner, corner + 10.0}, {{"building", "yes"}, {"height", "10"}});
  }
  SketchMap& add(const std::string& id, const char* type, const Json& shape, Json tags) {
    tags["@id"] = id;
    features_.push_back({{"type", "Feature"},
                         {"properties", tags},
                         {"geometry", {{"type", type}, {"coordinates", shape}}}});
    return *this;
  }

  std::string text() const {
    return Json{{"type", "FeatureCollection"}, {"features", features_}}.dump();
  }

  /// On ground of this `height`, if there is one, for 600 m round the origin.
  CityPlan read(const std::function<double(const Vec2&)>& height = {}) const {
    const TempFolder folder;
    ImportOptions options{"local"};
    if (height) options.terrain = {folder.write("ground.asc", ascii_grid(height))};
    return read_one(folder.write("map.geojson", text()), options);
  }

  static std::string ascii_grid(const std::function<double(const Vec2&)>& height) {
    std::string grid = "ncols 121\nnrows 121\nxllcorner -605\nyllcorner -605\ncellsize 10\n";
    for (int y = 600; y >= -600; y -= 10) {
      for (int x = -600; x <= 600; x += 10)
        grid += std::to_string(height({x, y})) + (x < 600 ? " " : "\n");
    }
    return grid;
  }

 private:
  static Json coordinates(const Ring& points) {
    Json list = Json::array();
    for (const Vec2& p : points) list.push_back({p.x, p.y});
    return list;
  }

  Json features_ = Json::array();
};

}  // namespace sightline
