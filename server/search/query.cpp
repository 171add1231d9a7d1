#include "server/search/query.h"

#include <algorithm>

#include "common/parse_number.h"
#include "server/search/address.h"
#include "server/search/vocabulary.h"

namespace sightline {
namespace {

using Places = std::vector<std::size_t>;

WordSet idle_among(const Words& words, const WordSet& follows_a_comma) {
  WordSet idle;
  const auto is_number_at = [&](std::size_t i) { return i < words.size() && is_number(words[i]); };
  const auto is_letter_at = [&](std::size_t i) {
    return i < words.size() && extends_a_number(words[i]);
  };
  const bool has_house = std::ranges::any_of(words, is_number);
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool is_last = is_unspaced(words[i][0]);
    if (marks_a_number(words[i]) && (is_last ? has_house : is_number_at(i + 1))) idle[i] = true;
    if (!marks_a_flat(words[i]) || !has_house) continue;
    // "2nd floor", and "3e étage".
    const bool is_ordinal =
        i >= 2 && is_number_at(i - 2) && words[i - 1].size() <= 3 && !is_number_at(i - 1);
    const bool ends_a_part = i + 1 == words.size() || follows_a_comma[i + 1];
    if (!is_last && is_ordinal && (ends_a_part || i == 2))
      idle[i] = idle[i - 1] = idle[i - 2] = true;
    if (idle[i] || (!is_last && ends_a_part)) continue;
    if (is_last ? !is_number_at(i - 1) : !is_number_at(i + 1) && !is_letter_at(i + 1)) continue;
    idle[i] = idle[is_last ? i - 1 : i + 1] = true;
    if (!is_last && is_letter_at(i + 2)) idle[i + 2] = true;
  }
  return idle;
}

bool may_be_in_a_number(const Word& word) {
  return is_number(word) || extends_a_number(word);
}

/// The words of a number that ends just before `end`.
Places number_before(const Query& query, std::size_t end) {
  Places places;
  for (std::size_t i = end; i-- > 0;) {
    if (query.idle[i] || (places.empty() && query.words[i].size() > 1 && is_minor(query.words[i])))
      continue;
    if (!may_be_in_a_number(query.words[i])) break;
    places.insert(places.begin(), i);
  }
  while (!places.empty() && !is_number(query.words[places.front()])) places.erase(places.begin());
  return places;
}

/// Those of the first number that is not the name's own, if nothing else comes between them.
Places number_after(const Query& query, const WordSet& name, std::size_t start) {
  Places places;
  for (std::size_t i = start; i < query.words.size(); ++i) {
    const Word& word = query.words[i];
    if (query.idle[i] || (name[i] && places.empty())) continue;
    const bool fits = places.empty()
                          ? is_number(word)
                          : may_be_in_a_number(word) && !name[i] && !query.follows_a_comma[i] &&
                                !Query::may_be_postcode(word);
    if (!fits && (!places.empty() || !is_minor(word))) break;
    if (fits) places.push_back(i);
  }
  return places;
}

}  // namespace

Query::Query(std::string_view text) {
  for (const std::string_view part : split(text, ',')) {
    if (!words.empty() && words.size() < kMostWords) follows_a_comma[words.size()] = true;
    std::ranges::move(folded(part), std::back_inserter(words));
  }
  words.resize(std::min(words.size(), kMostWords));
  idle = idle_among(words, follows_a_comma);
}

std::vector<Query::House> Query::houses_beside(const WordSet& name) const {
  std::vector<House> houses;
  // From `first` on, and ever shorter: 17 A 5 may be the house 17 A, or 17.
  const auto add = [&](const Places& places, std::size_t first, std::size_t least) {
    WordSet used;
    Words number;
    for (const std::size_t place : places) used[place] = true;
    for (std::size_t i = first; i < places.size(); ++i) number.push_back(words[places[i]]);
    for (; number.size() >= std::max<std::size_t>(least, 1); number.pop_back())
      houses.push_back({number_key(number), used, number.size() < places.size()});
  };
  std::size_t start = 0;
  while (!name[start]) ++start;
  if (const Places before = number_before(*this, start); !before.empty()) {
    // The flat comes first: 4/12 High Street.
    std::size_t last = before.size() - 1;
    while (!is_number(words[before[last]])) --last;
    if (last > 0) add(before, 0, before.size());
    add(before, last, 1);
    if (!may_be_postcode(words[before[last]])) return houses;
  }
  add(number_after(*this, name, start), 0, 1);
  return houses;
}

}  // namespace sightline
