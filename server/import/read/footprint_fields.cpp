#include "server/import/read/footprint_fields.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "common/error.h"
#include "common/text/json.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/length.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Names = std::vector<std::string_view>;

// As simplified() leaves them. Shapefiles cut a name at ten letters.
const Names kHeightNames{"height",    "heightm",        "heightft",       "heightfeet",
                         "heightcm",  "buildingheight", "buildingh",      "bldgheight",
                         "bldgheigh", "heightroof",     "measuredheight", "renderheight",
                         "hgt",       "hauteur",        "hoehe",          "hhe",
                         "hoogte",    "altura",         "altezza",        "h"};
const Names kFloorNames{"buildinglevels", "buildingl",  "levels",    "floors",    "numfloors",
                        "nfloors",        "floorcount", "storeys",   "stories",   "numstories",
                        "etages",         "nbetages",   "geschosse", "bouwlagen", "plantas"};
const std::vector<std::pair<const char*, Names>> kRenamed{
    {"roof:shape", {"roofshape"}},
    {"roof:levels", {"rooflevels", "rooflevel"}},
    {"roof:angle", {"roofangle"}},
    {"roof:direction", {"roofdirection", "roofdirec"}},
    {"roof:orientation", {"rooforientation", "rooforien"}},
    {"roof:colour", {"roofcolour", "roofcolor", "roofcolou"}},
    {"building:colour", {"buildingcolour", "buildingcolor", "facadecolor", "facadecol"}},
    {"building:material", {"buildingmaterial", "facadematerial", "facademat"}},
    {"roof:material", {"roofmaterial", "roofmater"}}};

/// A feature of OpenStreetMap has one of these, to say what it is.
constexpr std::array kMainKeys{
    "building",         "building:part", "aeroway",  "amenity", "area:highway", "barrier",
    "boundary",         "highway",       "historic", "indoor",  "landcover",    "landuse",
    "leisure",          "man_made",      "military", "natural", "place",        "power",
    "public_transport", "railway",       "route",    "tourism", "water",        "waterway"};

std::string text_of(const OGRFeature& feature, int index) {
  if (!feature.IsFieldSetAndNotNull(index)) return {};
  const bool is_real = feature.GetFieldDefnRef(index)->GetType() == OFTReal;
  std::string text = is_real ? fmt::format("{}", feature.GetFieldAsDouble(index))
                             : feature.GetFieldAsString(index);
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

/// All its fields, but for one that has its shape as text.
nlohmann::json attributes_of(const OGRFeature& feature) {
  nlohmann::json attributes = nlohmann::json::object();
  for (int i = 0; i < feature.GetFieldCount(); ++i) {
    const OGRFieldDefn& field = *feature.GetFieldDefnRef(i);
    const std::string text = text_of(feature, i);
    const bool is_shape =
        text.ends_with("))") && simplified(text).find("polygon") != std::string::npos;
    if (text.empty() || is_shape || field.GetType() == OFTBinary) continue;
    nlohmann::json& value = attributes[field.GetNameRef()];
    const bool is_number = field.GetType() == OFTReal || field.GetType() == OFTInteger ||
                           field.GetType() == OFTInteger64;
    if (field.GetSubType() == OFSTJSON) require_shallow_json(text);
    if (is_number || field.GetSubType() == OFSTJSON)
      value = nlohmann::json::parse(text, nullptr, false);
    if (value.is_null() || value.is_discarded()) value = text;
  }
  return attributes;
}

/// Each field is one, except that some exports put most of them in a single field: as JSON, or as
/// PostgreSQL's "key"=>"value".
Tags osm_tags_of(const OGRFeature& row) {
  Tags tags;
  for (int i = 0; i < row.GetFieldCount(); ++i) {
    const std::string key = row.GetFieldDefnRef(i)->GetNameRef();
    const std::string text = text_of(row, i);
    if (key != "tags" && key != "other_tags" && key != "all_tags") {
      if (!text.empty()) tags.pairs.emplace_back(key, text);
    } else if (text.starts_with('{')) {
      require_shallow_json(text);
      const nlohmann::json nested = nlohmann::json::parse(text, nullptr, false);
      if (!nested.is_object()) continue;
      for (const auto& tag : nested.items()) {
        if (tag.value().is_string()) tags.pairs.emplace_back(tag.key(), tag.value());
        if (tag.value().is_number()) tags.pairs.emplace_back(tag.key(), tag.value().dump());
      }
    } else {
      std::istringstream list(text);
      for (Tags::Pair tag;
           list >> std::quoted(tag.first) && list.ignore(2) >> std::quoted(tag.second);
           list.ignore())
        tags.pairs.push_back(tag);
    }
  }
  return tags;
}

}  // namespace

