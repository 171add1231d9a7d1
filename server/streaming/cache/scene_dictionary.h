#pragma once

#include <functional>

#include "server/streaming/cache/ready_piece.h"

namespace sightline {

/// Gives a mesh for each key.
using ReadMeshes = std::function<std::vector<StoredMesh>(const Snapshot&, std::span<const MeshKey>,
                                                         const Checkpoint&)>;

/// Trained on a few hundred nodes from all over the city, however large that is.
Dictionary dictionary_for(const Snapshot& city, const ReadMeshes& read_meshes);

}  // namespace sightline
