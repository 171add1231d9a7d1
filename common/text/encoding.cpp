#include "common/text/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <bit>
#include <memory>

namespace sightline {
namespace {

/// What cannot be converted is left out.
std::string convert(std::string bytes, const char* from) {
  const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", from), iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  const std::size_t unit = from[0] == 'U' ? 2 : 1;
  while (iconv(converter.get(), &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) &&
         in_left > unit) {
    in += unit;
    in_left -= unit;
  }
  text.resize(text.size() - out_left);
  return text;
}

/// Western text seldom has two bytes in a row that could each begin a character of Japanese, and
/// Chinese and Korean seldom begin one with a byte under 0xa0.
bool looks_like_shift_jis(std::string_view bytes) {
  std::size_t characters = 0;
  std::size_t in_runs = 0;
  std::size_t low = 0;
  std::size_t last_end = std::string_view::npos;
  for (std::size_t i = 0; i + 1 < bytes.size(); ++i) {
    const unsigned char lead = bytes[i];
    if (lead < 0x80 || (lead > 0xa0 && lead < 0xe0)) continue;
    if (static_cast<unsigned char>(bytes[i + 1]) < 0x40) return false;
    ++characters;
    in_runs += i == last_end ? 1 : 0;
    low += lead < 0xa0 ? 1 : 0;
    last_end = ++i + 1;
  }
  return 3 * in_runs > characters && 3 * low > 2 * characters;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  int owed = 0;
  for (const unsigned char byte : bytes) {
    const int ones = std::countl_one(byte);
    if ((ones == 1) != (owed > 0) || ones > 4) return false;
    owed = ones > 1 ? ones - 1 : owed - ones;
  }
  return owed == 0;
}

const char* utf16_encoding_of(std::string_view bytes) {
  const auto zeros_at = [&](std::size_t first) {
    return bytes.size() >= 4 && bytes[first] == 0 && bytes[first + 2] == 0 && bytes[1 - first] != 0;
  };
  if (bytes.starts_with("\xff\xfe") || zeros_at(1)) return "UTF-16LE";
  return bytes.starts_with("\xfe\xff") || zeros_at(0) ? "UTF-16BE" : nullptr;
}

std::string to_utf8(std::string bytes) {
  if (const char* encoding = utf16_encoding_of(bytes)) {
    bytes = convert(std::move(bytes), encoding);
  } else if (!is_utf8(bytes) && !bytes.starts_with("\xef\xbb\xbf")) {
    const char* const guess = looks_like_shift_jis(bytes) ? "CP932" : "CP1252";
    bytes = convert(std::move(bytes), guess);
  }
  while (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  std::erase(bytes, '\r');
  return bytes;
}

}  // namespace sightline
