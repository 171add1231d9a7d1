// A city as a map describes it. Readers and the generator fill a plan in; build_city() turns it
// into meshes and occluders.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/geometry/geometry.h"
#include "common/geometry/mesh.h"
#include "server/import/textures/imagery.h"
#include "server/model/landmark.h"
#include "server/model/object.h"
#include "server/scene/city_format.h"

namespace sightline {

constexpr double kStoreyHeightM = 3;
constexpr double kMaxBuildingHeightM = 2000;
constexpr std::size_t kMaxFootprintCorners = 10'000;
constexpr double kMaxCitySideM = 200'000;
/// How far level ground goes on beyond the city, at least.
constexpr double kGroundMarginM = 100;

/// Whether all its coordinates are.
bool is_in_range(const Polygon& polygon);

enum class RoofShape {
  /// Drawn in from the free walls, with gables where a neighbour stands. Only on convex footprints.
  kPitched,
  kGabled,
  kHipped,
  kHalfHipped,
  kSkillion,
  kGambrel,
  kMansard,
  kRound,
  kPyramidal,
  kDome,
  kOnion,
};

struct Roof {
  /// Over the top of the walls; zero for a flat roof.
  double rise = 0;
  RoofShape shape = RoofShape::kPitched;
  /// The ridge runs along the longer side, unless one of these says otherwise.
  bool is_across = false;
  std::optional<Vec2> downhill;
};

/// Footprints between two heights.
struct Block {
  std::vector<Polygon> footprints;
  double bottom = 0;
  double top = 0;
};

/// What a building is for, as far as that shows.
enum class Use { kUnknown, kHomes, kOffices, kCivic, kWorship, kHall, kWorks, kParking, kShed };
enum class Cladding { kUnknown, kPlaster, kBrick, kStone, kConcrete, kGlass, kMetal, kWood };

/// What its facade is invented from.
struct Look {
  Use use = Use::kUnknown;
  Cladding cladding = Cladding::kUnknown;

  void inherit(const Look& other) {
    if (use == Use::kUnknown) use = other.use;
    if (cladding == Cladding::kUnknown) cladding = other.cladding;
  }
};

struct Building {
  std::string name;
  /// Valid, and on the grid.
  std::vector<Polygon> footprints;
  /// Heights above the ground. A building whose bottom is above it does not occlude.
  double bottom = 0;
  double top = 0;
  Roof roof;
  /// Invented where they are not given.
  std::optional<Paint> wall_paint;
  std::optional<Paint> roof_paint;
  /// What its style is invented from, if not its own name: the parts of one building look alike.
  std::string style_name;
  /// How far its own ground lies above the plan's.
  double ground = 0;
  /// As in ObjectRecord.
  std::string attributes;
  /// What it has at other heights: the storeys under a raised part, or over a passage.
  std::vector<Block> annexes;
  /// What the roof spans, if passages have cut the footprints.
  std::vector<Polygon> roof_outline;
  /// It has no windows: a chimney, or a wall.
  bool is_blank = false;
  Look look;

  /// With those of the annexes and the roof. They may overlap.
  std::vector<Polygon> all_footprints() const;
  Rect bounds() const;
};

/// A stretch of upright wall that is opaque from the ground to `top`.
struct WallSpan {
  Vec2 from;
  Vec2 to;
  double top = 0;
};

/// The models that one input gives in one format and one coordinate system.
struct Layer {
  std::string crs;
  std::string format;
  /// As in HeightDatum.
  std::string datum;
  /// Where --place wants its middle.
  std::optional<Vec2> site;
  /// The input's. It is empty while that is being read.
  std::string name;
  /// If it counts its heights from the ground, wherever that is: what it has for the ground's.
  std::optional<double> floor;
};

/// An object that comes as triangles.
struct Model {
  std::string name;
  ObjectKind kind = ObjectKind::kBuilding;
  Mesh mesh;
  /// The building that it is a part of, where the source says that it stands on the ground.
  std::string building;
  std::vector<Occluder> occluders;
  /// False if an occluder depends on its triangles in a way that no coarse form can stand in for.
  bool may_simplify = true;
  /// As in ObjectRecord.
  std::vector<std::uint32_t> shells;
  std::string attributes;
  /// Whether the source says what it is. Otherwise it may be buildings and ground in one.
  bool is_classified = false;
  /// Whether the source says that it is one thing. It is then split only if it has too many
  /// triangles.
  bool is_one_feature = false;
  /// Its own walls that occluders depend on, whether they are its occluders or a neighbour's.
  std::vector<WallSpan> walls;
  /// For the first so many vertices of the mesh.
  std::vector<Mapping> mappings;
  /// Among the plan's.
  std::size_t layer = 0;
  Look look;

