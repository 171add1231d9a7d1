#include "server/search/search.h"

#include <algorithm>

#include "common/disjoint_sets.h"
#include "server/search/query.h"
#include "server/search/vocabulary.h"

namespace sightline {
namespace {

using Entry = Gazetteer::Entry;

/// The errors of a word that nothing explains. A slip of one letter is 1.
constexpr double kStrayWord = 1.5;

/// Words beside the name that say where it is: a town, a postcode, or another place.
struct Whereabouts {
  std::string key;
  std::vector<Vec2> points;
  bool is_town = false;
};

/// What becomes of the words of a query that are neither the name nor its house's number.
struct Rest {
  std::vector<const Whereabouts*> places;
  double errors = 0;
  /// Those of them that are for a town that the city does not know.
  double excused = 0;
  std::size_t stray_letters = 0;
};

struct Candidate {
  Entry entry;
  std::string key;
  NameMatch match;
  /// Some word is not explained, or it is not the house that was asked for.
  bool is_doubtful = false;
  bool has_whereabouts = false;
  /// As in Rest.
  double excused = 0;
  /// Of the name alone.
  double name_errors = 0;
};

bool is_town(const Entry& entry) {
  return entry.kind == Landmark::kTown || entry.kind == Gazetteer::kArea;
}

/// A bus stop is named after its street or its town, and a shop after its building.
int precedence_of(const Entry& entry) {
  constexpr std::array<std::string_view, 5> kOrder{
      Landmark::kStreet, Landmark::kTown, Gazetteer::kBuilding, Landmark::kPlace, Gazetteer::kArea};
  return static_cast<int>(std::ranges::find(kOrder, entry.kind) - kOrder.begin());
}

bool has_words(const std::string& key, const std::string& part) {
  return (' ' + key + ' ').find(' ' + part + ' ') != std::string::npos;
}

/// How wrong it is that `entry` should be there.
double errors_of(const Entry& entry, const Whereabouts& place) {
  const auto is_named = [&](const Words& words) { return has_words(key_of(words), place.key); };
  if (std::ranges::any_of(spellings_of(entry.locality), is_named)) return 0;
  double apart_m = kInfinity;
  for (const Vec2& p : place.points) apart_m = std::min(apart_m, glm::distance(p, entry.middle()));
  const bool is_address = entry.kind == Landmark::kAddress || entry.kind == Landmark::kStreet;
  if (!place.is_town && !is_address) return 0.3 + kStrayWord * std::min(apart_m / 500, 1.0);
  // People give the city's name for its suburbs too. Where its addresses end, though, is known.
  constexpr double kSuburbsM = 1500;
  const bool is_of_another = place.is_town && place.points.size() > 1 && !entry.locality.empty();
  if (is_of_another && apart_m > kSuburbsM) return kStrayWord;
  return (is_of_another || !place.is_town ? 0.3 : 0) + 0.5 * apart_m / (apart_m + kSuburbsM / 2);
}

/// Whether it is good enough to go to, if it has no rival.
bool is_convincing(const Candidate& candidate) {
  const NameMatch& match = candidate.match;
  if (candidate.is_doubtful || match.is_vague) return false;
  const double errors = match.errors - candidate.excused;
  if (errors < 1) return match.is_whole || match.letters >= 3;
  const std::size_t letters = match.is_whole ? match.letters : match.letters / 2;
  return letters >= 5 && errors < (letters >= 14 ? 2.5 : kStrayWord);
}

/// Whether nobody who typed the query can have meant `rival`, beside `best`.
bool outdoes(const Candidate& best, const Candidate& rival) {
  constexpr double kSameSpotM = 60;
  const double apart_m = glm::distance(best.entry.middle(), rival.entry.middle());
  if (apart_m < kSameSpotM) return true;
  // A street that lacks the number is still the one that was typed.
  const bool is_spelt_better =
      rival.match.is_whole && (best.match.used & ~rival.match.used).none() &&
      rival.name_errors + (best.match.is_whole ? 0.3 : 0) <= best.name_errors;
  if (is_spelt_better) return false;
  const double lead = rival.match.errors - best.match.errors;
  if (lead >= kStrayWord - 0.1) return true;
  if (lead < -0.01 || (rival.match.is_whole && !best.match.is_whole)) return false;
  if (best.match.is_whole != rival.match.is_whole) return true;
  if (lead >= (best.has_whereabouts ? 0.2 : 0.09)) return true;
  if (rival.key != best.key) return !best.match.is_whole && has_words(rival.key, best.key);
  // One is then named after the other.
  if (rival.entry.kind == best.entry.kind) return false;
  if (is_town(best.entry) || is_town(rival.entry)) return apart_m < 3000;
  return best.entry.kind == Landmark::kStreet && apart_m < 1500;
}

/// Leaves the first of each chain of those that have one name and kind, and are near each other.
void drop_repeats(std::vector<Candidate>& candidates) {
  DisjointSets chains(candidates.size());
  std::map<std::string, std::vector<std::uint32_t>> namesakes;
  for (std::uint32_t i = 0; i < candidates.size(); ++i) {
    const Entry& own = candidates[i].entry;
    const double link_m = is_town(own) ? 5000 : own.kind == Landmark::kStreet ? 800 : 150;
    std::vector<std::uint32_t>& earlier =
        namesakes[own.kind + (is_town(own) ? candidates[i].key : key_of(folded(own.name)))];
    for (const std::uint32_t j : earlier) {
      const Entry& other = candidates[j].entry;
      for (const Vec3& p : {own.shape.front(), own.shape.back()}) {
        if (std::min(glm::distance(p, other.shape.front()), glm::distance(p, other.shape.back())) <
            link_m)
          chains.join(i, j);
      }
    }
    earlier.push_back(i);
  }
  std::set<std::size_t> seen;
  std::erase_if(candidates, [&, i = 0U](const Candidate&) mutable {
    return !seen.insert(chains.find(i++)).second;
  });
}

class Search {
 public:
  Search(std::string_view text, std::span<Gazetteer* const> gazetteers, const Vec2& eye,
         const std::function<bool(ObjectId)>& exists)
      : query_(text),
        gazetteers_(gazetteers),
        eye_(eye),
        exists_(exists),
        knows_towns_(std::ranges::any_of(gazetteers, &Gazetteer::knows_towns)) {}

