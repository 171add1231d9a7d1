// Codes a mesh as a shape that the reader has already, turned about the upright, scaled and moved.
// What that leaves over is coded too, so nothing is lost and a near likeness will do.
#pragma once

#include "common/codec/paint_coder.h"

namespace sightline {

/// Whether the two have the same triangles over the same runs of paint, wherever their corners are.
bool is_same_pattern(const Mesh& a, const Mesh& b);

/// With a mesh of the same pattern to write, or null to read. The first vertex of each is at the
/// origin.
Mesh code_instance(RangeCoder& coder, PaintCoder& paints, Context context, const Mesh& shape,
                   const Mesh* mesh);

}  // namespace sightline
