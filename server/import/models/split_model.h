#pragma once

#include <span>
#include <vector>

#include "server/import/city_plan.h"

namespace sightline {

/// The triangles of each connected part of a mesh. Vertices in the same place count as one.
std::vector<std::vector<std::uint32_t>> connected_parts(const Mesh& mesh);

/// Gives `part`, which may be the model itself, some of its triangles and their mappings.
void take_triangles(const Model& model, std::span<const std::uint32_t> triangles, Model& part);

/// Cuts a model that is too large to be culled or streamed as one. Connected parts stay whole where
/// they can; the pieces are named NAME#1, NAME#2 and so on, and those of a piece NAME#1.1.
std::vector<Model> split_model(Model model);

}  // namespace sightline
