#pragma once

#include "server/search/name_match.h"

namespace sightline {

/// What somebody has typed: a name, and round it perhaps a house's number, a flat's, a postcode, a
/// town and a country.
///
///     Flat 4, 12 bd Georges Favon 1204 Genève
///     ------  -- ---------------- -----------
///      flat  house     name          rest
struct Query {
  explicit Query(std::string_view text);

  /// One way to take some words as the number of a house.
  struct House {
    /// As number_key().
    std::string number;
    /// Those words, and any next to them that are then of a flat.
    WordSet used;
    bool is_shortened = false;
  };

  /// If the words of `name` are a street's. The likeliest comes first.
  std::vector<House> houses_beside(const WordSet& name) const;

  /// Whether a number is too long for most houses.
  static bool may_be_postcode(const Word& word) { return is_number(word) && word.size() >= 4; }

  Words words;
  WordSet follows_a_comma;
  /// Those that say nothing of where a house is: "flat 4", or the "no" of "no 12".
  WordSet idle;
};

}  // namespace sightline
