// From a city's tables to a Gazetteer.
#pragma once

#include "server/search/gazetteer.h"

namespace sightline {

/// Each adds the next `count` that `gazetteer` lacks, and returns whether there may be more.
bool index_landmarks(const sqlite::Database& city, Gazetteer& gazetteer, int count);
bool index_objects(const sqlite::Database& city, Gazetteer& gazetteer, int count);

/// Gives a city that is being written a gazetteer of all that it has, in place of any other.
void add_gazetteer(const sqlite::Database& draft);

/// "Town Hall" is a name, and "way/41" or "BLD_7" only an id.
bool is_for_people(std::string_view name);

}  // namespace sightline