  /// The best first.
  std::vector<Candidate> candidates() && {
    for (Gazetteer* gazetteer : gazetteers_) consider_names_in(*gazetteer);
    const auto rank_of = [&](const Candidate& own) {
      return std::tuple(own.match.cost, precedence_of(own.entry),
                        glm::distance(own.entry.middle(), eye_));
    };
    std::ranges::stable_sort(candidates_, {}, rank_of);
    drop_repeats(candidates_);
    return std::move(candidates_);
  }

 private:
  struct Matched {
    NameIndex::Name name;
    NameMatch match;
    std::vector<Query::House> houses;
    /// The least that any of its entries can cost.
    double cost = 0;
  };

  void consider_names_in(Gazetteer& gazetteer) {
    constexpr std::size_t kMostNames = 30;
    std::vector<Matched> matches;
    for (NameIndex::Name& name : gazetteer.names().like(query_.words)) {
      const std::optional<NameMatch> match = match_name(query_.words, name.words);
      if (!match || (match->errors >= 1 &&
                     4 * std::floor(match->errors) > static_cast<double>(match->letters)))
        continue;
      Matched matched{std::move(name), *match, query_.houses_beside(match->used)};
      const Rest rest = rest_of(*match, matched.houses.empty() ? nullptr : matched.houses.data());
      matched.cost = match->cost + rest.errors;
      if (rest.stray_letters <= match->letters) matches.push_back(std::move(matched));
    }
    std::ranges::stable_sort(matches, {}, &Matched::cost);
    matches.resize(std::min(matches.size(), kMostNames));
    // Far worse ones than the best are of no use to anybody.
    constexpr double kSpread = 2.5;
    for (const Matched& matched : matches) {
      if (candidates_.size() > 1000 || matched.cost > least_cost_ + kSpread) break;
      for (const Query::House& house : matched.houses) {
        if (add_entries(gazetteer, matched, house.number, &house)) break;
      }
      if (!add_entries(gazetteer, matched, "", nullptr))
        add_entries(gazetteer, matched, std::nullopt, nullptr);
    }
    std::erase_if(candidates_,
                  [&](const Candidate& own) { return own.match.cost > least_cost_ + kSpread; });
  }

