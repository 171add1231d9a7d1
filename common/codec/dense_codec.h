// The form in which a DenseMesh is both stored and sent. It has three sections, each coded apart,
// so a server leaves out what a client will not draw without coding anything again.
// proto/pieces.md specifies the bytes.
#pragma once

#include <string>
#include <string_view>

#include "common/geometry/dense_mesh.h"

namespace sightline {

/// Beside its shape, which is always there.
enum class DenseParts { kColours = 1, kCharts = 2, kAll = 3 };

/// Exact, but for the order of triangles and charts, and for colours where all of the surface is
/// textured. The mesh must be within the limits of mesh_codec.h.
std::string encode_dense(const DenseMesh& dense);

/// Whether the bytes are in this form, and not that of mesh_codec.h.
bool is_dense(std::string_view bytes);

// The rest are safe on any input, and may throw Error.

/// It has those of the `parts` that the bytes have. Without charts, all its triangles are plain.
DenseMesh decode_dense(std::string_view bytes, DenseParts parts = DenseParts::kAll);

/// Whether any of its surface has no texture, and so needs its colours.
bool has_plain_charts(std::string_view bytes);

/// The same bytes, with only those.
std::string dense_with(std::string_view bytes, DenseParts parts);

}  // namespace sightline
