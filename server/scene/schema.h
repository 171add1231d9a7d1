// The tables of a .city file, and all that is known of its earlier versions. The rest of the code
// sees only today's.
#pragma once

#include "server/scene/sqlite.h"

namespace sightline {

/// That of the file, whatever it has been made to look like.
std::uint32_t format_version(const sqlite::Database& city);

/// Has a file of any released version read as one of today's, through this connection and in
/// memory. Nothing is written to it.
void adapt(const sqlite::Database& city);

/// The part of that which reads no object, for a file that may be damaged.
void supply_missing_tables(const sqlite::Database& city);

/// Adds the tables that it lacks, as an edit may need any of them. Readers of its version ignore
/// those.
void add_missing_tables(const sqlite::Database& city);

/// Throws Error, under that name, if the file is too old to be edited.
void require_editable(const sqlite::Database& city, const std::string& name);

/// Brings a draft, which is empty or a copy of a file of any version, to today's.
void migrate(const sqlite::Database& draft);

}  // namespace sightline