  /// Returns whether there were any.
  bool add_entries(const Gazetteer& gazetteer, const Matched& matched,
                   const std::optional<std::string>& number, const Query::House* house) {
    const Rest rest = rest_of(matched.match, house);
    if (rest.stray_letters > matched.match.letters) return false;
    std::vector<Entry> entries = gazetteer.named(
        matched.name.id, number, rest.places.empty() ? eye_ : rest.places.front()->points.front());
    std::erase_if(entries,
                  [&](const Entry& entry) { return entry.object && !exists_(*entry.object); });
    for (Entry& entry : entries) {
      Candidate own{std::move(entry),       key_of(matched.name.words), matched.match,
                    rest.stray_letters > 0, !rest.places.empty(),       rest.excused,
                    matched.match.errors};
      // Of 93, 93a and 93b, none is surely the 93d that was typed.
      const bool is_shortened = house != nullptr && house->is_shortened;
      double errors = rest.errors + (is_shortened ? 0.2 : own.entry.has_whole_number ? 0 : 0.1);
      own.match.cost += (own.entry.has_whole_number ? 0 : 0.01) + (number ? 0 : kStrayWord);
      double furthest = 0;
      for (const Whereabouts* place : rest.places)
        furthest += errors_of(own.entry, *place) / static_cast<double>(rest.places.size());
      own.is_doubtful = own.is_doubtful || !number ||
                        (is_shortened && !own.entry.has_whole_number) ||
                        furthest >= kStrayWord / 2 + 0.1;
      errors += furthest;
      own.match.errors += errors;
      own.match.cost += errors;
      least_cost_ = std::min(least_cost_, own.match.cost);
      candidates_.push_back(std::move(own));
    }
    return !entries.empty();
  }

  Rest rest_of(const NameMatch& match, const Query::House* house) {
    const Words& words = query_.words;
    const WordSet taken = match.used | query_.idle | (house != nullptr ? house->used : WordSet());
    Rest rest;
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (taken[i]) continue;
      const bool is_outside = (match.used >> i).none() || (match.used << (kMostWords - i)).none();
      const std::size_t count = is_outside ? take_whereabouts(i, taken, rest) : 0;
      if (count > 0) {
        i += count - 1;
      } else if (is_outside && is_excused(i, match, house)) {
        // More than a slip, so that a name which has that word with one is preferred.
        const double errors = is_number(words[i]) || rest.excused > 1 ? 0.05 : 1.2;
        rest.errors += errors;
        rest.excused += errors;
      } else if (is_minor(words[i])) {
        rest.errors += (match.used >> i).none() ? 1 : 0.5;
      } else {
        rest.errors += kStrayWord;
        rest.stray_letters += is_number(words[i]) ? 1 : words[i].size();
      }
    }
    return rest;
  }

