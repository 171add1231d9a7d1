#pragma once

#include <glm/vec4.hpp>

#include <optional>

#include "common/geometry/mesh.h"
#include "server/import/read/gltf_file.h"

namespace sightline {

/// A material of glTF as far as a Paint can show it.
class GltfMaterial {
 public:
  /// `description` is null for the default material.
  explicit GltfMaterial(const nlohmann::json& description);

  bool is_textured() const { return is_textured_; }

  /// For a vertex, with its colour if it has one. Nothing if the material cuts it away.
  std::optional<Paint> paint(const std::optional<glm::dvec4>& vertex_colour) const;

 private:
  enum class AlphaMode { kOpaque, kMask, kBlend };

  std::optional<glm::dvec4> colour_;
  AlphaMode alpha_mode_ = AlphaMode::kOpaque;
  double alpha_cutoff_ = 0.5;
  bool is_textured_ = false;
  bool transmits_ = false;
};

}  // namespace sightline
