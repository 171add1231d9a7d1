#include "server/import/read/binary.h"

#include <map>

#include "server/import/read/text.h"

namespace sightline {

ScalarType scalar_type_named(std::string_view name) {
  static const std::map<std::string, std::size_t, std::less<>> sizes{
      {"char", 1},  {"byte", 1},  {"int8", 1},  {"short", 2},   {"int16", 2},  {"int", 4},
      {"int32", 4}, {"int64", 8}, {"float", 4}, {"float32", 4}, {"double", 8}, {"float64", 8}};
  const std::string plain = simplified(name);
  const std::string_view base = std::string_view(plain).substr(plain.starts_with("unsigned") ? 8
                                                               : plain.starts_with('u')      ? 1
                                                                                             : 0);
  const auto size = sizes.find(base);
  if (size == sizes.end()) fail_as_damaged(fmt::format("'{}' is no type of number", name));
  if (base.starts_with("float") || base == "double")
    return {ScalarType::Kind::kFloat, size->second};
  return {base == plain ? ScalarType::Kind::kSigned : ScalarType::Kind::kUnsigned, size->second};
}

}  // namespace sightline
