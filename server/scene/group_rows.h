// The groups of a .city file, which has had them since version 4.
#pragma once

#include <string>
#include <vector>

#include "common/geometry/detail.h"
#include "server/model/group.h"
#include "server/scene/texture_rows.h"

namespace sightline {

/// A group with all that a file holds about it.
struct GroupRecord {
  Group group;
  /// Empty if it has no triangles.
  std::string encoded_mesh;
  /// As in ObjectRecord.
  TextureRecords textures;
  std::string encoded_skin;
};

/// Returns its node as the file has it, with the ids of its textures.
Object insert_group(const sqlite::Database& database, ObjectId id, const GroupRecord& record);

/// Its mesh stays for a few more edits, as a slow client may still be owed it.
void remove_group(const sqlite::Database& database, ObjectId id, std::uint64_t edit);

/// With all that only they used.
void delete_groups(const sqlite::Database& database);

/// As CityFile::grouped_at(), for a file of any version.
std::optional<std::uint64_t> grouped_at_in(const sqlite::Database& database);

/// When all groups have been made anew, after so many edits.
void note_grouping(const sqlite::Database& database, std::uint64_t revision);

/// False if an earlier release made the groups. An edit then mends them as that would have, or
/// replicas would not agree on their ids.
bool has_roofscapes(const sqlite::Database& database);

/// Groups follow from the objects, so this is damage that can be mended.
class GroupFault : public Error {
 public:
  using Error::Error;
};

/// Throws GroupFault unless they make a tree over the `objects`.
std::vector<Group> read_groups(const sqlite::Database& database, std::span<const Object> objects);

/// At Level::kFull or Level::kSkin. A patch's mesh is its skin too.
std::optional<std::string> find_group_mesh(const sqlite::Database& database, ObjectId id,
                                           Level level);

}  // namespace sightline
