#include "server/scene/texture_rows.h"

#include "common/codec/texture_codec.h"

namespace sightline {
namespace {

std::int64_t digest_of(std::string_view bytes) {
  return static_cast<std::int64_t>(extended(Digest::kOfNothing, bytes));
}

Side side_in(const sqlite::Statement& row) {
  const auto point = [&](int i) {
    return to_metres(GridPoint{row.integer(i), row.integer(i + 1), row.integer(i + 2)});
  };
  const std::int64_t texture = row.integer(2);
  const glm::i64vec2 size{row.integer(19), row.integer(20)};
  const Side side{
      texture_id(texture),  size,
      {point(3), point(6)}, {{row.real(9), row.real(10), row.real(11)}, row.real(12), row.real(13)},
      row.real(14),         {row.real(15), row.real(16)},
      row.real(17),         row.real(18)};
  const std::array numbers{side.bounds.min, side.bounds.max, side.facing.normal,
                           Vec3{side.facing.spread, side.facing.offset / 2, side.back_share},
                           Vec3{side.depth / 2.0, side.plain_error_m}};
  if (texture < 0 || texture >= kMaxTextureCount || std::min(size.x, size.y) < 1 ||
      std::max(size.x, size.y) > kMaxTextureSide || !std::ranges::all_of(numbers, in_range) ||
      !std::isfinite(side.texel_m))
    throw Error("a side of object {} is out of range", row.integer(0));
  return side;
}

}  // namespace

TextureRecord::TextureRecord(std::vector<std::string> encoded_levels)
    : levels(std::move(encoded_levels)) {
  if (levels.empty()) throw Error("a texture has no level");
  size = texture_header(levels.back()).size;
  digest = extended(digest, levels.back());
}

TextureWriter::TextureWriter(const sqlite::Database& database)
    : find_(database, "SELECT id FROM textures WHERE digest = ?"),
      has_levels_(database, "SELECT 1 FROM texture_levels WHERE texture = ?"),
      next_id_(database, "SELECT coalesce(max(id) + 1, 0) FROM textures"),
      insert_texture_(database, "INSERT INTO textures VALUES (?, ?, ?, ?)"),
      insert_level_(database, "INSERT INTO texture_levels VALUES (?, ?, ?, ?)"),
      insert_dense_(database, "INSERT INTO dense_nodes VALUES (?, ?)"),
      insert_skin_(database, "INSERT INTO skins VALUES (?, ?)"),
      insert_side_(database, "INSERT INTO sides VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)") {}

ObjectId TextureWriter::store(const TextureRecord& texture) {
  const auto digest = static_cast<std::int64_t>(texture.digest);
  const auto known = find_.with(digest).only_value();
  const std::int64_t id = std::stol(known ? *known : next_id_.with().only_value().value_or("0"));
  if (id >= kMaxTextureCount) throw Error("the city has over {} textures", kMaxTextureCount);
  if (!known) insert_texture_.with(id, texture.size.x, texture.size.y, digest).step();
  // A file that was compacted may know it, and no longer have it.
  if (known && has_levels_.with(id).only_value()) return texture_id(id);
  for (std::int64_t lod = 0; const std::string& level : texture.levels)
    insert_level_.with(id, ++lod, digest_of(level), sqlite::Blob{level}).step();
  return texture_id(id);
}

void TextureWriter::insert(ObjectId id, Object& node, const TextureRecords& textures) {
  using sqlite::Real;
  if (node.dense) insert_dense_.with(index_of(id), node.dense->skinned_vertices).step();
  if (!node.skin) return;
  SkinInfo skin = *node.skin;
  insert_skin_.with(index_of(id), Real{skin.error_m}).step();
  for (std::uint32_t i = 0; i < skin.sides.size(); ++i) {
    Side& side = skin.sides[i];
    if (!textures.empty()) side.texture = store(*textures[i]);
    const GridPoint min = to_grid(side.bounds.min);
    const GridPoint max = to_grid(side.bounds.max);
    const auto& [normal, spread, offset] = side.facing;
    insert_side_
        .with(index_of(id), i, static_cast<std::int64_t>(texture_index(side.texture)), min.x, min.y,
              min.z, max.x, max.y, max.z, Real{normal.x}, Real{normal.y}, Real{normal.z},
              Real{spread}, Real{offset}, Real{side.back_share}, Real{side.depth.x},
              Real{side.depth.y}, Real{side.texel_m}, Real{side.plain_error_m})
        .step();
  }
  node.skin = std::make_shared<const SkinInfo>(std::move(skin));
}

void read_skins(const sqlite::Database& database, ObjectId first, std::size_t count,
                const std::function<Object&(std::size_t)>& node_at) {
  const auto rows_of = [&](const char* table, const char* node) {
    const std::string query = fmt::format("SELECT * FROM {} WHERE {} {} {}", table, node,
                                          is_group(first) ? ">=" : "<", kFirstGroupId);
    return sqlite::Statement(database, query.c_str());
  };
  for (sqlite::Statement row = rows_of("dense_nodes", "node"); row.step();) {
    const auto owner = static_cast<std::uint64_t>(row.integer(0)) - index_of(first);
    if (owner >= count) throw Error("a dense mesh is of no node");
    node_at(owner).dense =
        std::make_shared<const DenseInfo>(DenseInfo{static_cast<std::uint32_t>(row.integer(1))});
  }
  sqlite::Statement side(database,
                         "SELECT sides.*, width, height FROM sides LEFT JOIN textures ON id = "
                         "texture WHERE object = ? ORDER BY number");
  const std::size_t most_sides = is_group(first) ? kMaxSidesOfAGroup : kMaxSides;
  for (sqlite::Statement row = rows_of("skins", "object"); row.step();) {
    const auto owner = static_cast<std::uint64_t>(row.integer(0)) - index_of(first);
    SkinInfo skin{row.real(1)};
    if (owner >= count || !(skin.error_m > 0 && skin.error_m < kMaxCoordinateM))
      throw Error("a skin is out of range");
    for (side.with(row.integer(0)); side.step();) {
      if (std::cmp_not_equal(side.integer(1), skin.sides.size()) || skin.sides.size() == most_sides)
        throw Error("a side of object {} is missing", owner);
      skin.sides.push_back(side_in(side));
    }
    skin.sides.shrink_to_fit();
    node_at(owner).skin = std::make_shared<const SkinInfo>(std::move(skin));
  }
}

std::optional<std::string> find_texture_level(const sqlite::Database& database, ObjectId texture,
                                              Lod lod) {
  try {
    sqlite::Statement row(
        database, "SELECT digest, image FROM texture_levels WHERE texture = ? AND rung = ?");
    if (row.with(static_cast<std::int64_t>(texture_index(texture)), lod).step() &&
        row.integer(0) == digest_of(row.bytes(1)))
      return std::string(row.bytes(1));
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error&) {
    // Its page is damaged.
  }
  return std::nullopt;
}

std::shared_ptr<const TextureRecord> find_texture(const sqlite::Database& database,
                                                  const Side& side) {
  std::vector<std::string> levels;
  for (Lod lod = 1; lod <= top_lod(side.texture_size); ++lod) {
    std::optional<std::string> level = find_texture_level(database, side.texture, lod);
    if (!level) return nullptr;
    levels.push_back(std::move(*level));
  }
  return std::make_shared<const TextureRecord>(std::move(levels));
}

std::vector<std::vector<std::uint32_t>> texture_level_sizes(const sqlite::Database& database) {
  std::vector<std::vector<std::uint32_t>> sizes;
  sqlite::Statement row(database,
                        "SELECT texture, length(image) FROM texture_levels ORDER BY texture, rung");
  while (row.step()) {
    const auto texture = static_cast<std::uint64_t>(row.integer(0));
    if (texture >= kMaxTextureCount) continue;
    sizes.resize(texture + 1);
    sizes.back().push_back(static_cast<std::uint32_t>(row.integer(1)));
  }
  return sizes;
}

}  // namespace sightline
