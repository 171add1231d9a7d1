// What some words mean in an address, in the commoner languages. All are as folded() gives them.
#pragma once

#include "server/search/folding.h"

namespace sightline {

/// What an abbreviation may stand for: "st" for street and for saint. Most words are none.
std::span<const Word> expansions_of(const Word& word);

bool is_often_abbreviated(const Word& word);

/// An article or a preposition, which people leave out or get wrong.
bool is_minor(const Word& word);

/// It only says that a house's number comes, or has come: "no" or 号.
bool marks_a_number(const Word& word);

/// It may follow a house's number: a letter, or "bis".
bool extends_a_number(const Word& word);

/// The number after it, or in Chinese, Japanese and Korean before it, is of a flat or a floor.
bool marks_a_flat(const Word& word);

/// Whether a key_of() names a country, in English or in a language of its own.
bool is_country(const std::string& key);

}  // namespace sightline
