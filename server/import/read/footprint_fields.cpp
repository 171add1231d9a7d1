#include "server/import/read/footprint_fields.h"

#include <algorithm>
#include <array>

#include "common/error.h"
#include "common/text/json.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/length.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

// As simplified() leaves them. Shapefiles cut a name at ten letters.
constexpr std::array kHeightNames{
    "height",     "heightm",   "heightft",   "heightfeet", "buildingheight", "buildingh",
    "bldgheight", "bldgheigh", "heightroof", "roofheight", "measuredheight", "renderheight",
    "hgt",        "hauteur",   "hoehe",      "hhe",        "hoogte",         "altura",
    "altezza",    "h"};
constexpr std::array kFloorNames{"buildinglevels", "buildingl",  "levels",     "floors",
                                 "numfloors",      "nfloors",    "floorcount", "storeys",
                                 "stories",        "numstories", "etages",     "nbetages",
                                 "geschosse",      "bouwlagen",  "plantas"};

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

}  // namespace

FootprintFields::FootprintFields(const Source& source, OGRFeatureDefn& layer) : source_(source) {
  const auto find = [&](std::vector<Field>& fields, const auto& names, double metres) {
    for (const std::string_view name : names) {
      for (int i = 0; i < layer.GetFieldCount(); ++i) {
        const std::string actual = layer.GetFieldDefn(i)->GetNameRef();
        if (simplified(actual) != name) continue;
        const bool says_feet =
            name.ends_with("htft") || name.ends_with("feet") || actual.ends_with("_ft");
        const double unit = source.options.metres_per_height_unit > 0
                                ? source.options.metres_per_height_unit
                            : says_feet ? kFootM
                                        : 1;
        fields.push_back({i, actual, metres > 0 ? metres : unit});
      }
    }
  };
  find(id_, std::array{"id", "osmid"}, 0);
  find(bottoms_, std::array{"minheight", "renderminheight"}, 0);
  find(bottoms_, std::array{"buildingminlevel", "minlevel", "minfloor"}, kStoreyHeightM);

  const std::string chosen = simplified(source.options.height_field);
  if (source.options.height_field.empty()) {
    find(tops_, kHeightNames, 0);
  } else {
    find(tops_, std::array{chosen},
         std::ranges::count(kFloorNames, chosen) > 0 ? kStoreyHeightM : 0);
  }
  std::string all_names;
  for (int i = 0; i < layer.GetFieldCount(); ++i)
    all_names += std::string(i > 0 ? ", " : "") + layer.GetFieldDefn(i)->GetNameRef();
  if (!source.options.height_field.empty() && tops_.empty()) {
    throw Error("has no field '{}'; give --height-field one of: {}", source.options.height_field,
                all_names);
  }
  find(tops_, kFloorNames, kStoreyHeightM);
  if (tops_.empty())
    source.note(fmt::format(
        "layers with no height field; name one with --height-field (there are: {})", all_names));
}

Building FootprintFields::describe(const OGRFeature& feature) const {
  const auto first_length =
      [&](const std::vector<Field>& fields) -> std::pair<double, const Field*> {
    for (const Field& field : fields) {
      const std::string text = text_of(feature, field.index);
      const std::optional<double> bare = parse_count(text);
      const std::optional<double> metres = bare ? *bare * field.metres : parse_length(text);
      if (metres > 0) return {*metres, &field};
      if (!metres && !text.empty())
        source_.note(fmt::format("values of `{}` ignored: not a length", field.name));
    }
    return {0, nullptr};
  };
  Building building{id_.empty() ? "" : text_of(feature, id_.front().index)};
  if (building.name.empty()) building.name = std::to_string(feature.GetFID());
  building.attributes = attributes_text(source_, attributes_of(feature));
  building.bottom = first_length(bottoms_).first;
  const auto [top, field] = first_length(tops_);
  building.top = field != nullptr ? top : building.bottom + kDefaultBuildingHeightM;
  if (field == nullptr) {
    source_.note(fmt::format("heights set to {} m: none was given", kDefaultBuildingHeightM));
  } else if (field->name != "height") {
    source_.note(fmt::format("heights read from `{}`, at {} m each", field->name, field->metres));
  }
  return building;
}

}  // namespace sightline
