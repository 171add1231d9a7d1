#include "server/import/read/gltf_material.h"

#include "server/import/models/raw_model.h"
#include "server/import/read/city_objects.h"

namespace sightline {
namespace {

double to_srgb(double linear) {
  return linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

}  // namespace

GltfMaterial::GltfMaterial(const nlohmann::json& description) {
  const auto& older = extension_of(description, "KHR_materials_pbrSpecularGlossiness");
  const auto& newer = member(description, "pbrMetallicRoughness");
  if (const auto& n =
          older.is_null() ? member(newer, "baseColorFactor") : member(older, "diffuseFactor");
      !n.is_null())
    colour_ = {n.at(0).get<double>(), n.at(1).get<double>(), n.at(2).get<double>(),
               n.at(3).get<double>()};
  is_textured_ = newer.contains("baseColorTexture") || older.contains("diffuseTexture");
  if (member(description, "alphaMode") == "MASK") alpha_mode_ = AlphaMode::kMask;
  if (member(description, "alphaMode") == "BLEND") alpha_mode_ = AlphaMode::kBlend;
  if (description.contains("alphaCutoff")) alpha_cutoff_ = description["alphaCutoff"];
  transmits_ =
      member(extension_of(description, "KHR_materials_transmission"), "transmissionFactor") > 0;
}

std::optional<Paint> GltfMaterial::paint(const std::optional<glm::dvec4>& vertex_colour) const {
  const glm::dvec4 colour = colour_.value_or(glm::dvec4(1)) * vertex_colour.value_or(glm::dvec4(1));
  const bool is_cut = alpha_mode_ == AlphaMode::kMask && colour.a < alpha_cutoff_;
  if (is_cut && !vertex_colour) return std::nullopt;
  // A texture may have holes anywhere.
  const bool is_clear = transmits_ || is_cut ||
                        (alpha_mode_ != AlphaMode::kOpaque && is_textured_) ||
                        (alpha_mode_ == AlphaMode::kBlend && colour.a < 0.999);
  if (!colour_ && !vertex_colour && !is_clear) return kUnpainted;
  return material_paint({to_srgb(colour.r), to_srgb(colour.g), to_srgb(colour.b)}, is_clear);
}

}  // namespace sightline
