// What OpenStreetMap's tags say to people, and not to the meshes.
#pragma once

#include "server/import/read/source.h"

namespace osmium {
class TagList;
}

namespace sightline {

/// For Building::attributes.
std::string osm_attributes(const Source& source, const osmium::TagList& tags);

/// Adds the street, the place or the address that this is, if it is any. `shape` is a way, or one
/// point. A building is not one: its attributes say all that.
void add_osm_landmarks(CityPlan& plan, const osmium::TagList& tags, const std::vector<Vec2>& shape);

}  // namespace sightline
