#include "server/scene/city_writer.h"

#include "common/codec/polygon_codec.h"
#include "server/scene/schema.h"

namespace sightline {
sqlite::Database open_draft(const CityOutput& output) {
  sqlite::Database database(output.draft_path(), sqlite::Database::Access::kWrite,
                            output.path().string());
  // The draft needs no journal: if anything fails, all of it is thrown away.
  database.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN");
  migrate(database);
  return database;
}

CityWriter::CityWriter(const std::filesystem::path& path, OldEdits old_edits)
    : output_(path, std::move(old_edits)),
      database_(open_draft(output_)),
      rows_(database_),
      insert_street_(database_, "INSERT INTO streets VALUES (?)") {}

void CityWriter::add_object(const ObjectRecord& record) {
  rows_.insert(ObjectId{next_id_++}, record);
  for (const std::string* bytes :
       {&record.name, &record.encoded_mesh, &record.encoded_coarse_mesh, &record.encoded_skin})
    digest_ = extended(digest_, *bytes);
  for (const auto& texture : record.textures) digest_ = extended(digest_, texture->levels.front());
}

void CityWriter::add_street(const Path& centre_line) {
  insert_street_.with(sqlite::Blob{encode_path(centre_line)}).step();
}

void CityWriter::commit(const CityInfo& info, const Finish& finish) {
  sqlite::Statement(database_, "INSERT INTO info VALUES (?, ?, ?, ?)")
      .with(info.crs, info.attribution, to_grid(info.ground_z), static_cast<std::int64_t>(digest_))
      .step();
  if (!info.datum.name.empty())
    sqlite::Statement(database_, "INSERT INTO datum VALUES (?, ?)")
        .with(info.datum.name, to_grid(info.datum.zero_m))
        .step();
  for (const auto& terrain : {info.terrain, info.underlay}) {
    if (terrain)
      sqlite::Statement(database_, "INSERT INTO terrain VALUES (?)")
          .with(sqlite::Blob{terrain->encode()})
          .step();
  }
  if (database_.has_rows("dense_nodes"))
    sqlite::Statement(database_, "INSERT INTO needs VALUES (?)").with(kScansFeature).step();
  database_.execute("COMMIT");
  finish(output_.draft_path(), database_);
  output_.commit();
}

}  // namespace sightline
