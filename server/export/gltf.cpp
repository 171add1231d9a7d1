#include "server/export/gltf.h"

namespace sightline::gltf {

Sides sides_of(Paint paint) {
  if (paint.material == Material::kClearSheet) return Sides::kClear;
  return paint.is_two_sided() ? Sides::kSheet : Sides::kSolid;
}

glm::vec4 colour_of(Paint paint, const SkinVertex& skin) {
  const Texel texel = skin.side > 0 ? skin.tint : Texel(paint.red, paint.green, paint.blue, 255);
  const float opacity = skin.side > 0 ? static_cast<float>(texel.a) / 255 : 0.5F;
  return {linear_colour(texel), sides_of(paint) == Sides::kClear ? opacity : 1};
}

Json document(const std::string& credit) {
  Json json{{"asset", {{"version", "2.0"}, {"generator", "Sightline"}}}, {"scene", 0}};
  if (!credit.empty()) json["asset"]["copyright"] = credit;
  return json;
}

Json material(Sides sides) {
  constexpr std::array kNames{"solid", "sheet", "clear"};
  return {{"name", kNames.at(static_cast<std::size_t>(sides))},
          {"pbrMetallicRoughness", {{"metallicFactor", 0}}},
          {"doubleSided", sides != Sides::kSolid},
          {"alphaMode", sides == Sides::kClear ? "BLEND" : "OPAQUE"}};
}

Json sampler(TextureStyle style) {
  constexpr int kRepeat = 10497;
  constexpr int kClampToEdge = 33071;
  constexpr int kLinearMipmapLinear = 9987;
  return {{"wrapS", style.repeats_u ? kRepeat : kClampToEdge},
          {"wrapT", style.repeats_v ? kRepeat : kClampToEdge},
          {"minFilter", kLinearMipmapLinear}};
}

Json accessor(int component, const char* type, bool is_normalized) {
  Json json{{"componentType", component}, {"type", type}};
  if (is_normalized) json["normalized"] = true;
  return json;
}

std::string head(const Json& json, std::uint64_t binary_bytes) {
  constexpr std::size_t kHeaderBytes = 28;
  const auto words = [](std::initializer_list<std::uint64_t> values) {
    return std::string(bytes_of(std::vector<std::uint32_t>(values.begin(), values.end())));
  };
  std::string text = text_of(json);
  text.append(-(kHeaderBytes + text.size()) % 8, ' ');
  return "glTF" + words({2, kHeaderBytes + text.size() + binary_bytes, text.size()}) + "JSON" +
         text + words({binary_bytes}) + std::string("BIN\0", 4);
}

}  // namespace sightline::gltf
