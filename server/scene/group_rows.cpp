#include "server/scene/group_rows.h"

#include "common/codec/id_set_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/varint.h"
#include "server/scene/city_format.h"

namespace sightline {
namespace {

std::int64_t row_of(ObjectId id) {
  return static_cast<std::int64_t>(group_index(id));
}

std::string encode_crests(const std::vector<Path>& crests) {
  std::string bytes;
  for (const Path& crest : crests) {
    const std::string path = encode_path(crest);
    put_varint(bytes, path.size());
    bytes += path;
  }
  return bytes;
}

std::vector<Path> decode_crests(std::string_view bytes) {
  std::vector<Path> crests;
  for (ByteReader reader(bytes, "a crest"); !reader.rest().empty();)
    crests.push_back(decode_path(reader.bytes(reader.count())));
  return crests;
}

Group group_in(const sqlite::Statement& row) {
  const auto point = [&](int column) {
    return to_metres(
        GridPoint{row.integer(column), row.integer(column + 1), row.integer(column + 2)});
  };
  const bool is_land = row.integer(1) != 0;
  Group group{{is_land ? ObjectKind::kGround : ObjectKind::kBuilding,
               {point(5), point(8)},
               static_cast<std::uint32_t>(row.integer(11)),
               static_cast<std::uint32_t>(row.integer(12))},
              {is_land, static_cast<int>(row.integer(2)), row.integer(3), row.integer(4)},
              decode_id_set(row.bytes(17), 2 * kFirstGroupId),
              {to_metres(row.integer(13)), to_metres(row.integer(14))},
              row.real(15),
              row.integer(16),
              decode_crests(row.bytes(18))};
  if (row.integer(19) != 0) group.mark_removed();
  return group;
}

bool is_possible(const Group& group) {
  constexpr int kHighestLevel = 24;
  const Box& bounds = group.node.bounds;
  return in_range(bounds.min) && in_range(bounds.max) && bounds.overlaps(bounds) &&
         group.square.level >= 0 && group.square.level <= kHighestLevel &&
         group.deviation.shape_m > 0 && group.deviation.paint_m >= 0 && group.steepness >= 0 &&
         group.step_mm >= 0 && group.step_mm <= kMaxGridCoordinate;
}

/// Its boxes are the fragment's two, and then those of its envelope.
void insert_patch(const sqlite::Database& database, ObjectId id, const Group& patch) {
  const auto& [number, bounds, error_m, inner_bounds, inner_error_m] = *patch.fragment;
  Path corners{bounds.min, bounds.max, inner_bounds.min, inner_bounds.max};
  for (const Prism& prism : patch.node.envelope) {
    const Rect area = bounds_of(prism.footprint.front());
    corners.insert(corners.end(), {{area.min, prism.bottom}, {area.max, prism.top}});
  }
  sqlite::Statement(database, "INSERT INTO patches VALUES (?, ?, ?, ?, ?)")
      .with(row_of(id), number, to_grid(error_m), to_grid(inner_error_m),
            sqlite::Blob{encode_path(corners)})
      .step();
}

void read_patches(const sqlite::Database& database, std::vector<Group>& groups) {
  for (sqlite::Statement row(database, "SELECT * FROM patches"); row.step();) {
    const Path corners = decode_path(row.bytes(4));
    if (static_cast<std::uint64_t>(row.integer(0)) >= groups.size() || corners.size() < 4)
      throw Error("a patch is out of range");
    Group& patch = groups[row.integer(0)];
    patch.fragment =
        std::make_shared<const Fragment>(Fragment{static_cast<std::uint32_t>(row.integer(1)),
                                                  {corners[0], corners[1]},
                                                  to_metres(row.integer(2)),
                                                  {corners[2], corners[3]},
                                                  to_metres(row.integer(3))});
    for (std::size_t i = 5; i < corners.size(); i += 2)
      patch.node.envelope.push_back(
          {{corners_of({corners[i - 1], corners[i]})}, corners[i - 1].z, corners[i].z});
  }
  read_skins(database, group_id(0), groups.size(),
             [&](std::size_t i) -> Object& { return groups[i].node; });
}

}  // namespace

Object insert_group(const sqlite::Database& database, ObjectId id, const GroupRecord& record) {
  const Group& group = record.group;
  const GridPoint min = to_grid(group.node.bounds.min);
  const GridPoint max = to_grid(group.node.bounds.max);
  sqlite::Statement(database,
                    "INSERT INTO object_groups VALUES "
                    "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)")
      .with(row_of(id), group.square.is_land ? 1 : 0, group.square.level, group.square.x,
            group.square.y, min.x, min.y, min.z, max.x, max.y, max.z, group.node.vertices,
            group.node.triangles, to_grid(group.deviation.shape_m),
            to_grid(group.deviation.paint_m), sqlite::Real{group.steepness}, group.step_mm,
            sqlite::Blob{encode_id_set(group.members)}, sqlite::Blob{encode_crests(group.crests)})
      .step();
  if (!record.encoded_mesh.empty()) {
    sqlite::Statement(database, "INSERT INTO group_meshes VALUES (?, ?)")
        .with(row_of(id), sqlite::Blob{record.encoded_mesh})
        .step();
  }
  Object node = group.node;
  if (!record.encoded_skin.empty()) {
    sqlite::Statement(database, "INSERT INTO group_skins VALUES (?, ?)")
        .with(row_of(id), sqlite::Blob{record.encoded_skin})
        .step();
  }
  if (group.fragment) insert_patch(database, id, group);
  if (node.skin || node.dense) TextureWriter(database).insert(id, node, record.textures);
  return node;
}

void delete_groups(const sqlite::Database& database) {
  database.execute(
      fmt::format("DELETE FROM grouping; DELETE FROM group_meshes; DELETE FROM patches;"
                  "DELETE FROM group_skins;"
                  "DELETE FROM object_groups; DELETE FROM dense_nodes WHERE node >= {0};"
                  "DELETE FROM texture_levels WHERE texture NOT IN (SELECT texture FROM sides "
                  "WHERE object < {0});"
                  "DELETE FROM sides WHERE object >= {0}; DELETE FROM skins WHERE object >= {0}",
                  kFirstGroupId));
}

void remove_group(const sqlite::Database& database, ObjectId id, std::uint64_t edit) {
  constexpr std::int64_t kEditsKept = 64;
  const auto number = static_cast<std::int64_t>(edit);
  sqlite::Statement(
      database, "UPDATE object_groups SET removed_by = ?, members = x'', crests = x'' WHERE id = ?")
      .with(number, row_of(id))
      .step();
  if (number <= kEditsKept) return;
  for (const char* table : {"group_meshes", "group_skins"})
    database.execute(
        fmt::format("DELETE FROM {} WHERE id IN (SELECT id FROM object_groups WHERE removed_by > 0 "
                    "AND removed_by = {})",
                    table, number - kEditsKept));
}

std::optional<std::uint64_t> grouped_at_in(const sqlite::Database& database) {
  sqlite::Statement row(database, "SELECT revision FROM grouping");
  return row.step() ? std::optional<std::uint64_t>(row.integer(0)) : std::nullopt;
}

void note_grouping(const sqlite::Database& database, std::uint64_t revision) {
  sqlite::Statement(database, "INSERT INTO grouping VALUES (?)")
      .with(static_cast<std::int64_t>(revision))
      .step();
  if (!has_roofscapes(database))
    sqlite::Statement(database, "INSERT INTO needs VALUES (?)").with(kRoofscapesFeature).step();
}

bool has_roofscapes(const sqlite::Database& database) {
  return sqlite::Statement(database, "SELECT 1 FROM needs WHERE feature = ?")
      .with(kRoofscapesFeature)
      .step();
}

std::vector<Group> read_groups(const sqlite::Database& database, std::span<const Object> objects) {
  std::vector<Group> groups;
  IdBitmap members;
  sqlite::Statement row(
      database,
      "SELECT id, is_land, level, x, y, x0_mm, y0_mm, z0_mm, x1_mm, y1_mm, z1_mm, "
      "vertices, triangles, shape_error_mm, paint_error_mm, steepness, step_mm, "
      "members, crests, removed_by FROM object_groups ORDER BY id");
  while (row.step()) {
    if (std::cmp_not_equal(row.integer(0), groups.size()))
      throw GroupFault("group {} is missing", groups.size());
    Group group;
    try {
      group = group_in(row);
    } catch (const Error& error) {
      throw GroupFault("group {}: {}", groups.size(), error.what());
    }
    // A member comes before its group, so there can be no loop.
    const auto belongs = [&](ObjectId id) {
      if (is_group(id) ? group_index(id) >= groups.size() : index_of(id) >= objects.size())
        return false;
      const Object& member = is_group(id) ? groups[group_index(id)].node : objects[index_of(id)];
      return !member.is_removed && group.node.bounds.contains(member.bounds.min) &&
             group.node.bounds.contains(member.bounds.max) && members.insert(id);
    };
    const bool lacks_its_block = group.is_roofscape() && !group.node.is_removed &&
                                 (group.members.size() != 1 || !is_group(group.members[0]));
    if (!is_possible(group) || lacks_its_block || !std::ranges::all_of(group.members, belongs))
      throw GroupFault("group {} does not fit its members", groups.size());
    groups.push_back(std::move(group));
  }
  try {
    read_patches(database, groups);
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error& error) {
    throw GroupFault("{}", error.what());
  }
  return groups;
}

std::optional<std::string> find_group_mesh(const sqlite::Database& database, ObjectId id,
                                           Level level) {
  if (level == Level::kSkin) {
    sqlite::Statement row(database, "SELECT skin FROM group_skins WHERE id = ?");
    if (auto skin = row.with(row_of(id)).only_value()) return skin;
  }
  return sqlite::Statement(database, "SELECT mesh FROM group_meshes WHERE id = ?")
      .with(row_of(id))
      .only_value();
}

}  // namespace sightline
