#include "server/scene/landmark.h"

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
  if (!database.has_table("landmarks")) return landmarks;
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

}  // namespace sightline
