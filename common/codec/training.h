#pragma once

#include <span>

#include "common/codec/piece_codec.h"

namespace sightline {

/// A dictionary for pieces that are like these, and lie about `centre`.
Dictionary train_dictionary(std::span<const MeshPiece> samples, const Vec3& centre);

}  // namespace sightline
