#include "server/import/read/city_objects.h"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "common/text/json.h"
#include "server/import/map/building_looks.h"
#include "server/import/mesh/surface_mesh.h"
#include "server/scene/object_rows.h"

namespace sightline {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

ObjectKind kind_of(std::string_view type) {
  if (type == "SolitaryVegetationObject") return ObjectKind::kTree;
  return is_one_of(type, {"Road", "Railway", "TransportSquare", "Square", "Track",
                          "TransportationComplex", "Waterway", "TINRelief", "ReliefFeature",
                          "LandUse", "PlantCover", "WaterBody"})
             ? ObjectKind::kGround
             : ObjectKind::kBuilding;
}

bool is_interior(std::string_view type) {
  return type.ends_with("Room") || type.ends_with("Storey") || type == "CityObjectGroup" ||
         type.ends_with("HollowSpace") ||
         (type.starts_with("Int") && type.ends_with("Installation")) ||
         is_one_of(type,
                   {"BuildingUnit", "BuildingFurniture", "BridgeFurniture", "TunnelFurniture"});
}

/// Of a date in the form of ISO 8601, which sorts as text. Some write year 1 for "never".
bool is_past(std::string_view date) {
  static const std::string today = fmt::format("{:%F}", fmt::gmtime(std::time(nullptr)));
  return date.find_first_not_of("0123456789") == 4 && date[4] == '-' && date >= "1000" &&
         date.substr(0, today.size()) <= today;
}

double highest_lod(const Source& source) {
  const std::string& text = source.options.lod;
  if (text.empty()) return kInfinity;
  return parse_number<double>(text).value() + (text.find('.') == std::string::npos ? 0.95 : 0.01);
}

}  // namespace

Model city_object(const Source& source, std::string name, std::string_view type,
                  const std::string& family, const nlohmann::json& attributes) {
  Look look;
  for (const char* key : {"building", "function", "usage", "class"}) {
    if (const nlohmann::json& value = member(attributes, key); value.is_string())
      look.inherit({use_named(value.get<std::string>())});
  }
  return {.name = std::move(name),
          .kind = kind_of(type),
          .building = type == "Building" || type == "BuildingPart" ? family : "",
          .attributes = attributes_text(source, attributes),
          .is_classified = true,
          .is_one_feature = kind_of(type) != ObjectKind::kGround,
          .look = look};
}

std::string attributes_text(const Source& source, const nlohmann::json& attributes) {
  if (!attributes.is_object()) return {};
  for (const auto& item : attributes.items()) source.plan.attribute_names.insert(item.key());
  std::string text = source.options.attributes.text_of(attributes);
  if (text.size() <= kMaxAttributeBytes) return text;
  source.note("objects whose attributes were dropped: over 64 KiB");
  return {};
}

Paint default_paint(std::string_view type, std::string_view surface, const std::string& family) {
  static const std::map<std::string_view, std::uint32_t> colours{
      {"RoofSurface", 0xa5573c},
      {"Window", 0x2b3a48},
      {"WindowSurface", 0x2b3a48},
      {"Door", 0x5a4030},
      {"DoorSurface", 0x5a4030},
      {"Road", 0x77787a},
      {"Track", 0xbdb096},
      {"Railway", 0x756c64},
      {"TransportSquare", 0xbcb09c},
      {"Square", 0xbcb09c},
      {"TINRelief", 0x8f9670},
      {"ReliefFeature", 0x8f9670},
      {"LandUse", 0xa9a59d},
      {"PlantCover", 0x748f4f},
      {"WaterBody", 0x35687a},
      {"Waterway", 0x35687a},
      {"SolitaryVegetationObject", 0x5b8040}};
  for (const std::string_view key : {surface, type}) {
    if (colours.contains(key)) return Paint::hex(colours.at(key), Material::kSheet);
  }
  return type.starts_with("Building") ? plaster_for(family)
                                      : Paint::hex(0xb5b2ab, Material::kSheet);
}

Paint material_paint(const Vec3& colour, bool is_clear) {
  const glm::vec<3, std::uint8_t> bytes =
      glm::round(255.0 * (in_range(colour) ? glm::clamp(colour, 0.0, 1.0) : Vec3(1)));
  return {bytes.r, bytes.g, bytes.b, is_clear ? Material::kClearSheet : Material::kSheet};
}

bool is_to_be_seen(const Source& source, std::string_view type,
                   const std::function<std::string_view(std::string_view)>& property) {
  const char* why = nullptr;
  if (type == "ClearanceSpace") why = "the air over a way";
  if (is_interior(type) || property("relationToConstruction") == "inside")
    why = "rooms, storeys and groups";
  if (is_past(property("terminationDate")) || is_past(property("validTo")))
    why = "their version has ended";
  if (why != nullptr) source.note(fmt::format("city objects skipped: {}", why));
  return why == nullptr;
}

bool is_installation(std::string_view type) {
  return type.ends_with("Installation");
}

std::optional<double> choose_lod(const Source& source, std::vector<double> levels,
                                 std::string_view type) {
  if (levels.empty()) return std::nullopt;
  const double most = highest_lod(source);
  std::ranges::sort(levels);
  if (most >= 1 && levels.back() >= 1)
    std::erase_if(levels, [](double level) { return level < 1; });
  const auto above = std::ranges::upper_bound(levels, most);
  if (above != levels.begin()) return *(above - 1);
  return is_installation(type) ? std::nullopt : std::optional(*above);
}

Kept whole_or_part(const Source& source, double whole_lod, double part_lod) {
  if (part_lod <= whole_lod) return Kept::kBoth;
  return part_lod > highest_lod(source) && whole_lod >= 1 ? Kept::kWhole : Kept::kPart;
}

void note_lod_taken(const Source& source, double lod) {
  if (lod > highest_lod(source))
    source.note("city objects taken at a higher LoD than --lod, having no other");
}

}  // namespace sightline
