#pragma once

#include "server/scene/sqlite.h"

namespace sightline {

/// So many of the latest edits keep their requests, for replicas to fill a lost log from.
constexpr int kEditsKeptWhole = 16;

/// Deletes from a draft what only its past needs: the meshes and all else of what edits have
/// removed, and the requests of old edits. It stays the same city at the same revision, with every
/// id as it was, so clients resume and replicas stay in step.
void forget_the_past(const sqlite::Database& draft);

/// Whether that has been done to a file, so that a removed object may have no mesh.
bool has_forgotten(const sqlite::Database& database);

}  // namespace sightline
