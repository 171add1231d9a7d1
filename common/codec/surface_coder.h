// Codes any set of triangles, without loss, by growing a region across its edges one triangle at a
// time (after Gumhold and Strasser 1998). An edge that has yet to be crossed is a gate.
//
//                  c              Most often c is the far end of a neighbouring gate, and costs
//        left     / \     right   a bit or two. Otherwise the PointCoder says where it is.
//     o - - - -> a - > b - - - -> o
//                 \ /
//                behind
//
// Level gates wait until the others are done, so a house goes wall by wall and then its roof.
#pragma once

#include "common/codec/paint_coder.h"
#include "common/codec/point_coder.h"

namespace sightline {

/// With a mesh to write, whose first corner is at the origin, or null to read. Either way it gives
/// the mesh as a reader has it: the same triangles in another order. Throws Error if that would
/// have over `most_triangles`.
Mesh code_surface(RangeCoder& coder, PaintCoder& paints, Context context, bool is_fine,
                  const Mesh* mesh, std::size_t most_triangles);

}  // namespace sightline
