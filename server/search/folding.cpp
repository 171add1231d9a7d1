#include "server/search/folding.h"

#include <unicode/normalizer2.h>
#include <unicode/translit.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "common/error.h"

namespace sightline {
namespace {

std::u32string code_points_of(const icu::UnicodeString& text) {
  std::u32string points;
  for (std::int32_t i = 0; i < text.length(); i = text.moveIndex32(i, 1))
    points += static_cast<char32_t>(text.char32At(i));
  return points;
}

void require_icu(bool works) {
  if (!works) throw Error("ICU lacks its data, so names cannot be searched");
}

std::u32string without_case(std::string_view text) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* rules = icu::Normalizer2::getNFKCCasefoldInstance(status);
  require_icu(rules != nullptr);
  return code_points_of(rules->normalize(icu::UnicodeString::fromUTF8(text), status));
}

/// Letters that do not decompose, such as ø and ł, get the ones that people type for them.
/// Transliteration is slow, so each letter goes through it once.
const std::u32string& without_accents(char32_t letter) {
  thread_local std::unordered_map<char32_t, std::u32string> known;
  const auto [entry, is_new] = known.try_emplace(letter);
  if (!is_new) return entry->second;
  static const std::unique_ptr<icu::Transliterator> rules = [] {
    UErrorCode status = U_ZERO_ERROR;
    return std::unique_ptr<icu::Transliterator>(icu::Transliterator::createInstance(
        "NFD; [[:Mn:]ـ] Remove; NFC; Latin-ASCII; Lower", UTRANS_FORWARD, status));
  }();
  require_icu(rules != nullptr);
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  icu::UnicodeString text(static_cast<UChar32>(letter));
  rules->transliterate(text);
  return entry->second = code_points_of(text);
}

/// With the digits of all scripts as ours, and a space for all that is no part of a word.
std::u32string plain_letters(const std::u32string& text) {
  constexpr std::u32string_view kNumerals = U"〇一二三四五六七八九";
  std::u32string plain;
  const auto add = [&](char32_t c) {
    const std::uint32_t category = U_GET_GC_MASK(static_cast<UChar32>(c));
    if ((category & U_GC_ND_MASK) != 0) c = U'0' + u_charDigitValue(static_cast<UChar32>(c));
    plain += (category & (U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK)) != 0 ? c : U' ';
  };
  for (const char32_t c : text) {
    // A Japanese district is 三丁目 on its signs, and 3丁目 in letters.
    if (c == U'丁' && !plain.empty() && kNumerals.find(plain.back()) != std::u32string::npos)
      plain.back() = U'0' + static_cast<char32_t>(kNumerals.find(plain.back()));
    if (c < 0x80)
      add(c);
    else
      std::ranges::for_each(without_accents(c), add);
  }
  return plain;
}

Words split_words(const std::u32string& plain) {
  const auto is_digit = [](char32_t c) { return c >= '0' && c <= '9'; };
  Words words;
  for (char32_t last = ' '; const char32_t c : plain) {
    const bool begins =
        last == ' ' || is_digit(c) != is_digit(last) || is_unspaced(c) || is_unspaced(last);
    if (c != ' ') (begins ? words.emplace_back() : words.back()) += c;
    last = c;
  }
  return words;
}

}  // namespace

bool is_unspaced(char32_t letter) {
  constexpr char32_t kFirstOfThem = 0x1100;
  if (letter < kFirstOfThem) return false;
  return std::ranges::any_of(
      std::array{USCRIPT_HAN, USCRIPT_HIRAGANA, USCRIPT_KATAKANA, USCRIPT_HANGUL},
      [&](UScriptCode code) { return uscript_hasScript(static_cast<UChar32>(letter), code) != 0; });
}

Words folded(std::string_view text) {
  return split_words(plain_letters(without_case(text)));
}

std::vector<Words> spellings_of(std::string_view name) {
  constexpr std::u32string_view kLetters = U"äöüøå";
  constexpr std::array kPairs{U"ae", U"oe", U"ue", U"oe", U"aa"};
  const std::u32string text = without_case(name);
  std::vector<Words> spellings{split_words(plain_letters(text))};
  if (text.find_first_of(kLetters) == std::u32string::npos) return spellings;
  std::u32string other;
  for (const char32_t c : text) {
    const std::size_t place = kLetters.find(c);
    place == std::u32string::npos ? other += c : other += kPairs.at(place);
  }
  spellings.push_back(split_words(plain_letters(other)));
  return spellings;
}

std::string key_of(std::span<const Word> words) {
  icu::UnicodeString text;
  for (const Word& word : words) {
    if (text.length() > 0) text += u' ';
    for (const char32_t c : word) text += static_cast<UChar32>(c);
  }
  std::string key;
  return text.toUTF8String(key);
}

Words words_in_key(std::string_view key) {
  return split_words(code_points_of(icu::UnicodeString::fromUTF8(key)));
}

}  // namespace sightline
