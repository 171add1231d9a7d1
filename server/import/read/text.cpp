#include "server/import/read/text.h"

#include <cpl_string.h>
#include <iconv.h>

#include <algorithm>
#include <fstream>
#include <memory>

#include "common/error.h"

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

}  // namespace

std::string read_head(const std::filesystem::path& path, std::size_t limit) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::ifstream file;
  if (!error) file.open(path, std::ios::binary);
  if (!file.is_open())
    throw Error("cannot read: {}; check the name", error ? error.message() : last_system_error());
  if (size == 0) throw Error("is empty; export it again");
  std::string head(std::min<std::uintmax_t>(size, limit), '\0');
  file.read(head.data(), std::ssize(head));
  return head;
}

void require_size_within(const std::filesystem::path& path, std::size_t limit_mb) {
  if (const std::uintmax_t size = file_size(path); size > limit_mb * 1'000'000) {
    throw Error(
        "is {} MB and the limit for its format is {} MB; split it, and import the parts together",
        size / 1'000'000, limit_mb);
  }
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
  } else if (CPLIsUTF8(bytes.data(), static_cast<int>(bytes.size())) == 0 &&
             !bytes.starts_with("\xef\xbb\xbf")) {
    bytes = convert(std::move(bytes), "CP1252");
  }
  while (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  std::erase(bytes, '\r');
  return bytes;
}

std::string read_text(const std::filesystem::path& path, std::size_t limit_mb) {
  require_size_within(path, limit_mb);
  return to_utf8(read_head(path, limit_mb * 1'000'000));
}

std::string simplified(std::string_view name) {
  std::string result;
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0) result += static_cast<char>(std::tolower(c));
  }
  return result;
}

}  // namespace sightline
