#include "server/scene/map_rows.h"

#include <algorithm>

#include "common/codec/polygon_codec.h"
#include "common/parse_number.h"

namespace sightline {

void insert_landmarks(const sqlite::Database& database, const std::vector<Landmark>& landmarks) {
  sqlite::Statement insert(database, "INSERT INTO landmarks VALUES (?, ?, ?, ?)");
  for (std::int64_t id = 0; const Landmark& landmark : landmarks) {
    std::string lines;
    for (std::string name : landmark.names) {
      std::ranges::replace(name, '\n', ' ');
      lines += (lines.empty() ? "" : "\n") + name;
    }
    insert.with(id++, landmark.kind, lines, sqlite::Blob{encode_path(landmark.shape)}).step();
  }
}

std::vector<Landmark> read_landmarks(const sqlite::Database& database, std::size_t first,
                                     std::size_t count) {
  std::vector<Landmark> landmarks;
  sqlite::Statement row(
      database, "SELECT kind, names, shape FROM landmarks WHERE id >= ? ORDER BY id LIMIT ?");
  row.with(static_cast<std::int64_t>(first), static_cast<std::int64_t>(count));
  while (row.step()) {
    const std::vector<std::string_view> names = split(row.bytes(1), '\n');
    landmarks.push_back(
        {std::string(row.bytes(0)), {names.begin(), names.end()}, decode_path(row.bytes(2))});
  }
  return landmarks;
}

void insert_landscape(const sqlite::Database& database, std::span<const Polygon> waters,
                      std::span<const Deck> decks) {
  sqlite::Transaction transaction(database);
  sqlite::Statement water(database, "INSERT INTO waters VALUES (?)");
  for (const Polygon& area : waters) water.with(sqlite::Blob{encode_polygon(area)}).step();
  sqlite::Statement deck(database, "INSERT INTO decks VALUES (?, ?)");
  for (const auto& [line, width] : decks)
    deck.with(sqlite::Blob{encode_path(line)}, to_grid(width)).step();
  transaction.commit();
}

Landscape read_landscape(const sqlite::Database& database) {
  std::vector<Polygon> waters;
  for (sqlite::Statement row(database, "SELECT footprint FROM waters"); row.step();)
    waters.push_back(decode_polygon(row.bytes(0)));
  constexpr double kWidestM = 1000;
  std::vector<Deck> decks;
  for (sqlite::Statement row(database, "SELECT path, width_mm FROM decks"); row.step();)
    decks.push_back(
        {decode_path(row.bytes(0)), std::clamp(to_metres(row.integer(1)), 0.0, kWidestM)});
  return {waters, decks};
}

}  // namespace sightline
