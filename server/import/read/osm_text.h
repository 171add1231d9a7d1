// OpenStreetMap as text. libosmium's own XML reader keeps what JOSM marks as deleted, and refuses
// the geometry that Overpass nests in members; and it has no reader for Overpass's JSON.
#pragma once

#include <osmium/memory/buffer.hpp>

#include "server/import/read/format.h"
#include "server/import/read/source.h"

namespace sightline {

/// The objects in the order of the file. Warns if Overpass says that they are not all. Throws
/// Error.
osmium::memory::Buffer read_osm_text(const Source& source, Format format);

}  // namespace sightline
