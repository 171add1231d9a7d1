#include "server/places/folding.h"

#include <unicode/translit.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include "common/error.h"

namespace sightline {
namespace {

/// Letters that do not decompose, such as ß, ø and ł, get the ones that people type for them.
std::string without_accents(std::string_view text) {
  static std::mutex mutex;
  static const std::unique_ptr<icu::Transliterator> rules = [] {
    UErrorCode status = U_ZERO_ERROR;
    return std::unique_ptr<icu::Transliterator>(icu::Transliterator::createInstance(
        "NFKD; [:Mn:] Remove; NFC; Latin-ASCII", UTRANS_FORWARD, status));
  }();
  if (!rules) throw Error("ICU lacks its data, so names cannot be searched");
  icu::UnicodeString wide = icu::UnicodeString::fromUTF8(text).foldCase();
  for (std::int32_t i = 0; i < wide.length(); ++i) {
    if (u_ispunct(wide[i]) != 0 || u_isUWhiteSpace(wide[i]) != 0) wide.setCharAt(i, u' ');
  }
  const std::scoped_lock lock(mutex);
  rules->transliterate(wide);
  std::string plain;
  return wide.toUTF8String(plain);
}

}  // namespace

std::string folded(std::string_view text) {
  const auto is_ascii = [](unsigned char c) { return c < 0x80; };
  const std::string plain =
      std::ranges::all_of(text, is_ascii) ? std::string(text) : without_accents(text);
  std::string words = " ";
  for (const unsigned char c : plain + " ") {
    if (!is_ascii(c) || std::isalnum(c) != 0) {
      words += static_cast<char>(is_ascii(c) ? std::tolower(c) : c);
    } else if (words.back() != ' ') {
      words += ' ';
    }
  }
  for (const std::string_view saint : {" saint ", " sainte ", " ste ", " sankt "}) {
    if (const std::size_t at = words.find(saint); at != std::string::npos)
      words.replace(at, saint.size(), " st ");
  }
  return words;
}

}  // namespace sightline
