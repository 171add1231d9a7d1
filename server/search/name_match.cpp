#include "server/search/name_match.h"

#include <algorithm>
#include <array>

#include "server/search/vocabulary.h"

namespace sightline {
namespace {

using Letters = std::u32string_view;

/// Of some typed letters to some of the name's.
struct Fit {
  double errors = 0;
  double blemish = 0;
  bool is_whole = true;
  bool is_vague = false;
};

/// The distance of Damerau (1964), or anything above `limit` if it is above that.
std::size_t slips_between(Letters a, Letters b, std::size_t limit) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) {
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  if (a.empty() || b.empty()) return a.size() + b.size();
  if (limit == 0 || std::max(a.size(), b.size()) - std::min(a.size(), b.size()) > limit)
    return limit + 1;
  const auto after = [&](std::size_t in_a, std::size_t in_b) {
    return 1 + slips_between(a.substr(in_a), b.substr(in_b), limit - 1);
  };
  const bool is_swapped = a.size() > 1 && b.size() > 1 && a[0] == b[1] && a[1] == b[0];
  return std::min({is_swapped ? after(2, 2) : after(1, 1), after(1, 0), after(0, 1)});
}

/// As "bvrd" is of "boulevard": its first letter, its last, and some between.
bool is_contraction(Letters typed, Letters word) {
  if (typed.size() < 2 || typed.front() != word.front() || typed.back() != word.back())
    return false;
  std::size_t at = 0;
  return std::ranges::all_of(typed, [&](char32_t c) { return (at = word.find(c, at) + 1) != 0; });
}

bool is_abbreviation(const Word& brief, const Word& word) {
  return std::ranges::count(expansions_of(brief), word) > 0;
}

/// Either may be several words that are joined. Only `are_single` ones can be abbreviations.
std::optional<Fit> fit_of(const Word& typed, const Word& word, bool are_single) {
  if (typed == word) return Fit{};
  if (is_number(typed) || is_number(word) || is_unspaced(typed[0])) return std::nullopt;
  if (are_single && (is_abbreviation(typed, word) || is_abbreviation(word, typed)))
    return Fit{.blemish = 0.05};
  if (word.starts_with(typed)) {
    const bool lacks_one = typed.size() > 1 && typed.size() + 1 == word.size();
    return lacks_one ? Fit{.errors = 0.5} : Fit{0, typed.size() > 1 ? 0.3 : 0.6, false};
  }
  const std::size_t allowed = typed.size() >= 9 ? 2 : word.size() > 1 ? 1 : 0;
  if (const std::size_t slips = slips_between(typed, word, allowed); slips <= allowed)
    return Fit{.errors = static_cast<double>(slips)};
  if (!are_single) return std::nullopt;
  if (typed.size() >= 4 && word.find(typed) != Word::npos) return Fit{0, 0.6, false, true};
  if (typed.size() <= 4 && is_contraction(typed, word))
    return Fit{0.5, 0.3, false, !is_often_abbreviated(word)};
  if (typed.size() < 5 || word.size() <= typed.size()) return std::nullopt;
  for (const std::size_t size : {typed.size() - 1, typed.size(), typed.size() + 1}) {
    if (slips_between(typed, Letters(word).substr(0, size), 1) <= 1) return Fit{1, 0.3, false};
  }
  return std::nullopt;
}

/// Some words in a row, joined.
struct Run {
  std::size_t first = 0;
  std::size_t count = 0;
  Word letters;
  /// Of all but the last of them.
  std::size_t lead = 0;
};

std::vector<Run> runs_of(std::span<const Word> words, std::size_t longest) {
  const auto joins = [](const Word& word) { return !is_number(word) && !is_unspaced(word[0]); };
  std::vector<Run> runs;
  for (std::size_t first = 0; first < words.size(); ++first) {
    Word letters;
    for (std::size_t i = first; i < std::min(first + longest, words.size()); ++i) {
      if (i > first && !(joins(words[first]) && joins(words[i]))) break;
      const std::size_t lead = letters.size();
      runs.push_back({first, i - first + 1, letters += words[i], lead});
    }
  }
  return runs;
}

WordSet set_of(const Run& run) {
  return WordSet((std::uint64_t{1} << run.count) - 1) << run.first;
}

/// One way of reading the query so far.
struct Reading {
  NameMatch match;
  WordSet spelt;
  /// The place in the name after the last that was matched.
  std::size_t next = 0;
  /// For the words of the query that were passed over. Others may yet explain them.
  double passed = 0;
  /// The last that was matched is only the beginning of a word, as if it were still being typed.
  bool is_unfinished = false;

