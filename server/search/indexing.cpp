#include "server/search/indexing.h"

#include "server/model/object.h"
#include "server/scene/map_rows.h"
#include "server/search/description.h"

namespace sightline {

bool is_for_people(std::string_view name) {
  return name.find(' ') != std::string_view::npos ||
         name.find_first_of("0123456789") == std::string_view::npos;
}

bool index_landmarks(const sqlite::Database& city, Gazetteer& gazetteer, int count) {
  Gazetteer::Progress progress = gazetteer.progress();
  const std::vector<Landmark> landmarks = read_landmarks(city, progress.landmarks, count);
  if (landmarks.empty()) return false;
  for (const Landmark& landmark : landmarks) gazetteer.add(landmark);
  progress.landmarks += std::ssize(landmarks);
  gazetteer.flush(progress);
  return true;
}

bool index_objects(const sqlite::Database& city, Gazetteer& gazetteer, int count) {
  Gazetteer::Progress progress = gazetteer.progress();
  sqlite::Statement row(city,
                        "SELECT id, kind, name, json, x0_mm + x1_mm, y0_mm + y1_mm, id IN removals "
                        "FROM objects LEFT JOIN attributes ON object = id WHERE id >= ? "
                        "ORDER BY id LIMIT ?");
  for (row.with(progress.objects, count); row.step();) {
    progress.objects = row.integer(0) + 1;
    if (row.integer(1) != static_cast<int>(ObjectKind::kBuilding) || row.integer(6) != 0) continue;
    const auto id = static_cast<ObjectId>(row.integer(0));
    const Vec2 centre{to_metres(row.integer(4) / 2), to_metres(row.integer(5) / 2)};
    Description description = describe(row.bytes(3));
    if (is_for_people(row.bytes(2))) description.names.emplace_back(row.bytes(2));
    gazetteer.add({Gazetteer::kBuilding, std::move(description.names), {{centre, 0}}}, id);
    if (!description.address.street.empty()) gazetteer.add(description.address, centre, id);
  }
  if (progress.objects == gazetteer.progress().objects) return false;
  gazetteer.flush(progress);
  return true;
}

void add_gazetteer(const sqlite::Database& draft) {
  constexpr int kBatch = 50'000;
  sqlite::Transaction transaction(draft);
  Gazetteer::create(draft, {});
  Gazetteer gazetteer(draft);
  while (index_landmarks(draft, gazetteer, kBatch) || index_objects(draft, gazetteer, kBatch)) {
  }
  draft.execute("INSERT INTO search_terms (search_terms) VALUES ('optimize')");
  transaction.commit();
}

}  // namespace sightline
