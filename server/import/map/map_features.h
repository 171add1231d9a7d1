// A map's features become a city by OpenStreetMap's rules, whatever format they came in. Much of
// that must wait until all the files have been read: a lake, or a building and its parts, may be in
// several.
#pragma once

#include <map>
#include <set>

#include "server/import/map/building_parts.h"
#include "server/import/map/ground_tags.h"
#include "server/import/map/street_marks.h"
#include "server/import/map/water_levels.h"
#include "server/import/read/source.h"
#include "server/import/scans/scan_cover.h"

namespace sightline {

/// In scene metres, and in any state. A closed way is both an area and a line.
struct Feature {
  std::string name;
  Tags tags;
  std::vector<Polygon> areas;
  std::vector<Ring> lines;
  std::optional<Vec2> point;
  /// It is an area of which only the `lines` are known.
  bool is_cut = false;
  /// If there are none, they are the tags.
  std::string attributes;
  /// For a building that does not say; 0 to guess.
  double default_height = 0;
};

/// Whether a closed shape with these tags is drawn as an area.
bool is_drawn_area(const Tags& tags);

class MapFeatures {
 public:
  explicit MapFeatures(CityPlan& plan) : plan_(plan) {}

  /// What is added from now on may repeat what came before.
  void begin_input() { ++input_; }
  void add(const Source& source, Feature feature);

  // The steps that follow, in order.
  void add_buildings(bool is_on_terrain);
  /// The `terrain`, if there is one, is levelled under them.
  void add_waters(Terrain* terrain);
  /// What a scan has is not drawn again, but its streets are still toured.
  void hide_under(const ScanCover& scan);
  /// On the final ground.
  void add_passages();
  /// Their bridges, their markings and their lamps.
  void add_streets();

 private:
  struct Wall {
    MappedBuilding about;
    Ring line;
    double thickness = 0;
  };
  struct Shore {
    std::vector<Ring> lines;
    WaterBody::Kind kind = WaterBody::Kind::kLake;
  };

  bool is_repeat(const Feature& feature);
  /// Each is false if it has drawn nothing.
  bool add_point(const Source& source, Feature& feature);
  bool add_ground(const Feature& feature);
  bool add_lines(const Source& source, Feature& feature);
  std::optional<MappedBuilding> building_of(const Source& source, Feature& feature);
  void add_pieces(const Wall& wall, double longest_m);

  CityPlan& plan_;
  std::size_t input_ = 0;
  /// Digests, of all but the buildings.
  std::map<std::size_t, std::size_t> first_inputs_;
  std::vector<MappedBuilding> buildings_;
  std::vector<Wall> walls_;
  std::vector<Way> ways_;
  StreetFittings fittings_;
  std::vector<WaterBody> waters_;
  std::set<std::string> whole_waters_;
  /// By the name of their water.
  std::map<std::string, Shore> shores_;
};

}  // namespace sightline