  double total() const { return match.cost + passed; }
};

Reading extended(Reading reading, const Run& typed, const Run& named, const Fit& fit) {
  constexpr double kJoin = 0.05;
  const bool is_out_of_order = named.first < reading.next;
  // Characters that are words of their own have an order all the same.
  const double disorder = is_out_of_order && is_unspaced(typed.letters[0]) ? 1.5 : 0;
  const double misplaced_space = typed.count > 1 && named.count > 1 ? 0.5 : 0;
  const double errors = fit.errors + disorder + misplaced_space;
  reading.match.used |= set_of(typed);
  reading.match.letters += (is_unspaced(typed.letters[0]) ? 2 : 1) * typed.letters.size();
  reading.match.errors += errors;
  reading.match.is_whole = reading.match.is_whole && fit.is_whole;
  reading.match.cost += errors + fit.blemish + (typed.count + named.count > 2 ? kJoin : 0) +
                        (is_out_of_order ? 0.1 : 0);
  reading.match.is_vague = reading.match.is_vague || fit.is_vague || reading.is_unfinished;
  reading.is_unfinished = !fit.is_whole && !is_often_abbreviated(named.letters);
  reading.spelt |= set_of(named);
  reading.next = named.first + named.count;
  return reading;
}

/// A number is most likely a house's, and so is a letter after it.
double cost_of_passing(std::span<const Word> query, std::size_t place) {
  if (is_number(query[place])) return 0.1;
  if (query[place].size() > 1) return 1.5;
  return place > 0 && is_number(query[place - 1]) ? 0.6 : 1.2;
}

void count_what_is_left_out(Reading& reading, std::span<const Word> name) {
  NameMatch& match = reading.match;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (reading.spelt[i]) continue;
    match.errors += is_minor(name[i]) ? 0.1 : 0;
    match.cost += is_minor(name[i]) ? 0.1 : is_unspaced(name[i][0]) ? 0.15 : 0.3;
    match.is_whole = match.is_whole && is_minor(name[i]);
  }
  match.cost += match.is_whole ? 0 : 0.75;
}

}  // namespace

/// A beam search along the query.
std::optional<NameMatch> match_name(std::span<const Word> query, std::span<const Word> name) {
  constexpr std::size_t kBeam = 8;
  query = query.first(std::min(query.size(), kMostWords));
  name = name.first(std::min(name.size(), kMostWords));
  const std::vector<Run> named_runs = runs_of(name, 7);
  std::vector<std::vector<Reading>> readings(query.size() + 1);
  readings.front().emplace_back();
  for (const Run& typed : runs_of(query, 4)) {
    std::vector<Reading>& here = readings[typed.first];
    if (typed.count == 1) {
      std::ranges::stable_sort(here, {}, &Reading::total);
      here.resize(std::min(here.size(), kBeam));
      for (Reading reading : here) {
        reading.passed += cost_of_passing(query, typed.first);
        readings[typed.first + 1].push_back(reading);
      }
    }
    for (const Run& named : named_runs) {
      // A run must reach into the last of the other's words, or a shorter one will do.
      if (std::min(typed.count, named.count) > 2 || typed.letters.size() < named.lead) continue;
      const auto fit = fit_of(typed.letters, named.letters, typed.count + named.count == 2);
      if (!fit || (!fit->is_whole && typed.letters.size() == named.lead)) continue;
      for (const Reading& reading : here) {
        if ((reading.spelt & set_of(named)).none())
          readings[typed.first + typed.count].push_back(extended(reading, typed, named, *fit));
      }
    }
  }
  std::vector<Reading>& all = readings.back();
  std::erase_if(all, [](const Reading& reading) { return reading.spelt.none(); });
  if (all.empty()) return std::nullopt;
  for (Reading& reading : all) count_what_is_left_out(reading, name);
  return std::ranges::min(all, {}, &Reading::total).match;
}

}  // namespace sightline
