// The form in which names are compared: words with no case, accents or punctuation.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sightline {

/// A run of letters, or of digits. In a script that is written without spaces, one character.
using Word = std::u32string;
using Words = std::vector<Word>;

/// "Rue de l'Hôtel-de-Ville 3a" has rue, de, l, hotel, de, ville, 3 and a.
Words folded(std::string_view text);

/// Those words, and then any other spelling for a keyboard that lacks the letters, such as
/// "muenster" for Münster.
std::vector<Words> spellings_of(std::string_view name);

/// In UTF-8, with a space between each two. words_in_key() undoes it.
std::string key_of(std::span<const Word> words);
Words words_in_key(std::string_view key);

inline bool is_number(const Word& word) {
  return word.front() >= '0' && word.front() <= '9';
}

/// Whether it is Chinese, Japanese or Korean.
bool is_unspaced(char32_t letter);

}  // namespace sightline
