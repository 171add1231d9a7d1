// What the edits of a city add up to, name by name. It is read from the objects as they stand, as
// a compacted file no longer has the requests.
#pragma once

#include <functional>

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
  /// For a move: how much higher the ground is at its end.
  double climb_m = 0;
  /// Why it is not applied; empty if it is.
  std::string obstacle;

  const std::string& name() const;
  /// As `sightline edit` calls it.
  const char* action() const;
  Box bounds() const;
};

/// Whether the sources have an object of that name in that place.
using IsInSources = std::function<bool(const std::string& name, const Box& place)>;

/// `scene` is that of the file. `is_in_sources` is asked only where the file no longer says whether
/// an object was imported. Throws Error if something that an edit added is damaged.
std::vector<StandingEdit> applied_edits(CityFile& file, const Scene& scene,
                                        const IsInSources& is_in_sources);

}  // namespace sightline