  /// And no bridge, lamp or tree.
  bool may_be_a_house() const {
    return kind == ObjectKind::kBuilding && (!is_classified || !building.empty());
  }
};

struct Tree {
  std::string name;
  Vec2 position;
  double height = 0;
};

/// Where patches overlap, the surface listed first shows.
enum class Surface {
  /// Under a scan, where nothing is drawn.
  kScanned,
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

/// The deck of a bridge, or a ramp up to one.
struct Bridge {
  /// A place along it. The flags are for the stretch from there to the next.
  struct Station {
    Vec3 centre;
    /// To the left, for each metre of width. It is longer in a bend.
    Vec2 across;
    bool may_have_pier = false;
    /// On the left and on the right: no other deck lies alongside.
    std::array<bool, 2> has_parapet{};
  };

  std::string name;
  std::string attributes;
  Surface surface = Surface::kRoad;
  double width = 0;
  /// Of that, on each side.
  double pavement_width = 0;
  /// It is solid down to the ground.
  bool is_ramp = false;
  std::vector<Station> stations;
};

/// A level strip of paint or steel on a street.
struct Stripe {
  enum class Kind { kLane, kRail, kCrossing };

  Kind kind = Kind::kLane;
  Vec3 from;
  Vec3 to;
  double width = 0;
  Paint paint;
};

struct Lamp {
  Vec3 foot;
  double height = 0;
};

class ScanSpool;

struct CityPlan {
  CityInfo info;
  std::vector<Building> buildings;
  std::vector<Tree> trees;
  std::vector<Model> models;
  /// The first is for models that no reader has placed.
  std::vector<Layer> layers{Layer{}};
  /// What --place turns its models about, in their own coordinates.
  std::optional<Vec2> pivot;
  /// Of models that wait elsewhere for the ground to be found.
  Rect reserved;
  /// Null if there is none, once all has been read.
  std::shared_ptr<ScanSpool> scan;
  bool finds_occluders = true;
  bool invents_model_facades = false;
  /// How far below `info.ground_z` level ground is drawn, so as to pass under the models' own.
  double ground_drop = 0;
  /// What lies outside this is not added; it is empty if there is no such limit.
  Polygon district;
  std::vector<GroundPatch> ground;
  /// The ground wherever there is no patch.
  Surface bare_ground = Surface::kEarth;
  /// Centre lines for tours, with heights above the ground.
  std::vector<Path> streets;
  std::vector<Bridge> bridges;
  std::vector<Stripe> stripes;
  std::vector<Lamp> lamps;
  /// Between roads and pavements.
  bool has_kerbs = false;
  /// The patches that tours keep out of.
  std::vector<Polygon> waters;
  std::vector<Landmark> landmarks;
  /// What was repaired, guessed or skipped, and how many times.
  std::map<std::string, std::size_t> notes;
  /// What the user must hear of, because the city is probably not as they meant it.
  std::set<std::string> warnings;
  /// Those of the sources, whether they are kept or not.
  std::set<std::string> attribute_names;
  /// The coordinate systems that they came in.
  std::set<std::string> source_systems;
  /// Those that the models' mappings point to.
  std::shared_ptr<PictureLibrary> pictures = std::make_shared<PictureLibrary>();
  std::optional<Imagery> imagery;

  /// Repairs and snaps the footprints. False, with a note of why, if the building cannot be used.
  bool repair(Building& building);
  void add_building(Building building);
  /// Returns its number, which is that of any like it in the same input.
  std::size_t add_layer(Layer layer);
  /// Splits it, if it is large.
  void add_model(Model model);
  void add_patch(const Polygon& area, Surface surface);
  void add_strip(const std::vector<Vec2>& centre_line, double width, Surface surface);
  void add_street(const std::vector<Vec2>& centre_line);
  /// Unless it has no name. `shape` is a line, or one point.
  void add_landmark(const char* kind, const std::vector<std::string>& names,
                    const std::vector<Vec2>& shape);

  /// With those of the pictures, which are complete only once the objects have been built.
  std::map<std::string, std::size_t> all_notes() const;

  void credit(const std::string& source);

  Ground drawn_ground() const { return {info.ground_z - ground_drop, info.drawn_ground().terrain}; }
  bool is_in_district(const Vec2& p) const;
  Rect bounds() const;
};

}  // namespace sightline
