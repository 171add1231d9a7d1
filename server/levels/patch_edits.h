#pragma once

#include "server/levels/grouping.h"

namespace sightline {

/// Replaces each patch that shows one of the `removed` objects by a copy with a hole there, and the
/// patches above those by plain copies. Borders and textures stay as they were, so nothing cracks
/// and nothing is baked again. It notes the old ones in `change`.
void cut_out_of_patches(const GroupStore& store, std::span<const ObjectId> removed, Change& change);

}  // namespace sightline