  /// Whether a word that the city does not know may well be a postcode, a town or a flat.
  bool is_excused(std::size_t place, const NameMatch& match, const Query::House* house) const {
    const Words& words = query_.words;
    const bool is_after = (match.used >> place).none();
    if (is_number(words[place])) {
      return house != nullptr || (is_after && Query::may_be_postcode(words[place]) &&
                                  (place + 1 < words.size() || !knows_towns_));
    }
    // In Chinese and Japanese the town comes first.
    if (!is_after) return house != nullptr && match.is_whole && is_unspaced(words[place][0]);
    if (!match.is_whole && house == nullptr) return false;
    // After a comma or a number, the name is plainly over. So it is before a postcode such as SW1A.
    for (std::size_t i = place; !match.used[i]; --i) {
      if (is_number(words[i]) || query_.follows_a_comma[i])
        return match.is_whole || match.letters >= 6;
    }
    const auto is_after_house = [&](std::size_t i) {
      return i < words.size() && is_number(words[i]) && house != nullptr && !house->used[i];
    };
    if (match.is_whole && (is_after_house(place + 1) || is_after_house(place + 2))) return true;
    return !knows_towns_ && match.is_whole && match.errors == 0 &&
           match.used.count() + 2 >= words.size() && match.letters >= 8;
  }

  /// The most words from `first` on that say where something is. Returns how many.
  std::size_t take_whereabouts(std::size_t first, const WordSet& taken, Rest& rest) {
    constexpr std::size_t kLongest = 6;
    std::size_t count = 0;
    while (count < kLongest && first + count < query_.words.size() && !taken[first + count])
      ++count;
    for (; count > 0; --count) {
      const std::span words(&query_.words[first], count);
      const Whereabouts& place = whereabouts_of(words);
      const bool is_only_a_country = !place.is_town && first > 0 && !is_minor(words.front()) &&
                                     (place.key.size() > 2 || first + 1 == query_.words.size() ||
                                      Query::may_be_postcode(query_.words[first + 1])) &&
                                     is_country(place.key);
      if (is_only_a_country) rest.errors += place.key.size() > 2 ? 0.1 : 0.5;
      if (!is_only_a_country && !place.points.empty()) rest.places.push_back(&place);
      if (is_only_a_country || !place.points.empty()) break;
    }
    return count;
  }

  const Whereabouts& whereabouts_of(std::span<const Word> words) {
    const auto [known, is_new] = whereabouts_.try_emplace(key_of(words));
    Whereabouts& place = known->second;
    if (!is_new) return place;
    place.key = known->first;
    std::vector<Entry> entries;
    for (Gazetteer* gazetteer : gazetteers_) {
      if (const std::optional<NameIndex::Id> id = gazetteer->names().find(words))
        std::ranges::move(gazetteer->named(*id, "", eye_), std::back_inserter(entries));
    }
    place.is_town = std::ranges::any_of(entries, is_town);
    if (!place.is_town && (is_number(words.front()) || place.key.size() < 4)) return place;
    for (const Entry& entry : entries) {
      if (is_town(entry) == place.is_town) place.points.push_back(entry.middle());
    }
    return place;
  }

  const Query query_;
  const std::span<Gazetteer* const> gazetteers_;
  const Vec2 eye_;
  const std::function<bool(ObjectId)>& exists_;
  const bool knows_towns_;
  std::map<std::string, Whereabouts> whereabouts_;
  std::vector<Candidate> candidates_;
  double least_cost_ = kInfinity;
};

}  // namespace

Findings search_for(std::string_view text, std::span<Gazetteer* const> gazetteers, const Vec2& eye,
                    std::size_t count, const std::function<bool(ObjectId)>& exists) {
  std::vector<Candidate> candidates = Search(text, gazetteers, eye, exists).candidates();
  if (candidates.empty()) return {};
  const Candidate& best = candidates.front();
  Findings findings{.is_clear = is_convincing(best) &&
                                std::ranges::all_of(candidates, [&](const Candidate& rival) {
                                  return outdoes(best, rival);
                                })};
  candidates.resize(std::min(candidates.size(), count));
  for (Candidate& candidate : candidates) findings.entries.push_back(std::move(candidate.entry));
  return findings;
}

}  // namespace sightline
