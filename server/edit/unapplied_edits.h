// The tables of a .city file that keep the edits which an import could not carry over.
#pragma once

#include <span>

#include "server/edit/standing_edits.h"

namespace sightline {

/// Throws Error if they are damaged.
std::vector<StandingEdit> read_unapplied_edits(const sqlite::Database& city);

void insert_unapplied_edits(const sqlite::Database& draft, std::span<const StandingEdit> edits);

}  // namespace sightline
