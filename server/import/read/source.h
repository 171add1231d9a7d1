// What every reader is given.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "server/import/city_plan.h"
#include "server/import/read/attribute_choice.h"
#include "server/import/read/projection.h"

namespace sightline {

enum class UpAxis { kGuess, kY, kZ };

struct Site {
  Vec2 lon_lat;
  /// Of the model's x, anticlockwise from east.
  double heading_radians = 0;
};

/// An empty string leaves the choice to the file.
struct ImportOptions {
  /// "local", "EPSG:N" or "EPSG:N+M". It overrides what the files say, except OpenStreetMap's.
  std::string crs;
  /// The district to keep, in the coordinates of the first input or in degrees.
  std::optional<Rect> bbox;
  std::string layer;
  std::string height_field;
  /// For heights that are bare numbers; 0 to go by the name of the field.
  double metres_per_height_unit = 0;
  std::string lod;
  UpAxis up = UpAxis::kGuess;
  /// Off for scenes that are walked indoors.
  bool finds_occluders = true;
  /// Elevation rasters, or folders or zip archives of them.
  std::vector<std::filesystem::path> terrain;
  /// That of a scene that exists already, which the input is to join.
  std::string scene_crs;
  /// Of a mesh's coordinates; 0 to guess.
  double metres_per_mesh_unit = 0;
  /// Takes the first two coordinates the other way round from how they would be taken otherwise.
  bool swaps_axes = false;
  /// The same, of aerial photographs.
  std::vector<std::filesystem::path> imagery;
  /// For the elevation raster alone; 0 for what it says, or else `metres_per_height_unit`.
  double metres_per_terrain_unit = 0;
  AttributeChoice attributes;
  /// Where a scan is kept while it is imported.
  std::filesystem::path scratch_folder;
  /// For those rasters alone.
  std::string terrain_crs;
  std::string imagery_crs;
  /// For models that have no coordinates.
  std::optional<Site> place;
  bool invents_model_facades = false;
};

/// A note.
constexpr const char* kMayBeInFeet =
    "files whose coordinates are not in metres; if their heights are in feet, give --height-unit "
    "ft";

/// What was guessed of the first mesh in a folder. Its other tiles must be taken the same way.
struct MeshGuesses {
  std::optional<bool> is_y_up;
  std::optional<double> metres_per_unit;
};

struct Source {
  std::filesystem::path path;
  const ImportOptions& options;
  CityPlan& plan;
  std::shared_ptr<MeshGuesses> guesses = std::make_shared<MeshGuesses>();

  void note(const std::string& what, std::size_t count = 1) const {
    if (count > 0) plan.notes[what] += count;
  }

  /// The way from this source into the scene. The first source fixes the scene's origin, near
  /// `centre`, and its district.
  Projection place(const std::string& crs, const Vec2& centre, bool swaps_axes = false) const;
};

/// The median on each axis of the finite points, which a few strays cannot move. Throws Error if
/// there are none.
Vec2 median_of(const std::vector<Vec2>& points);

}  // namespace sightline
