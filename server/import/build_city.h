#pragma once

#include <functional>

#include "common/geometry/mesh.h"
#include "server/import/city_plan.h"
#include "server/model/landscape.h"
#include "server/scene/city_writer.h"

namespace sightline {

enum class Detail {
  kPlain,
  /// Invented windows, doors and cornices. They stand out from the walls, so occluders stay valid.
  kFacades,
  /// Bare solids, each with an invented photograph of its own.
  kTextured,
};

/// With no occluder and no envelope.
ObjectRecord to_record(std::string name, ObjectKind kind, const Mesh& mesh);

using Progress = std::function<void(const char* stage, std::size_t done, std::size_t total)>;

/// `work(i)`, for any number of threads, which tells `progress` of each call that is done.
std::function<void(std::size_t)> counted(const Progress& progress, const char* stage,
                                         std::size_t total, std::function<void(std::size_t)> work);

/// Meshes and encodes every building, tree and tile of ground, and passes them to `emit` along a
/// Hilbert curve. Few are in memory at once, and the result does not depend on the thread count.
/// Throws Error if the plan is empty or wider than kMaxCitySideM.
void build_objects(const CityPlan& plan, Detail detail,
                   const std::function<void(ObjectRecord)>& emit, const Progress& progress = {});

struct CityTotals {
  std::size_t objects = 0;
  std::size_t occluders = 0;
  /// The objects of kind building, and those of them that have an occluder.
  std::size_t buildings = 0;
  std::size_t occluding = 0;
  /// The objects that have a texture.
  std::size_t textured = 0;
};

/// Writes the plan's objects and streets, and commits the file.
CityTotals build_city(const CityPlan& plan, Detail detail, CityWriter& writer,
                      const Progress& progress = {});

std::vector<Deck> decks_of(const CityPlan& plan);

}  // namespace sightline
