// Finding what is wrong inside a .city file that opens.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "common/codec/piece_codec.h"
#include "server/scene/city_file.h"

namespace sightline {

/// One form of an object as the file has it, not yet checked.
struct MeshRow {
  std::string encoded;
  /// Why it could not be read; empty if it could.
  std::string damage;
};

/// Throws only sqlite::Locked.
MeshRow read_mesh_row(CityFile& file, ObjectId id, Level level);

/// What is wrong with the row, in a few words. Nothing if it decodes, and has the size and the
/// place that the file gives for that level of `object`; it is then put in any `decoded`.
std::optional<std::string> damage_in(const MeshRow& row, const Object& object, Level level,
                                     Mesh* decoded = nullptr);

/// The same for its skin, which is given the ids of its textures.
std::optional<std::string> damage_in_skin(const MeshRow& row, const Object& object,
                                          MeshPiece& decoded);

/// A line for each.
std::vector<std::string> damaged_groups(CityFile& file, const Scene& scene);

struct FileCheck {
  std::size_t objects = 0;
  std::size_t meshes = 0;
  std::size_t faults = 0;
};

/// Reads all of the file, and calls `on_fault` with a line for each fault and any object that has
/// it. Throws Error if the scene itself cannot be loaded.
FileCheck check_file(
    CityFile& file,
    const std::function<void(const std::string& fault, std::optional<ObjectId>)>& on_fault);

}  // namespace sightline
