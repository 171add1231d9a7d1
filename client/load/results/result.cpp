#include "client/load/results/result.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {
namespace {

std::set<std::string> scene_digests(const Result& result) {
  std::set<std::string> digests;
  for (const Setup& setup : result.setups) {
    for (const auto& [city, digest] : setup.scenes) digests.insert(digest);
  }
  return digests;
}

/// Each machine may know a city or a trace by another name. `known` is by name, as `own` is.
std::string common_name(const std::string& name, const std::map<std::string, std::string>& own,
                        const std::map<std::string, std::string>& known) {
  const auto digest = own.find(name);
  if (digest == own.end()) return name;
  const auto namesake = known.find(name);
  if (namesake != known.end() && namesake->second == digest->second) return name;
  for (const auto& [other, other_digest] : known) {
    if (other_digest == digest->second) return other;
  }
  if (namesake != known.end())
    throw Error("its {} is not the first's; use `compare` for those", name);
  return name;
}

Result with_names_of(const Setup& first, Result part) {
  const Setup own = part.setups.front();
  for (Row& row : part.rows) {
    row.combination.city = common_name(row.combination.city, own.scenes, first.scenes);
    row.combination.trace = common_name(row.combination.trace, own.traces, first.traces);
  }
  for (const auto& [city, map] : std::exchange(part.maps, {}))
    part.maps[common_name(city, own.scenes, first.scenes)].add(map);
  return part;
}

}  // namespace

Tally Row::total() const {
  Tally all;
  for (const auto& [seed, tally] : repeats) all.add(tally);
  return all;
}

bool Row::has_enough_data() const {
  const Tally all = total();
  return all.clients > 0 && all.crossings >= all.clients && all.failed() + all.without_view == 0;
}

Row& Result::row_for(const Combination& combination) {
  const auto found = std::ranges::find(rows, combination, &Row::combination);
  return found != rows.end() ? *found : rows.emplace_back(Row{combination});
}

void Result::add(const Result& other) {
  for (const Setup& setup : other.setups) {
    if (std::ranges::count(setups, setup) == 0) setups.push_back(setup);
  }
  for (const Row& row : other.rows) {
    // The generators of one run may have any mixture of clients.
    Row& own = kind == Kind::kRun && !rows.empty() ? rows.front() : row_for(row.combination);
    for (const auto& [seed, tally] : row.repeats) own.repeats[seed].add(tally);
  }
  for (const auto& [city, map] : other.maps) maps[city].add(map);
  strain.add(other.strain);
}

Tally Result::total() const {
  Tally all;
  for (const Row& row : rows) all.add(row.total());
  return all;
}

Factors Result::varying_factors() const {
  std::vector<Combination> all(rows.size());
  std::ranges::transform(rows, all.begin(), &Row::combination);
  return varying(all);
}

Result merged(const std::vector<std::pair<std::string, Result>>& parts) {
  const auto& [first_name, first] = parts.front();
  Result all{first.kind};
  for (const auto& [name, part] : parts) {
    try {
      if (part.kind != first.kind)
        throw Error("one of it and {} is a run, and the other a sweep; merge each kind apart",
                    first_name);
      if (std::ranges::find_first_of(part.setups, all.setups) != part.setups.end())
        throw Error("its clients are in an earlier one too; give each result once");
      // One whose clients never got in knows no scene.
      if (const auto own = scene_digests(part), known = scene_digests(all);
          !own.empty() && !known.empty() && own != known)
        throw Error("is of another scene than {}; use `compare` for those", first_name);
      all.add(with_names_of(first.setups.front(), part));
    } catch (const Error& error) {
      throw Error("{}: {}", name, error.what());
    }
  }
  return all;
}

}  // namespace sightline
