// Takes the edits of a city into a new import of the same place.
#pragma once

#include "server/edit/standing_edits.h"
#include "server/levels/upgrade.h"

namespace sightline {

/// Given an object's attributes, as in ObjectRecord, it returns those that visitors may read.
using ChooseAttributes = std::function<std::string(const std::string&)>;

struct CarriedEdits {
  std::size_t applied = 0;
  /// They stay in the file, and the next import tries them again.
  std::vector<StandingEdit> unapplied;
};

/// Makes the edits of the city at `old`, which has that `pedigree`, in the one at `draft`, which
/// has had none. Many names are only positions in a list, so an object is removed or moved only if
/// it also stands where it did.
///
/// Throws Error if the two are not of one place, or the edits cannot be read.
CarriedEdits carry_edits(const std::filesystem::path& old, const Pedigree& pedigree,
                         const std::filesystem::path& draft, const ChooseAttributes& choose,
                         const GroupingProgress& progress = {});

}  // namespace sightline
