// Photogrammetry programs write a mesh in small numbers, and say in another file where it lies.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

struct Sidecar {
  std::filesystem::path path;
  /// Empty if it names none.
  std::string crs;
  /// What to add to the mesh's coordinates, which then have z up.
  std::optional<Vec3> origin;
};

/// From a .prj of the mesh's own name, ContextCapture's metadata.xml, or OpenDroneMap's
/// georeferencing. Throws Error if there is one, and it makes no sense.
std::optional<Sidecar> sidecar_of(const std::filesystem::path& mesh);

/// Leaves one mesh of each OpenDroneMap project among the files of a folder, and one of each mesh
/// that is there in several formats. Returns how many meshes went.
std::size_t drop_copies(std::vector<std::filesystem::path>& files);

}  // namespace sightline
