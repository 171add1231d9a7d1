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

bool is_utf8(std::string_view bytes) {
  int owed = 0;
  for (const unsigned char byte : bytes) {
    const int ones = std::countl_one(byte);
    if ((ones == 1) != (owed > 0) || ones > 4) return false;
    owed = ones > 1 ? ones - 1 : owed - ones;
  }
  return owed == 0;
}

}  // namespace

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
    bytes = convert(std::move(bytes), "CP1252");
  }
  while (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  std::erase(bytes, '\r');
  return bytes;
}

}  // namespace sightline
