// OpenStreetMap as text. libosmium's own XML reader keeps what JOSM marks as deleted, and refuses
// the geometry that Overpass nests in members; and it has no reader for Overpass's JSON.
#pragma once

#include <osmium/memory/buffer.hpp>

#include <filesystem>

#include "server/import/read/format.h"

namespace sightline {

/// The objects in the order of the file. Throws Error.
osmium::memory::Buffer read_osm_text(const std::filesystem::path& path, Format format);

}  // namespace sightline
