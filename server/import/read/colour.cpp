#include "server/import/read/colour.h"

#include <charconv>
#include <map>

#include "server/import/read/text.h"

namespace sightline {

std::optional<Paint> parse_colour(std::string_view text) {
  // CSS's values, except that the pure hues are toned down: a "red" house is not #ff0000.
  static const std::map<std::string, std::uint32_t> named{
      {"white", 0xf4f2ec},     {"black", 0x2a2a2a},       {"gray", 0x808080},
      {"silver", 0xc0c0c0},    {"red", 0xb4483a},         {"green", 0x4f7d52},
      {"blue", 0x4f6fa8},      {"yellow", 0xe6cf6e},      {"orange", 0xe09a4c},
      {"brown", 0x86563a},     {"pink", 0xe8b4b8},        {"purple", 0x80508a},
      {"maroon", 0x800000},    {"olive", 0x808000},       {"lime", 0x8fc460},
      {"teal", 0x008080},      {"navy", 0x000080},        {"aqua", 0x7fc8c8},
      {"cyan", 0x7fc8c8},      {"fuchsia", 0xc060b0},     {"magenta", 0xc060b0},
      {"beige", 0xf5f5dc},     {"cream", 0xfffdd0},       {"ivory", 0xfffff0},
      {"tan", 0xd2b48c},       {"sand", 0xdcc9a0},        {"wheat", 0xf5deb3},
      {"khaki", 0xf0e68c},     {"gold", 0xd4af37},        {"salmon", 0xfa8072},
      {"coral", 0xff7f50},     {"brick", 0xa5573c},       {"firebrick", 0xb22222},
      {"sienna", 0xa0522d},    {"chocolate", 0xd2691e},   {"peru", 0xcd853f},
      {"burlywood", 0xdeb887}, {"bisque", 0xffe4c4},      {"linen", 0xfaf0e6},
      {"snow", 0xfffafa},      {"gainsboro", 0xdcdcdc},   {"dimgray", 0x696969},
      {"slategray", 0x708090}, {"steelblue", 0x4682b4},   {"skyblue", 0x87ceeb},
      {"indianred", 0xcd5c5c}, {"saddlebrown", 0x8b4513}, {"sandybrown", 0xf4a460},
      {"whitesmoke", 0xf5f5f5}};

  std::string word = simplified(text.substr(0, text.find(';')));
  if (word.ends_with("grey")) word[word.size() - 2] = 'a';
  for (const auto& [prefix, factor] :
       {std::pair<std::string, double>{"", 1}, {"light", 1.35}, {"dark", 0.65}}) {
    const auto found =
        word.starts_with(prefix) ? named.find(word.substr(prefix.size())) : named.end();
    if (found != named.end()) return Paint::hex(found->second).shaded(factor);
  }
  if (word.size() == 3) word = {word[0], word[0], word[1], word[1], word[2], word[2]};
  std::uint32_t rgb = 0;
  const char* const end = word.data() + word.size();
  if (word.size() != 6 || std::from_chars(word.data(), end, rgb, 16).ptr != end)
    return std::nullopt;
  return Paint::hex(rgb);
}

}  // namespace sightline
