#include "client/routes/track_file.h"

#include <algorithm>

#include "client/routes/simplify.h"
#include "common/parse_number.h"
#include "common/text/json.h"
#include "common/text/text_file.h"
#include "common/text/xml.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxFileMb = 50;
constexpr std::string_view kSpaces = " \t\r\n";
/// Its heights are those of an eye, where a satellite's are tens of metres out.
constexpr std::string_view kOwnCreator = "Sightline";

double number_in(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n+"), text.size()));
  return parse_number<double>(text.substr(0, text.find_last_not_of(kSpaces) + 1))
      .value_or(kInfinity);
}

void require_gpx(std::string_view root) {
  if (root == "gpx") return;
  throw Error("is {}, and not GPX; export it as GPX or GeoJSON",
              root == "TrainingCenterDatabase" ? "a TCX file"
              : root == "kml"                  ? "a KML file"
                                               : "some other kind of XML");
}

/// Its tracks; or else its routes; or else its waypoints. A track or a route of one point is none.
Track gpx_track(std::string_view text) {
  Path tracks;
  Path routes;
  Path waypoints;
  Path line;
  bool keeps_heights = false;
  const auto on_start = [&](const XmlTag& tag, int depth) {
    if (depth == 1) {
      require_gpx(tag.name);
      keeps_heights = tag["creator"] == kOwnCreator;
    }
    // Garmin puts the bends on the way to a route's next point within the last, as rpt.
    if (tag.name == "trkpt" || tag.name == "rtept" || tag.name == "rpt" || tag.name == "wpt")
      line.emplace_back(number_in(tag["lon"]), number_in(tag["lat"]), 0);
  };
  const auto on_end = [&](std::string_view name, const std::string& height, int) {
    if (name == "ele" && !line.empty() && number_in(height) != kInfinity)
      line.back().z = number_in(height);
    if (name != "trk" && name != "rte" && name != "wpt") return;
    Path& list = name == "trk" ? tracks : name == "rte" ? routes : waypoints;
    if (line.size() > 1 || name == "wpt") list.insert(list.end(), line.begin(), line.end());
    line.clear();
  };
  XmlParser parser({on_start, on_end});
  parser.feed(text);
  parser.feed({});
  return {!tracks.empty() ? tracks : !routes.empty() ? routes : waypoints, false, keeps_heights};
}

void add_line(const nlohmann::json& positions, Track& track) {
  for (const nlohmann::json& position : positions) {
    const auto axis = [&](int i, double otherwise) {
      return element(position, i).is_number() ? position[i].get<double>() : otherwise;
    };
    track.points.emplace_back(axis(0, kInfinity), axis(1, kInfinity), axis(2, 0));
  }
}

void add_lines(const nlohmann::json& node, Track& track) {
  if (!node.is_object()) return;
  if (member(member(node, "properties"), "creator") == kOwnCreator) track.keeps_heights = true;
  if (member(node, "type") == "LineString") add_line(member(node, "coordinates"), track);
  if (member(node, "type") == "MultiLineString") {
    for (const nlohmann::json& line : member(node, "coordinates")) add_line(line, track);
  }
  for (const char* key : {"features", "geometries"}) {
    for (const nlohmann::json& child : member(node, key)) add_lines(child, track);
  }
  add_lines(member(node, "geometry"), track);
}

Path thinned(const Path& all, bool keeps_heights) {
  constexpr std::size_t kMostWeighed = 100'000;
  Path points;
  for (std::size_t i = 0; i + 1 < all.size(); i += all.size() / kMostWeighed + 1)
    points.push_back(all[i]);
  points.push_back(all.back());
  const bool is_in_degrees = std::ranges::all_of(
      points, [](const Vec3& p) { return std::abs(p.x) <= 180 && std::abs(p.y) <= 90; });
  Path shape = points;
  for (Vec3& p : shape) p *= Vec3(Vec2(is_in_degrees ? 1e5 : 1), keeps_heights ? 1 : 0);
  Path kept;
  for (const std::size_t i : corners_of(shape, Track::kMaxPoints)) kept.push_back(points[i]);
  return kept;
}

Track track_in(std::string text) {
  text.erase(0, text.find_first_not_of(kSpaces));
  Track track{.may_be_metres = true};
  if (text.starts_with('<')) {
    track = gpx_track(text);
  } else if (text.starts_with('{')) {
    add_lines(parse_json(text), track);
  } else {
    throw Error("is {}; give a GPX or GeoJSON file", text.empty() ? "empty" : "of another kind");
  }
  const Path& all = track.points;
  if (all.size() < 2)
    throw Error("has no line of two points or more; export a GPX track, or a GeoJSON LineString");
  if (const auto faulty = std::ranges::find_if_not(all, in_range); faulty != all.end())
    throw Error("point {} has no valid coordinates; export it again", faulty - all.begin() + 1);
  if (all.size() > Track::kMaxPoints) track.points = thinned(all, track.keeps_heights);
  return track;
}

}  // namespace

Track read_track(const std::filesystem::path& path) {
  try {
    return track_in(text_in(path, kMaxFileMb));
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace sightline
