// A city as a map describes it. Readers and the generator fill a plan in; build_city() turns it
// into meshes and occluders.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/geometry.h"
#include "server/scene/city_format.h"

namespace sightline {

constexpr double kStoreyHeightM = 3;
constexpr double kMaxBuildingHeightM = 2000;
constexpr std::size_t kMaxFootprintCorners = 10'000;
constexpr double kMaxCitySideM = 200'000;

struct Building {
  std::string name;
  /// Valid, and on the grid.
  std::vector<Polygon> footprints;
  /// Heights above the ground. A building whose bottom is above it does not occlude.
  double bottom = 0;
  double top = 0;
  /// How far a pitched roof rises over `top`. Only convex footprints get one.
  double roof_rise = 0;
};

struct Tree {
  std::string name;
  Vec2 position;
  double height = 0;
};

/// Where patches overlap, the surface listed first shows.
enum class Surface {
  kMarking,
  kRoad,
  kPath,
  kPavement,
  kRail,
  kWater,
  kGrass,
  kWood,
  kPlaza,
  kEarth
};

struct GroundPatch {
  Polygon area;
  Surface surface = Surface::kEarth;
};

struct CityPlan {
  CityInfo info;
  std::vector<Building> buildings;
  std::vector<Tree> trees;
  std::vector<GroundPatch> ground;
  /// The ground wherever there is no patch.
  Surface bare_ground = Surface::kEarth;
  /// Centre lines for tours.
  std::vector<Path> streets;
  /// What was repaired, guessed or skipped, and how many times.
  std::map<std::string, std::size_t> notes;

  /// Adds `building` with its footprints repaired and snapped, or notes why it cannot be used.
  void add_building(Building building);
  void add_patch(const Polygon& area, Surface surface);
  void add_strip(const std::vector<Vec2>& centre_line, double width, Surface surface);
  void add_street(const std::vector<Vec2>& centre_line);

  Rect bounds() const;
};

}  // namespace sightline
