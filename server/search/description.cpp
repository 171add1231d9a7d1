#include "server/search/description.h"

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

/// Attributes, to be found whatever the case and the punctuation of their keys.
class Fields {
 public:
  /// In an address, only the last part of a key counts.
  Fields(const Attributes& attributes, bool are_of_an_address) {
    for (const auto& [key, value] : attributes) {
      std::string letters = letters_of(key);
      if (are_of_an_address && letters.starts_with("address"))
        letters = letters_of(key.substr(key.rfind('.') + 1));
      if (!value.empty()) fields_.emplace_back(std::move(letters), value);
    }
  }

  /// The distinct values under any of `keys`, in that order.
  std::vector<std::string> all(Keys keys) const {
    std::vector<std::string> values;
    for (const std::string_view key : keys) {
      for (const auto& [letters, value] : fields_) {
        if (letters == key && std::ranges::count(values, value) == 0) values.emplace_back(value);
      }
    }
    return values;
  }

  std::string first(Keys keys) const {
    const std::vector<std::string> values = all(keys);
    return values.empty() ? std::string() : values.front();
  }

 private:
  std::vector<std::pair<std::string, std::string_view>> fields_;
};

std::string joined(const std::string& first, const char* between, const std::string& second) {
  return first.empty() || second.empty() ? first + second : first + between + second;
}

}  // namespace

PostalAddress address_in(const Attributes& attributes) {
  const Fields fields(attributes, true);
  PostalAddress address{
      fields.first({"addrstreet", "addrstree", "addrplace", "thoroughfarename", "street",
                    "streetname", "strasse", "straße", "rue", "straat"}),
      fields.first({"addrhousenumber", "addrhouse", "thoroughfarenumber", "housenumber",
                    "streetnumber", "hausnummer", "huisnummer"})};
  // Japan numbers the blocks of a district, and the houses of a block.
  if (address.street.empty() && !address.number.empty()) {
    address.street = fields.first({"addrquarter"}) + fields.first({"addrneighbourhood"});
    address.number = joined(fields.first({"addrblocknumber"}), "-", address.number);
  }
  if (address.street.empty()) {
    address = PostalAddress::parse(fields.first(
        {"addrfull", "address", "adresse", "adres", "localityname", "locality", "住所"}));
  }
  if (address.street.empty() || !address.locality.empty()) return address;
  const std::string town =
      fields.first({"addrcity", "addrtown", "addrvillage", "addrsuburb", "city", "town",
                    "localityname", "locality", "ort", "woonplaats"});
  address.locality = joined(fields.first({"addrpostcode", "addrpostc", "postcode", "postalcode",
                                          "postalcodenumber", "zip", "zipcode", "plz"}),
                            " ", town == address.line() ? "" : town);
  return address;
}

Description describe(std::string_view json) {
  Description description;
  if (json.empty()) return description;
  try {
    flatten(parse_json(json), "", description.attributes);
  } catch (const Error&) {
    return description;
  }
  description.names = Fields(description.attributes, false)
                          .all({"name", "gmlname", "namesprimary", "buildingname", "bldgname",
                                "nom", "naam", "nombre", "nome", "名称", "title", "addrhousename",
                                "intname", "altname", "shortname", "officialname"});
  for (const auto& [key, value] : description.attributes) {
    if (is_name_in_a_language(key) && std::ranges::count(description.names, value) == 0)
      description.names.push_back(value);
  }
  description.address = address_in(description.attributes);
  return description;
}

}  // namespace sightline
