#include "server/import/read/feature_tables.h"

#include "server/import/read/city_objects.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// Ids of 64 bits would not survive as doubles.
Json number_in(std::string_view bytes, std::size_t offset, ScalarType type) {
  if (type.kind == ScalarType::Kind::kFloat) return type.read(bytes, offset);
  if (type.bytes < 8) return static_cast<std::int64_t>(type.read(bytes, offset));
  return type.kind == ScalarType::Kind::kSigned ? Json(number_at<std::int64_t>(bytes, offset))
                                                : Json(number_at<std::uint64_t>(bytes, offset));
}

Json property_value(GltfFile& file, const Json& schema, const Json& definition, const Json& column,
                    std::size_t row) {
  const Json& type = member(definition, "type");
  if (member(definition, "array") == true) return {};
  const std::string_view bytes = file.view(column.at("values"));
  const auto nth = [](std::string_view list, const std::string& type_name, std::size_t i) {
    const ScalarType stored = scalar_type_named(type_name);
    return number_in(list, i * stored.bytes, stored);
  };
  if (type == "BOOLEAN") return (number_at<std::uint8_t>(bytes, row / 8) >> row % 8 & 1) != 0;
  if (type == "SCALAR") return nth(bytes, definition.at("componentType"), row);
  if (type == "STRING") {
    const auto offset = [&](std::size_t i) {
      return whole_number(nth(file.view(column.at("stringOffsets")),
                              column.value("stringOffsetType", "UINT32"), i));
    };
    return slice(bytes, offset(row), offset(row + 1) - offset(row));
  }
  if (type != "ENUM") return {};
  const Json& choices = schema.at("enums").at(definition.at("enumType").get<std::string>());
  Json code = nth(bytes, choices.value("valueType", "UINT16"), row);
  for (const Json& choice : choices.at("values")) {
    if (member(choice, "value") == code) return member(choice, "name");
  }
  return code;
}

Json rescaled(Json value, const Json& definition, const Json& column) {
  const Json& scale = member(column.contains("scale") ? column : definition, "scale");
  const Json& offset = member(column.contains("offset") ? column : definition, "offset");
  if (!value.is_number()) return value;
  if (member(definition, "normalized") == true)
    value = value.get<double>() /
            scalar_type_named(definition.at("componentType").get<std::string>()).largest();
  if (scale.is_number()) value = value.get<double>() * scale.get<double>();
  if (offset.is_number()) value = value.get<double>() + offset.get<double>();
  return value;
}

/// Our own export keeps a key that is no identifier as the property's name.
std::string key_of(const std::string& id, const Json& definition, const Json& schema) {
  const Json& name = member(definition, "name");
  return member(schema, "id") == "sightline" && name.is_string() && name != "name" && name != "kind"
             ? name.get<std::string>()
             : id;
}

/// What `row` has already stays.
void add_columns(const Json& table, std::string_view binary, std::size_t index, Json& row) {
  for (const auto& [key, column] : table.items()) {
    if (column.is_array() && index < column.size() && !column[index].is_null())
      row.emplace(key, column[index]);
    if (member(column, "type") != "SCALAR") continue;
    const ScalarType type = scalar_type_named(column.at("componentType").get<std::string>());
    row.emplace(
        key, number_in(binary, whole_number(column.at("byteOffset")) + index * type.bytes, type));
  }
}

/// From a feature's class, and then from that of its first parent, and so on.
void add_ancestry(const Json& hierarchy, std::string_view binary, std::size_t feature, Json& row) {
  const auto entry = [&](const char* key, std::size_t i) {
    const Json& list = hierarchy.at(key);
    if (list.is_array()) return whole_number(list.at(i));
    const ScalarType type = scalar_type_named(list.value("componentType", "UNSIGNED_SHORT"));
    return whole_number(type.read(binary, whole_number(list.at("byteOffset")) + i * type.bytes));
  };
  constexpr int kMostGenerations = 16;
  const bool has_counts = hierarchy.contains("parentCounts");
  for (int generation = 0; generation < kMostGenerations && hierarchy.contains("classIds");
       ++generation) {
    const std::size_t own_class = entry("classIds", feature);
    std::size_t place = 0;
    std::size_t first_parent = 0;
    for (std::size_t i = 0; i < feature; ++i) {
      place += entry("classIds", i) == own_class ? 1 : 0;
      first_parent += has_counts ? entry("parentCounts", i) : 1;
    }
    add_columns(hierarchy.at("classes").at(own_class).at("instances"), binary, place, row);
    if (!hierarchy.contains("parentIds") || (has_counts && entry("parentCounts", feature) == 0))
      return;
    if (const std::size_t parent = entry("parentIds", first_parent);
        std::exchange(feature, parent) == parent)
      return;
  }
}

/// Lower is likelier to be what the feature is called.
int rank_as_name(const std::string& key, const Json& value) {
  constexpr int kNoName = 9;
  const std::string word = simplified(key);
  if (value.is_string() ? value.get_ref<const std::string&>().empty() : !value.is_number_integer())
    return kNoName;
  if (word == "name") return key == "name" ? -1 : 0;
  if (word == "gmlid" || word == "id" || word == "uuid") return 1;
  if (word.starts_with("ident") || word == "gmlname") return 2;
  return word.ends_with("id") ? 3 : word.ends_with("name") ? 4 : kNoName;
}

}  // namespace

Json batch_table_row(const Json& table, std::string_view binary, std::size_t feature) {
  Json row = Json::object();
  add_columns(table, binary, feature, row);
  const Json& hierarchy = extension_of(table, "3DTILES_batch_table_hierarchy");
  add_ancestry(hierarchy.is_null() ? member(table, "HIERARCHY") : hierarchy, binary, feature, row);
  return row;
}

Json property_table_row(GltfFile& file, std::size_t table, std::size_t feature) {
  const Json& metadata = extension_of(file.document(), "EXT_structural_metadata");
  const Json& schema = file.metadata_schema();
  Json row = Json::object();
  if (table >= member(metadata, "propertyTables").size()) return row;
  const Json& columns = metadata["propertyTables"].at(table);
  const Json& definitions = member(
      member(member(schema, "classes"), columns.at("class").get<std::string>()), "properties");
  if (feature >= whole_number(columns.at("count"))) return row;
  for (const auto& [key, column] : member(columns, "properties").items()) {
    const Json& definition = member(definitions, key);
    const Json value = property_value(file, schema, definition, column, feature);
    if (!value.is_null() && value != member(definition, "noData"))
      row[key_of(key, definition, schema)] = rescaled(value, definition, column);
  }
  return row;
}

void describe_feature(const Source& source, const Json& attributes, Model& model) {
  model.is_one_feature = true;
  model.attributes = attributes_text(source, attributes);
  if (member(attributes, "kind") == "tree") model.kind = ObjectKind::kTree;
  if (member(attributes, "kind") == "ground") model.kind = ObjectKind::kGround;
  int best = rank_as_name("", {});
  for (const auto& [key, value] : attributes.items()) {
    if (rank_as_name(key, value) >= best) continue;
    best = rank_as_name(key, value);
    model.name = value.is_string() ? value.get<std::string>() : value.dump();
  }
}

}  // namespace sightline
