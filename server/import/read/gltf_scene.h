#pragma once

#include <glm/mat4x4.hpp>

#include "server/import/models/raw_model.h"
#include "server/import/read/gltf_file.h"
#include "server/import/read/source.h"

namespace sightline {

struct GltfScene {
  /// One for each feature or, where there are none, for each instance of a mesh. In glTF's axes,
  /// with y up.
  std::vector<RawModel> models;
  /// From CESIUM_RTC: what to add once z is up.
  Vec3 centre{0};
};

/// The attributes of a feature that a vertex names by _BATCHID.
using BatchTable = std::function<nlohmann::json(std::size_t feature)>;

/// The default scene of a .gltf or a GLB, whose other files are beside `path`.
GltfScene read_gltf(const Source& source, std::string bytes, const std::filesystem::path& path,
                    const BatchTable& batch_table = {});

/// Keeps its faces outward, even in a mirror.
void transform(RawModel& model, const glm::dmat4& matrix);

/// From 16 numbers, column by column.
glm::dmat4 matrix_from(const nlohmann::json& numbers);

inline const glm::dmat4 kYUpToZUp{1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1};

}  // namespace sightline
