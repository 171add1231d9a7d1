#include "server/places/description.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/text/json.h"
#include "server/model/landmark.h"

namespace sightline {
namespace {

using Keys = std::initializer_list<std::string_view>;

void flatten(const nlohmann::json& value, const std::string& key, Attributes& attributes) {
  // Keys repeat those above them, so a few bytes could otherwise become a great many.
  constexpr std::size_t kMostAttributes = 500;
  constexpr std::size_t kLongestKey = 300;
  if (value.is_null() || attributes.size() == kMostAttributes) return;
  if (value.is_primitive())
    return void(
        attributes.emplace_back(key, value.is_string() ? value.get<std::string>() : value.dump()));
  for (const auto& [own_key, part] : value.items()) {
    const bool is_nested = !key.empty() && key.size() + own_key.size() < kLongestKey;
    flatten(part,
            value.is_array() ? key
            : is_nested      ? fmt::format("{}.{}", key, own_key)
                             : own_key.substr(0, kLongestKey),
            attributes);
  }
}

std::string letters_of(std::string_view key) {
  std::string letters;
  for (const unsigned char c : key) {
    if (c >= 0x80 || std::isalnum(c) != 0) letters += static_cast<char>(std::tolower(c));
  }
  return letters;
}

/// Those under any of `keys`, in that order. In an address, only the last part of a key counts.
std::vector<std::string> values_of(const Attributes& attributes, Keys keys, bool is_of_address) {
  std::vector<std::pair<std::ptrdiff_t, std::string>> found;
  for (const auto& [key, value] : attributes) {
    std::string letters = letters_of(key);
    if (is_of_address && letters.starts_with("address"))
      letters = letters_of(key.substr(key.rfind('.') + 1));
    const auto* match = std::ranges::find(keys, letters);
    if (match != keys.end() && !value.empty()) found.emplace_back(match - keys.begin(), value);
  }
  std::ranges::stable_sort(found, {}, [](const auto& entry) { return entry.first; });
  std::vector<std::string> values;
  for (auto& [rank, value] : found) {
    if (std::ranges::count(values, value) == 0) values.push_back(std::move(value));
  }
  return values;
}

std::string address_in(const Attributes& attributes) {
  const auto first = [&](Keys keys) {
    const std::vector<std::string> values = values_of(attributes, keys, true);
    return values.empty() ? std::string() : values.front();
  };
  const std::string street = first({"addrstreet", "addrstree", "addrplace", "thoroughfarename",
                                    "street", "streetname", "strasse", "straße", "rue", "straat"});
  const std::string number = first({"addrhousenumber", "addrhouse", "thoroughfarenumber",
                                    "housenumber", "streetnumber", "hausnummer", "huisnummer"});
  if (!street.empty()) return number.empty() ? street : street + " " + number;
  return first({"addrfull", "address", "adresse", "adres", "localityname", "locality", "住所"});
}

}  // namespace

Description describe(std::string_view json) {
  Description description;
  if (json.empty()) return description;
  try {
    flatten(parse_json(json), "", description.attributes);
  } catch (const Error&) {
    return description;
  }
  description.names = values_of(
      description.attributes,
      {"name", "gmlname", "namesprimary", "buildingname", "bldgname", "nom", "naam", "nombre",
       "nome", "名称", "title", "addrhousename", "intname", "altname", "shortname", "officialname"},
      false);
  for (const auto& [key, value] : description.attributes) {
    if (is_name_in_a_language(key) && std::ranges::count(description.names, value) == 0)
      description.names.push_back(value);
  }
  description.address = address_in(description.attributes);
  return description;
}

}  // namespace sightline
