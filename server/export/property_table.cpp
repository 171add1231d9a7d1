#include "server/export/property_table.h"

#include <algorithm>
#include <map>

namespace sightline {
namespace {

/// Null where a feature has none.
using Column = std::vector<Json>;

std::map<std::string, Column> attributes_of(std::span<const TileFeature> features) {
  std::map<std::string, Column> columns;
  for (std::size_t row = 0; row < features.size(); ++row) {
    const Json attributes = Json::parse(features[row].attributes, nullptr, false);
    if (!attributes.is_object()) continue;
    for (const auto& item : attributes.items()) {
      const Json& value = item.value();
      if (value.is_string() ? !value.get_ref<const std::string&>().empty() : !value.is_null())
        columns.try_emplace(item.key(), features.size()).first->second[row] = value;
    }
  }
  return columns;
}

/// It may have only letters, digits and underscores, and must be unlike those that are `taken`.
std::string identifier_for(const std::string& key, const Json& taken) {
  std::string id = key.empty() || std::isdigit(static_cast<unsigned char>(key[0])) != 0 ? "_" : "";
  for (const unsigned char c : key)
    id += c >= 128 ? fmt::format("{:02X}", c)
                   : std::string(1, std::isalnum(c) != 0 ? static_cast<char>(c) : '_');
  while (taken.contains(id)) id += '_';
  return id;
}

Json add_strings(MeshoptGlb& glb, const Column& column) {
  std::string text;
  std::vector<std::uint32_t> offsets{0};
  for (const Json& value : column) {
    text += value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
    offsets.push_back(static_cast<std::uint32_t>(text.size()));
  }
  return {{"values", glb.add_bytes(text)},
          {"stringOffsets", glb.add_bytes(gltf::bytes_of(offsets))}};
}

template <typename Number>
Json add_numbers(MeshoptGlb& glb, const Column& column, const char* type, Json& definition) {
  constexpr Number kNone = std::numeric_limits<std::int32_t>::min();
  definition.update({{"type", "SCALAR"}, {"componentType", type}, {"noData", kNone}});
  std::vector<Number> numbers(column.size());
  std::ranges::transform(column, numbers.begin(), [](const Json& value) {
    return value.is_null() ? kNone : value.get<Number>();
  });
  return {{"values", glb.add_bytes(gltf::bytes_of(numbers))}};
}

/// As numbers if they all are, and are exact in a double. What is nested becomes JSON text.
Json add_column(MeshoptGlb& glb, const Column& column, Json& definition) {
  const auto are_all = [&](bool must_be_whole, double limit) {
    return std::ranges::all_of(column, [&](const Json& value) {
      return value.is_null() || ((must_be_whole ? value.is_number_integer() : value.is_number()) &&
                                 std::abs(value.get<double>()) < limit);
    });
  };
  if (are_all(true, 2e9)) return add_numbers<std::int32_t>(glb, column, "INT32", definition);
  if (are_all(false, 9e15)) return add_numbers<double>(glb, column, "FLOAT64", definition);
  definition.update({{"type", "STRING"}, {"noData", ""}});
  return add_strings(glb, column);
}

}  // namespace

void add_property_table(MeshoptGlb& glb, std::span<const TileFeature> features) {
  Json schema = Json::parse(R"({
    "id": "sightline",
    "classes": {"object": {"properties": {
      "name": {"type": "STRING"}, "kind": {"type": "ENUM", "enumType": "kind"}}}},
    "enums": {"kind": {"valueType": "UINT8", "values": [
      {"name": "building", "value": 0}, {"name": "ground", "value": 1}, {"name": "tree", "value": 2}]}}})");
  Column names;
  std::vector<ObjectKind> kinds;
  for (const TileFeature& feature : features) {
    names.emplace_back(feature.name);
    kinds.push_back(feature.kind);
  }
  Json table{{"class", "object"}, {"count", features.size()}};
  table["properties"]["name"] = add_strings(glb, names);
  table["properties"]["kind"]["values"] = glb.add_bytes(gltf::bytes_of(kinds));
  Json& definitions = schema["classes"]["object"]["properties"];
  for (const auto& [key, column] : attributes_of(features)) {
    const std::string id = identifier_for(key, definitions);
    Json definition = id == key || key.empty() ? Json::object() : Json{{"name", key}};
    table["properties"][id] = add_column(glb, column, definition);
    definitions[id] = std::move(definition);
  }
  glb.use("EXT_structural_metadata");
  glb.json["extensions"]["EXT_structural_metadata"] = {
      {"schema", std::move(schema)}, {"propertyTables", Json::array({std::move(table)})}};
}

}  // namespace sightline
