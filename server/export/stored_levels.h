#pragma once

#include <mutex>

#include "common/codec/piece_codec.h"
#include "common/geometry/dense_mesh.h"
#include "server/scene/city_file.h"
#include "server/scene/group_rows.h"

namespace sightline {

/// All the levels of a city, for any number of threads. Damage is an Error that names it. A file
/// that is too old to have groups is given them, in memory.
class StoredLevels {
 public:
  /// `file` must outlive this, and not be used meanwhile.
  explicit StoredLevels(CityFile& file, bool gives_attributes = true);

  const Scene& scene() const { return scene_; }
  const CityInfo& info() const { return file_.info(); }
  const Ground& lowest_ground() const { return lowest_ground_; }

  std::string name(ObjectId object);
  /// As in ObjectRecord.
  std::string attributes(ObjectId object);
  Mesh mesh(ObjectId node, Level level);
  MeshPiece skin(ObjectId object);
  DenseMesh dense(ObjectId object);
  /// As texture_codec.h has it.
  std::string texture(ObjectId id, Lod lod);

 private:
  [[noreturn]] void fail(ObjectId id, std::string_view damage);

  std::mutex mutex_;
  CityFile& file_;
  bool gives_attributes_;
  std::vector<GroupRecord> made_groups_;
  Scene scene_;
  Ground lowest_ground_;
};

}  // namespace sightline
