// What the edits of a city add up to, name by name. It is read from the objects as they stand, as
// a compacted file no longer has the requests.
#pragma once

#include "proto/wire.h"
#include "server/scene/city_file.h"

namespace sightline {

/// One difference between a city and its sources, with enough of its surroundings to find its place
/// in another import. An object that was replaced has two: a removal and an addition.
struct StandingEdit {
  /// Of one name. An addition has the heights of the scene.
  wire::Edit edit;
  /// That of the city in which it was made. All lengths are in its coordinates.
  std::string crs;
  /// The bounds of what is added; otherwise of the objects as the sources had them.
  std::vector<Box> places;
  /// The ground_under() them, and whether they are within the edge of the land.
  double ground_z = 0;
  bool is_on_land = true;
  /// Why it is not applied; empty if it is.
  std::string obstacle;

  const std::string& name() const;
  /// As `sightline edit` calls it.
  const char* action() const;
  Box bounds() const;
};

/// How many objects the file had before its first edit. `scene` is its own.
std::size_t imported_object_count(CityFile& file, const Scene& scene);

/// Throws Error if something that an edit added is damaged.
std::vector<StandingEdit> applied_edits(CityFile& file, const Scene& scene);

/// The names that edits have given to new objects. An object may have been replaced by its like,
/// so compaction must keep these, in the table `additions`, when it empties the requests.
std::vector<std::string> added_names(CityFile& file);

}  // namespace sightline
