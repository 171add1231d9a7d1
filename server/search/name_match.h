#pragma once

#include <bitset>
#include <optional>

#include "server/search/folding.h"

namespace sightline {

/// Of a query or a name. Any more are ignored.
constexpr std::size_t kMostWords = 40;
using WordSet = std::bitset<kMostWords>;

/// How some words of a query spell a name.
struct NameMatch {
  /// Those words, and how many letters they have.
  WordSet used;
  std::size_t letters = 0;
  /// One for each letter that is wrong, missing, extra or swapped, and a little for each article
  /// that is left out.
  double errors = 0;
  /// Whether they spell all of it, and not only its beginning or some of its words.
  bool is_whole = true;
  /// Some word is only a part of the name's, in a way that another name might be: King for Barking.
  bool is_vague = false;
  /// All that is wrong with it, for ranking. It is never below `errors`.
  double cost = 0;
};

/// The best there is, if there is any. Words may be abbreviated, joined, split or in another order.
/// A number matches only itself.
std::optional<NameMatch> match_name(std::span<const Word> query, std::span<const Word> name);

}  // namespace sightline
