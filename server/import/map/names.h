// What OpenStreetMap's tags say to people, and not to the meshes.
#pragma once

#include "server/import/map/tags.h"
#include "server/import/read/source.h"

namespace sightline {

/// For Building::attributes.
std::string attributes_of(const Source& source, const Tags& tags);

/// Adds the street, the place or the address that this is, if it is any. `shape` is a way, or one
/// point. A building is not one: its attributes say all that.
void add_landmarks(const Source& source, const Tags& all_tags, const std::vector<Vec2>& shape);

}  // namespace sightline
