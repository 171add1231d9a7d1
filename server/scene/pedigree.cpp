#include "server/scene/pedigree.h"

#include <algorithm>
#include <set>

namespace sightline {

Pedigree Pedigree::of(const sqlite::Database& city) {
  const sqlite::Transaction one_view(city);
  const auto digests_in = [&](const char* table) {
    std::vector<Digest> digests;
    sqlite::Statement row(city, fmt::format("SELECT digest FROM {} ORDER BY rowid", table).c_str());
    while (row.step()) digests.push_back(static_cast<Digest>(row.integer(0)));
    return digests;
  };
  Pedigree pedigree{digests_in("inherited_edits"), digests_in("edits")};
  for (sqlite::Statement row(city, "SELECT 1 FROM unapplied_edits"); row.step();)
    ++pedigree.unapplied;
  return pedigree;
}

std::vector<Digest> Pedigree::all() const {
  std::vector<Digest> digests = inherited;
  digests.insert(digests.end(), own.begin(), own.end());
  return digests;
}

bool Pedigree::accounts_for(const Pedigree& other) const {
  const std::vector<Digest> digests = all();
  const std::set<Digest> known(digests.begin(), digests.end());
  return other.edit_count() == 0 ||
         std::ranges::all_of(other.all(), [&](Digest digest) { return known.contains(digest); });
}

Digest Pedigree::log_name(Digest first) const {
  for (const Digest digest : inherited)
    first = extended(first, std::to_string(static_cast<std::uint64_t>(digest)));
  return first;
}

void Pedigree::hand_down_to(const sqlite::Database& draft) const {
  sqlite::Statement insert(draft, "INSERT INTO inherited_edits (digest) VALUES (?)");
  for (const Digest digest : all()) insert.with(static_cast<std::int64_t>(digest)).step();
}

}  // namespace sightline
