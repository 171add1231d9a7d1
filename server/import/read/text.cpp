#include "server/import/read/text.h"

#include <cpl_string.h>
#include <iconv.h>

#include <algorithm>
#include <limits>
#include <memory>
#include <utility>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/import/read/files.h"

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
  InputFile file(path);
  std::string head(std::min<std::uintmax_t>(file.size(), limit), '\0');
  file.read(head);
  return head;
}

void require_size_within(const std::filesystem::path& path, std::size_t limit_mb) {
  if (const std::uintmax_t size = InputFile(path).size(); size > limit_mb * 1'000'000) {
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

std::vector<std::string_view> words_of(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; };
  std::vector<std::string_view> words;
  for (const char* at = text.begin();
       (at = std::find_if_not(at, text.end(), is_space)) != text.end();) {
    const char* const end = std::find_if(at, text.end(), is_space);
    words.emplace_back(std::exchange(at, end), end);
  }
  return words;
}

double lenient_number(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  if (const std::optional<double> number = parse_number<double>(word)) return *number;
  std::string pointed(word);
  std::ranges::replace(pointed, ',', '.');
  return parse_number<double>(pointed).value_or(std::numeric_limits<double>::infinity());
}

std::string simplified(std::string_view name) {
  std::string result;
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0) result += static_cast<char>(std::tolower(c));
  }
  return result;
}

}  // namespace sightline
