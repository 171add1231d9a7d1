#include "server/import/map/names.h"

#include <nlohmann/json.hpp>

#include "server/import/read/city_objects.h"
#include "server/search/description.h"

namespace sightline {
namespace {

std::vector<std::string> names_in(const Tags& tags) {
  std::vector<std::string> names;
  if (tags("name").empty()) return names;
  const auto add = [&](std::string_view name) {
    if (!name.empty() && std::ranges::count(names, name) == 0) names.emplace_back(name);
  };
  for (const char* key : {"name", "int_name", "alt_name", "short_name", "official_name"})
    add(tags(key));
  for (const auto& [key, value] : tags.pairs) {
    if (is_name_in_a_language(key)) add(value);
  }
  return names;
}

}  // namespace

std::string attributes_of(const Source& source, const Tags& tags) {
  nlohmann::json attributes = nlohmann::json::object();
  for (const auto& [key, value] : tags.pairs) attributes[key] = value;
  return attributes_text(source, attributes);
}

void add_landmarks(const Source& source, const Tags& all_tags, const std::vector<Vec2>& shape) {
  CityPlan& plan = source.plan;
  if (shape.empty()) return;
  const bool is_line = shape.size() > 1 && shape.front() != shape.back();
  const bool is_stop = all_tags.is("highway", {"platform", "bus_stop"});
  if (shape.size() > 1 && !is_stop && (all_tags.has("highway") || all_tags("place") == "square"))
    return plan.add_landmark(Landmark::kStreet, names_in(all_tags), shape);
  // Lines that nobody walks to.
  if (all_tags.has("boundary") || (is_line && (all_tags.has("railway") || all_tags.has("power"))))
    return;
  // A search would show what a card may not.
  Tags tags = all_tags;
  std::erase_if(tags.pairs, [&](const auto& pair) {
    plan.attribute_names.insert(pair.first);
    return !source.options.attributes.keeps(pair.first);
  });
  const Vec2 middle = is_line ? shape[shape.size() / 2] : bounds_of(shape).centre();
  const bool is_town = all_tags.is("place", {"city", "town", "village", "hamlet", "borough",
                                             "suburb", "quarter", "neighbourhood"});
  plan.add_landmark(is_town ? Landmark::kTown : Landmark::kPlace, names_in(tags), {middle});
  if (!tags.has("addr:housenumber") && !tags.has("addr:full")) return;
  if (const PostalAddress address = address_in(tags.pairs); !address.street.empty())
    plan.add_landmark(Landmark::kAddress, {address.text()}, {middle});
}

}  // namespace sightline
