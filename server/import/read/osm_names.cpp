#include "server/import/read/osm_names.h"

#include <nlohmann/json.hpp>
#include <osmium/osm/tag.hpp>

#include "server/import/read/city_objects.h"

namespace sightline {
namespace {

std::vector<std::string> names_in(const osmium::TagList& tags) {
  std::vector<std::string> names;
  if (!tags.has_key("name")) return names;
  for (const char* key : {"name", "int_name", "alt_name", "short_name", "official_name"}) {
    const std::string name = tags.get_value_by_key(key, "");
    if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
  }
  for (const osmium::Tag& tag : tags) {
    if (is_name_in_a_language(tag.key()) && std::ranges::count(names, tag.value()) == 0)
      names.emplace_back(tag.value());
  }
  return names;
}

}  // namespace

std::string osm_attributes(const Source& source, const osmium::TagList& tags) {
  nlohmann::json attributes = nlohmann::json::object();
  for (const osmium::Tag& tag : tags) attributes[tag.key()] = tag.value();
  return attributes_text(source, attributes);
}

void add_osm_landmarks(CityPlan& plan, const osmium::TagList& tags,
                       const std::vector<Vec2>& shape) {
  if (shape.empty()) return;
  const bool is_line = shape.size() > 1 && shape.front() != shape.back();
  if (shape.size() > 1 && (tags.has_key("highway") || tags.has_tag("place", "square")))
    return plan.add_landmark(Landmark::kStreet, names_in(tags), shape);
  // Lines that nobody walks to.
  if (tags.has_key("boundary") || (is_line && (tags.has_key("railway") || tags.has_key("power"))))
    return;
  const Vec2 middle = is_line ? shape[shape.size() / 2] : bounds_of(shape).centre();
  plan.add_landmark(Landmark::kPlace, names_in(tags), {middle});
  const char* street = tags.get_value_by_key("addr:street", tags["addr:place"]);
  if (const char* number = tags["addr:housenumber"]; street != nullptr && number != nullptr)
    plan.add_landmark(Landmark::kAddress, {std::string(street) + " " + number}, {middle});
}

}  // namespace sightline
