// The form in which a mesh is stored and sent: vertex differences and meshoptimizer's index codec,
// inside one zstd frame. proto/sightline.proto specifies the bytes.
#pragma once

#include <string>
#include <string_view>

#include "common/geometry/mesh.h"

namespace sightline {

constexpr std::size_t kMaxMeshVertices = 1 << 19;
constexpr std::size_t kMaxMeshTriangles = 1 << 19;

/// Lossless, except that a triangle may start at another of its corners. Throws Error if the mesh
/// is empty or past the limits above.
std::string encode_mesh(const Mesh& mesh);

/// Safe on any input: throws Error, or returns a mesh within the limits whose indices are in range.
/// It reads the form of dense_codec.h too.
Mesh decode_mesh(std::string_view bytes);

}  // namespace sightline
