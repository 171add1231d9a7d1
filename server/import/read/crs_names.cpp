#include "server/import/read/crs_names.h"

#include <fmt/format.h>

#include <regex>
#include <vector>

namespace sightline {

std::optional<std::string> epsg_name_of(std::string_view name) {
  constexpr std::size_t kLongest = 400;
  const std::string text(name.substr(0, kLongest));
  const auto pattern = [](const char* words) { return std::regex(words, std::regex::icase); };

  // Between the authority and the code there may be a version: EPSG:6.12:3068, EPSG::3068,
  // EPSG/0/3068.
  static const std::regex epsg =
      pattern(R"(EPSG(?:\.xml#|[:/](?:[0-9.]*[:/])?)([0-9]{4,6})(?:\+([0-9]{4,6}))?(?![0-9]))");
  std::vector<std::string> codes;
  for (std::sregex_iterator match(text.begin(), text.end(), epsg), end; match != end; ++match) {
    for (const int group : {1, 2}) {
      if ((*match)[group].matched && codes.size() < 2) codes.push_back((*match)[group]);
    }
  }
  if (!codes.empty()) return fmt::format("EPSG:{}", fmt::join(codes, "+"));

  static const std::regex lon_lat = pattern("CRS:?84h?$");
  static const std::regex utm = pattern("ETRS89_UTM(3[1-3])");
  static const std::regex gauss_krueger = pattern("DHDN_3GK([2-5])");
  std::smatch match;
  if (std::regex_search(text, lon_lat)) return "EPSG:4326";
  if (std::regex_search(text, match, utm)) return "EPSG:258" + match.str(1);
  if (std::regex_search(text, match, gauss_krueger))
    return fmt::format("EPSG:{}", 31464 + std::stoi(match.str(1)));
  return std::nullopt;
}

}  // namespace sightline
