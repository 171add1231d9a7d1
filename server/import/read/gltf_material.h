#pragma once

#include <glm/mat3x2.hpp>
#include <glm/vec4.hpp>

#include <optional>

#include "common/geometry/mesh.h"
#include "server/import/read/gltf_file.h"
#include "server/import/read/pictures.h"

namespace sightline {

/// A material of glTF as far as a Paint and a Mapping can show it.
class GltfMaterial {
 public:
  /// `description` is null for the default material.
  GltfMaterial(const Source& source, GltfFile& file, const nlohmann::json& description);

  /// The attribute that has its texture coordinates; empty if it has no picture.
  std::string uv_attribute() const;

  /// For a vertex, with its colour if it has one.
  Mapping mapping(const Vec2& uv, const std::optional<glm::dvec4>& vertex_colour) const;

  /// For a vertex, with its colour if it has one. Nothing if the material cuts it away.
  std::optional<Paint> paint(const std::optional<glm::dvec4>& vertex_colour) const;

  bool is_double_sided() const { return is_double_sided_; }

 private:
  enum class AlphaMode { kOpaque, kMask, kBlend };

  void take_texture(const Source& source, GltfFile& file, const nlohmann::json& reference);

  std::optional<glm::dvec4> colour_;
  AlphaMode alpha_mode_ = AlphaMode::kOpaque;
  double alpha_cutoff_ = 0.5;
  bool is_textured_ = false;
  bool is_unlit_ = false;
  bool transmits_ = false;
  bool is_double_sided_ = false;
  FoundPicture picture_;
  std::size_t uv_set_ = 0;
  glm::dmat3x2 uv_transform_{1};
};

}  // namespace sightline