FootprintFields::FootprintFields(const Source& source, OGRFeatureDefn& layer) : source_(source) {
  for (int i = 0; i < layer.GetFieldCount(); ++i)
    names_.emplace_back(layer.GetFieldDefn(i)->GetNameRef());
  has_osm_tags_ = std::ranges::any_of(names_, [](const std::string& name) {
    return name == "building" || name.starts_with("building:") || name == "@id" || name == "tags" ||
           name == "other_tags" || name == "all_tags";
  });
  is_underground_ = find(Names{"isunderground", "isundergr"});
  is_overture_ = !is_underground_.empty() || has("hasparts") || has("facadecolor");
  id_ = find(Names{"id", "osmid", "osmwayid"});
  floors_ = find(kFloorNames);
  lowest_floors_ = find(Names{"buildingminlevel", "minlevel", "minfloor"});
  tops_ = find(kHeightNames);
  bottoms_ = find(Names{"minheight", "renderminheight"});
  roof_heights_ = find(Names{"roofheight", "roofheigh"});
  whole_ = find(Names{"buildingid", "buildingi"});
  classes_ = find(Names{"class"});
  for (const auto& [key, names] : kRenamed) renamed_.emplace_back(key, find(names));

  if (const std::string chosen = simplified(source.options.height_field);
      !source.options.height_field.empty()) {
    tops_ = find(Names{chosen});
    if (tops_.empty())
      throw Error("has no field '{}'; give --height-field one of: {}", source.options.height_field,
                  fmt::join(names_, ", "));
    std::erase_if(roof_heights_, [&](const Field& field) { return field.index == tops_[0].index; });
    if (std::ranges::count(kFloorNames, chosen) > 0)
      floors_.insert(floors_.begin(), std::exchange(tops_, {})[0]);
  }
  for (Fields* lengths : {&tops_, &bottoms_, &roof_heights_}) {
    for (Field& field : *lengths) field.metres = unit_of(field.name);
  }
}

FootprintFields::Fields FootprintFields::find(std::span<const std::string_view> names) const {
  Fields fields;
  for (const std::string_view name : names) {
    for (int i = 0; i < std::ssize(names_); ++i) {
      if (simplified(names_[i]) == name) fields.push_back({i, names_[i]});
    }
  }
  return fields;
}

double FootprintFields::unit_of(const std::string& name) const {
  if (source_.options.metres_per_height_unit > 0) return source_.options.metres_per_height_unit;
  const std::string plain = simplified(name);
  if (plain.ends_with("htft") || plain.ends_with("feet") || name.ends_with("_ft")) return kFootM;
  if (plain.ends_with("htcm") || name.ends_with("_cm")) return 0.01;
  if (plain != "heightroof") return 1;
  // New York's is in feet, and does not say so.
  if (!find(Names{"groundelevation", "groundelev", "doittid", "bin"}).empty()) return kFootM;
  source_.plan.warnings.insert(fmt::format(
      "`{}` is taken as metres; if it is in feet, as New York's is, give --height-unit ft", name));
  return 1;
}

void FootprintFields::note_missing_heights() const {
  if (!tops_.empty() || !floors_.empty() || has_osm_tags_) return;
  source_.note(
      fmt::format("layers with no height field; name one with --height-field (there are: {})",
                  fmt::join(names_, ", ")));
}

const FootprintFields::Field* FootprintFields::set_length(const OGRFeature& row,
                                                          const Fields& fields, const char* key,
                                                          Tags& tags) const {
  for (const Field& field : fields) {
    const std::string text = text_of(row, field.index);
    const std::optional<double> bare = parse_count(text);
    const std::optional<double> value = bare ? *bare * field.metres : parse_length(text);
    if (value > 0) {
      tags.set(key, fmt::format("{:.4f}", *value));
      return &field;
    }
    if (!value && !text.empty())
      source_.note(fmt::format("values of `{}` ignored: not a length", field.name));
  }
  return nullptr;
}

void FootprintFields::add_overture_tags(const OGRFeature& row, Feature& feature) const {
  const auto value_of = [&](const Fields& fields) {
    return fields.empty() ? "" : text_of(row, fields.front().index);
  };
  Tags& tags = feature.tags;
  for (const auto& [key, fields] : renamed_) {
    if (!value_of(fields).empty()) tags.set(key, value_of(fields));
  }
  if (const std::string flag = simplified(value_of(is_underground_));
      flag == "1" || flag == "true" || flag == "t")
    tags.set("location", "underground");
  if (std::ranges::any_of(kMainKeys, [&](const char* key) { return !tags(key).empty(); })) return;
  const bool is_part = !value_of(whole_).empty() && (is_overture_ || !id_.empty()) &&
                       value_of(whole_) != feature.name;
  const std::string type = is_overture_ ? value_of(classes_) : "";
  tags.set(is_part ? "building:part" : "building", type.empty() ? "yes" : type);
}

Feature FootprintFields::describe(const OGRFeature& row) const {
  Feature feature{.tags = has_osm_tags_ ? osm_tags_of(row) : Tags(),
                  .attributes = attributes_text(source_, attributes_of(row)),
                  .default_height = has_osm_tags_ || is_overture_ ? 0 : kDefaultBuildingHeightM};
  for (const Field& field : id_) {
    if (feature.name.empty()) feature.name = text_of(row, field.index);
  }
  if (feature.name.empty()) feature.name = std::to_string(row.GetFID());
  Tags& tags = feature.tags;
  add_overture_tags(row, feature);
  set_length(row, bottoms_, "min_height", tags);
  set_length(row, lowest_floors_, "building:min_level", tags);
  set_length(row, roof_heights_, "roof:height", tags);
  const Field* top = set_length(row, tops_, "height", tags);
  const Field* floors =
      top == nullptr ? set_length(row, floors_, "building:levels", tags) : nullptr;
  if (floors != nullptr)
    source_.note(fmt::format("heights read from `{}`, at {} m each", floors->name, kStoreyHeightM));
  if (top != nullptr && top->name != "height")
    source_.note(
        fmt::format("heights read from `{}`, {}", top->name,
                    top->metres == kFootM ? "in feet" : fmt::format("at {} m each", top->metres)));
  return feature;
}

}  // namespace sightline
