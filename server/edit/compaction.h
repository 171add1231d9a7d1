#pragma once

#include "server/levels/upgrade.h"

namespace sightline {

/// So many of the latest edits keep their requests, for replicas to fill a lost log from.
constexpr int kEditsKeptWhole = 16;

/// Writes the city at `from` to `to`, which may be the same, without what only its past needs: the
/// meshes and all else of what edits have removed, and the requests of old edits. It stays the same
/// city at the same revision, with every id as it was, so clients resume and replicas stay in step.
/// Throws Error, and changes nothing, if it is damaged or has no groups.
void compact_city(const std::filesystem::path& from, const CityCopy::Destination& to,
                  const GroupingProgress& progress = {});

}  // namespace sightline
