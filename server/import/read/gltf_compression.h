#pragma once

#include <set>

#include "server/import/read/gltf_file.h"

namespace sightline {

/// A buffer view under EXT_meshopt_compression, which `packing` describes.
std::string unpack_meshopt(std::string_view packed, const nlohmann::json& packing);

/// A primitive under KHR_draco_mesh_compression. `ids` has Draco's id for each attribute that is
/// wanted.
GltfPrimitive unpack_draco(std::string_view packed, const std::map<std::string, std::size_t>& ids,
                           const std::set<std::string>& fractions);

}  // namespace sightline
