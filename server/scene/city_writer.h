#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "common/digest.h"
#include "server/scene/city_format.h"
#include "server/scene/city_output.h"
#include "server/scene/map_rows.h"
#include "server/scene/object_rows.h"

namespace sightline {

/// With every table of today's format, and a transaction begun.
sqlite::Database open_draft(const CityOutput& output);

/// Writes a .city file. Nothing appears at `path` until commit().
class CityWriter {
 public:
  explicit CityWriter(const std::filesystem::path& path, OldEdits old_edits = {});

  /// Objects get their ids in the order of these calls.
  void add_object(const ObjectRecord& record);
  void add_street(const Path& centre_line);
  void set_landmarks(const std::vector<Landmark>& all) { insert_landmarks(database_, all); }

  /// `finish` gets the draft, which can be read as a city by then, and may add to it.
  using Finish = std::function<void(const std::filesystem::path&, const sqlite::Database&)>;
  void commit(const CityInfo& info, const Finish& finish);

 private:
  CityOutput output_;
  sqlite::Database database_;
  ObjectRows rows_;
  sqlite::Statement insert_street_;
  std::uint32_t next_id_ = 0;
  Digest digest_ = Digest::kOfNothing;
};

}  // namespace sightline
