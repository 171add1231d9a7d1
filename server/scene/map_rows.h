// The tables of a .city file that hold what a map has besides objects: names, water and bridges.
#pragma once

#include "server/model/landmark.h"
#include "server/model/landscape.h"
#include "server/scene/sqlite.h"

namespace sightline {

void insert_landmarks(const sqlite::Database& database, const std::vector<Landmark>& landmarks);

/// Up to `count` of them, from the one at `first`. Throws Error if any is damaged.
std::vector<Landmark> read_landmarks(const sqlite::Database& database, std::size_t first,
                                     std::size_t count);

void insert_landscape(const sqlite::Database& database, std::span<const Polygon> waters,
                      std::span<const Deck> decks);

/// Throws Error if they are damaged.
Landscape read_landscape(const sqlite::Database& database);

}  // namespace sightline
