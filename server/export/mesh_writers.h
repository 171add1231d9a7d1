// A scene's meshes, at full detail, in other programs' formats.
#pragma once

#include "common/atomic_file.h"
#include "server/scene/city_file.h"

namespace sightline {

/// Scene coordinates, z up, with one `o ID` for each object.
void write_obj(CityFile& file, const IdSet& ids, AtomicFile& out);
FileKind obj_kind();

/// Binary glTF 2.0, y up, with a node for each object, and its textures. Throws Error past the
/// format's 4 GB.
void write_glb(CityFile& file, const Scene& scene, const IdSet& ids, AtomicFile& out);
FileKind glb_kind();

}  // namespace sightline
