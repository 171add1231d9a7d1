#pragma once

#include <vector>

#include "common/codec/piece_codec.h"

namespace sightline {

/// Sorts the `detail` that is added to a `solid` by when it can be seen. What lies flat on a wall
/// goes by the way that it faces, as it cannot be seen from behind and hardly from the side. What
/// stands out goes by its size. Each is a child of the base, with a deviation of at most `error_m`.
std::vector<MeshPiece> facade_pieces(const Mesh& solid, const Mesh& detail, double error_m);

}  // namespace sightline
