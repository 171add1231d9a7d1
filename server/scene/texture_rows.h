// The tables of a .city file that hold textures, and the sides that use them.
#pragma once

#include <functional>

#include "common/digest.h"
#include "server/model/object.h"
#include "server/model/side.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// A texture with all its levels.
struct TextureRecord {
  /// Every LOD from 1, as texture_codec.h gives them.
  explicit TextureRecord(std::vector<std::string> encoded_levels);

  std::vector<std::string> levels;
  glm::ivec2 size{0};
  /// Of the finest level. Textures that agree on it are stored once.
  Digest digest = Digest::kOfNothing;
};
using TextureRecords = std::vector<std::shared_ptr<const TextureRecord>>;

class TextureWriter {
 public:
  explicit TextureWriter(const sqlite::Database& database);

  /// Writes the skin and the DenseInfo of an object or a group, if it has them, and gives its sides
  /// the ids of `textures`. That has one for each side, or none if they have their ids.
  void insert(ObjectId id, Object& node, const TextureRecords& textures);

 private:
  ObjectId store(const TextureRecord& texture);

  sqlite::Statement find_;
  sqlite::Statement has_levels_;
  sqlite::Statement next_id_;
  sqlite::Statement insert_texture_;
  sqlite::Statement insert_level_;
  sqlite::Statement insert_dense_;
  sqlite::Statement insert_skin_;
  sqlite::Statement insert_side_;
};

/// Gives the objects, or the groups, from `first` on what that wrote. Throws Error, in a few words,
/// if a row is impossible.
void read_skins(const sqlite::Database& database, ObjectId first, std::size_t count,
                const std::function<Object&(std::size_t)>& node_at);

/// Nothing if it is missing, or is not as it was written.
std::optional<std::string> find_texture_level(const sqlite::Database& database, ObjectId texture,
                                              Lod lod);

/// With all its levels. Null if any is damaged.
std::shared_ptr<const TextureRecord> find_texture(const sqlite::Database& database,
                                                  const Side& side);

/// The stored size of each LOD of each texture, from LOD 1.
std::vector<std::vector<std::uint32_t>> texture_level_sizes(const sqlite::Database& database);

}  // namespace sightline
