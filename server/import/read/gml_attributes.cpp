#include "server/import/read/gml_attributes.h"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

bool is_geometry(const XmlElement& element) {
  const std::string& name = element.name;
  const bool has_level = name.size() > 3 && name.starts_with("lod") &&
                         std::isdigit(static_cast<unsigned char>(name[3])) != 0;
  return has_level || name == "tin" || name == "Envelope" || name == "Appearance" ||
         std::ranges::any_of(element.children, is_geometry);
}

/// GML wraps the value of a property in an element that names its type, with a capital.
const XmlElement& unwrapped(const XmlElement& property) {
  const bool is_wrapper =
      property.children.size() == 1 &&
      std::isupper(static_cast<unsigned char>(property.children[0].name[0])) != 0;
  return is_wrapper ? property.children[0] : property;
}

/// Codes are often all digits, so only what is declared to be a quantity becomes a number.
Json leaf_value(const XmlElement& leaf, const std::string& type) {
  const bool is_quantity = !leaf.attribute("uom").empty() || type.starts_with("int") ||
                           type.starts_with("double") || type.starts_with("storeys");
  if (const auto whole = parse_number<std::int64_t>(leaf.text); whole && is_quantity) return *whole;
  if (const auto number = parse_number<double>(leaf.text); number && is_quantity) return *number;
  return leaf.text;
}

Json properties_of(const XmlElement& element, bool is_generic_set) {
  Json object = Json::object();
  for (const XmlElement& property : element.children) {
    if (is_geometry(property) || (is_generic_set && property.name == "name")) continue;
    const XmlElement& holder = unwrapped(property);
    const std::string type = simplified(holder.name);
    const bool is_generic = type.ends_with("attribute") || type.ends_with("attributeset");
    std::string key = property.name;
    if (is_generic && holder.child("name") != nullptr) key = holder.child("name")->text;
    if (is_generic && !holder.attribute("name").empty()) key = holder.attribute("name");
    const XmlElement& content =
        is_generic && holder.child("value") != nullptr ? *holder.child("value") : holder;
    if (content.children.empty() && content.text.empty()) continue;

    Json value =
        content.children.empty() ? leaf_value(content, type) : properties_of(content, is_generic);
    Json& slot = object[key];
    if (!slot.is_null() && !slot.is_array()) slot = Json::array({std::move(slot)});
    slot.is_null() ? void(slot = std::move(value)) : slot.push_back(std::move(value));
  }
  return object;
}

}  // namespace

Json gml_attributes(const XmlElement& feature) {
  return properties_of(feature, false);
}

}  // namespace sightline
