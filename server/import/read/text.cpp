#include "server/import/read/text.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

constexpr std::size_t kPartBytes = 1 << 20;

}  // namespace

std::string read_head(const std::filesystem::path& path, std::size_t limit) {
  return InputFile(path).read_up_to(limit);
}

std::string read_text(const std::filesystem::path& path, std::size_t limit_mb) {
  return to_utf8(read_bytes(path, limit_mb));
}

std::string encoding_of_file(const std::filesystem::path& path) {
  InputFile file(path);
  const auto next = [&] { return file.read_up_to(kPartBytes); };
  return encoding_of(next(), next);
}

void read_xml_text(const std::filesystem::path& path,
                   const std::function<void(std::string_view)>& take) {
  TextDecoder decoder(encoding_of_file(path));
  InputFile file(path);
  for (bool is_first = true, is_last = false; !is_last; is_first = false) {
    const std::string bytes = file.read_up_to(kPartBytes);
    is_last = bytes.empty();
    std::string text = decoder.decode(bytes, is_last);
    if (is_first) text.erase(0, text.find('<'));
    if (!text.empty()) take(text);
  }
  take({});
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
