#include "server/edit/unapplied_edits.h"

namespace sightline {
namespace {

bool is_sound(const StandingEdit& standing) {
  const wire::Edit& edit = standing.edit;
  return edit.kind_case() != wire::Edit::KIND_NOT_SET &&
         (!edit.has_add() || !edit.add().objects().empty()) && in_range(standing.bounds().min) &&
         in_range(standing.bounds().max) && in_range(Vec3{standing.ground_z, standing.climb_m, 0});
}

}  // namespace

std::vector<StandingEdit> read_unapplied_edits(const sqlite::Database& city) {
  std::vector<StandingEdit> edits;
  sqlite::Statement row(city, "SELECT * FROM unapplied_edits ORDER BY number");
  sqlite::Statement place(city, "SELECT * FROM unapplied_places WHERE edit = ? ORDER BY rowid");
  const auto point = [&](int i) {
    return to_metres(GridPoint{place.integer(i), place.integer(i + 1), place.integer(i + 2)});
  };
  while (row.step()) {
    StandingEdit& standing =
        edits.emplace_back(StandingEdit{.crs = std::string(row.bytes(3)),
                                        .ground_z = row.real(4),
                                        .is_on_land = row.integer(5) != 0,
                                        .climb_m = row.real(6),
                                        .obstacle = std::string(row.bytes(2))});
    for (place.with(row.integer(0)); place.step();) standing.places.push_back({point(1), point(4)});
    if (!standing.edit.ParseFromString(std::string(row.bytes(1))) || !is_sound(standing))
      throw Error("its unapplied edit {} is damaged", row.integer(0));
  }
  return edits;
}

void insert_unapplied_edits(const sqlite::Database& draft, std::span<const StandingEdit> edits) {
  sqlite::Statement insert(draft, "INSERT INTO unapplied_edits VALUES (?, ?, ?, ?, ?, ?, ?)");
  sqlite::Statement insert_place(draft, "INSERT INTO unapplied_places VALUES (?,?,?,?,?,?,?)");
  for (std::int64_t number = 0; const StandingEdit& standing : edits) {
    insert
        .with(++number, sqlite::Blob{standing.edit.SerializeAsString()}, standing.obstacle,
              standing.crs, sqlite::Real{standing.ground_z}, standing.is_on_land ? 1 : 0,
              sqlite::Real{standing.climb_m})
        .step();
    for (const Box& place : standing.places) {
      const GridPoint min = to_grid(place.min);
      const GridPoint max = to_grid(place.max);
      insert_place.with(number, min.x, min.y, min.z, max.x, max.y, max.z).step();
    }
  }
}

}  // namespace sightline
