#include "server/import/read/gltf_material.h"

#include "server/import/models/raw_model.h"
#include "server/import/read/city_objects.h"

namespace sightline {
namespace {

double to_srgb(double linear) {
  return linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

Wrap wrap_of(const nlohmann::json& code) {
  constexpr int kClampToEdge = 33071;
  constexpr int kMirroredRepeat = 33648;
  return code == kClampToEdge      ? Wrap::kClamp
         : code == kMirroredRepeat ? Wrap::kMirror
                                   : Wrap::kRepeat;
}

/// A fault here costs a texture, and not the file.
ImageSource image_of(GltfFile& file, const nlohmann::json& texture) {
  const nlohmann::json* number = &member(extension_of(texture, "EXT_texture_webp"), "source");
  if (number->is_null()) number = &member(texture, "source");
  for (const char* other : {"KHR_texture_basisu", "EXT_texture_avif"}) {
    if (number->is_null()) number = &member(extension_of(texture, other), "source");
  }
  try {
    const nlohmann::json& image = file.item("images", *number);
    const std::string uri = image.value("uri", "");
    if (!uri.empty() && !uri.starts_with("data:")) return image_named(file.path(), uri);
    return {.bytes = std::make_shared<const std::string>(
                uri.empty() ? std::string(file.view(member(image, "bufferView")))
                            : read_uri(file.path(), uri))};
  } catch (const Error&) {
    return {file.path() / number->dump()};
  }
}

Vec2 pair_from(const nlohmann::json& numbers, double otherwise) {
  return numbers.is_null() ? Vec2(otherwise)
                           : Vec2{numbers.at(0).get<double>(), numbers.at(1).get<double>()};
}

}  // namespace

GltfMaterial::GltfMaterial(const Source& source, GltfFile& file,
                           const nlohmann::json& description) {
  const auto& older = extension_of(description, "KHR_materials_pbrSpecularGlossiness");
  const auto& newer = member(description, "pbrMetallicRoughness");
  if (const auto& n =
          older.is_null() ? member(newer, "baseColorFactor") : member(older, "diffuseFactor");
      !n.is_null())
    colour_ = {n.at(0).get<double>(), n.at(1).get<double>(), n.at(2).get<double>(),
               n.at(3).get<double>()};
  if (member(description, "alphaMode") == "MASK") alpha_mode_ = AlphaMode::kMask;
  if (member(description, "alphaMode") == "BLEND") alpha_mode_ = AlphaMode::kBlend;
  if (description.contains("alphaCutoff")) alpha_cutoff_ = description["alphaCutoff"];
  is_double_sided_ = member(description, "doubleSided") == true;
  transmits_ =
      member(extension_of(description, "KHR_materials_transmission"), "transmissionFactor") > 0;
  nlohmann::json texture =
      older.is_null() ? member(newer, "baseColorTexture") : member(older, "diffuseTexture");
  // A shader of the file's own is not run. A scanner's only shows the one texture that it is given.
  for (const char* extension : {"KHR_techniques_webgl", "KHR_materials_common"}) {
    for (const nlohmann::json& value : member(extension_of(description, extension), "values")) {
      if (texture.is_null() && value.is_object() && value.contains("index")) texture = value;
    }
  }
  is_unlit_ = !extension_of(description, "KHR_materials_unlit").is_null();
  // Before there were unlit materials, a photograph was made to glow on black.
  const auto& glow = member(description, "emissiveFactor");
  const bool is_black = colour_ && Vec3(*colour_) == Vec3(0);
  if (!glow.is_null() && vector_from(glow) != Vec3(0) &&
      (is_black || (texture.is_null() && description.contains("emissiveTexture")))) {
    colour_ = {vector_from(glow), colour_.value_or(glm::dvec4(1)).a};
    if (alpha_mode_ == AlphaMode::kOpaque || description.contains("emissiveTexture"))
      texture = member(description, "emissiveTexture");
    is_unlit_ = true;
  }
  is_textured_ = !texture.is_null();
  if (is_textured_) take_texture(source, file, texture);
}

void GltfMaterial::take_texture(const Source& source, GltfFile& file,
                                const nlohmann::json& reference) {
  const auto& texture =
      element(member(file.document(), "textures"), whole_number_or(reference, "index", 0));
  const auto& sampler =
      texture.contains("sampler") ? file.item("samplers", texture["sampler"]) : nlohmann::json();
  const double opacity = std::max(colour_.value_or(glm::dvec4(1)).a, 1e-3);
  picture_ = find_picture(
      source, image_of(file, texture),
      {wrap_of(member(sampler, "wrapS")), wrap_of(member(sampler, "wrapT")),
       alpha_mode_ == AlphaMode::kOpaque || (alpha_mode_ == AlphaMode::kMask && alpha_cutoff_ <= 0),
       alpha_mode_ == AlphaMode::kMask ? alpha_cutoff_ / opacity : 0, is_unlit_});

  const auto& transform = extension_of(reference, "KHR_texture_transform");
  uv_set_ = whole_number_or(transform, "texCoord", whole_number_or(reference, "texCoord", 0));
  const Vec2 scale = pair_from(member(transform, "scale"), 1);
  const Vec2 across =
      direction_at(transform.contains("rotation") ? -transform["rotation"].get<double>() : 0);
  uv_transform_ = {scale.x * across, scale.y * left_of(across),
                   pair_from(member(transform, "offset"), 0)};
}

std::string GltfMaterial::uv_attribute() const {
  return picture_.picture != nullptr ? fmt::format("TEXCOORD_{}", uv_set_) : "";
}

Mapping GltfMaterial::mapping(const Vec2& uv,
                              const std::optional<glm::dvec4>& vertex_colour) const {
  Mapping mapping = picture_.at(uv_transform_ * Vec3(uv, 1));
  const glm::dvec4 tint = colour_.value_or(glm::dvec4(1)) * vertex_colour.value_or(glm::dvec4(1));
  if (!in_range(Vec3(tint)) || !std::isfinite(tint.a)) return mapping;
  const double opacity =
      (alpha_mode_ == AlphaMode::kBlend ? std::clamp(tint.a, 0.0, 1.0) : 1) / (transmits_ ? 2 : 1);
  mapping.tint = srgb_texel(Vec3(tint), static_cast<std::uint8_t>(std::lround(255 * opacity)));
  return mapping;
}

std::optional<Paint> GltfMaterial::paint(const std::optional<glm::dvec4>& vertex_colour) const {
  const glm::dvec4 colour = colour_.value_or(glm::dvec4(1)) * vertex_colour.value_or(glm::dvec4(1));
  const bool is_cut = alpha_mode_ == AlphaMode::kMask && colour.a < alpha_cutoff_;
  if (is_cut && !vertex_colour) return std::nullopt;
  // A picture says where its holes are. One that is lost may have had them anywhere.
  const bool is_clear =
      transmits_ || is_cut ||
      (alpha_mode_ != AlphaMode::kOpaque && is_textured_ && picture_.picture == nullptr) ||
      (alpha_mode_ == AlphaMode::kBlend && colour.a < 0.999);
  if (!colour_ && !vertex_colour && !is_clear) return kUnpainted;
  Paint paint = material_paint({to_srgb(colour.r), to_srgb(colour.g), to_srgb(colour.b)}, is_clear);
  if (is_unlit_ && !is_clear && !is_textured_) paint.material = Material::kPhotoSheet;
  return paint;
}

}  // namespace sightline
