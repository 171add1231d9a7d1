#pragma once

#include "common/codec/range_coder.h"
#include "common/geometry/skin.h"

namespace sightline {

/// Codes the skin of `mesh`, which has just been coded, and splits its vertices where the skin has
/// a seam. To write, give the mesh that it was coded from and that one's skin; to read, null.
Skin code_skin(RangeCoder& coder, Mesh& mesh, const Mesh* source, const Skin* source_skin);

}  // namespace sightline
