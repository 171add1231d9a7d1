#include "server/scene/city_output.h"

#include "server/scene/city_format.h"
#include "server/scene/schema.h"

namespace sightline {
namespace {

FileKind city_kind() {
  return {"a city", {".city"}, [](std::string_view start) {
            constexpr std::size_t kIdAt = 68;
            return start.starts_with("SQLite format 3") &&
                   (start.size() < kIdAt + 4 || start.substr(kIdAt, 4) == "SLCY");
          }};
}

}  // namespace

CityOutput::CityOutput(const std::filesystem::path& path, OldEdits old_edits)
    : path_(path), old_edits_(std::move(old_edits)), file_(path, city_kind()) {
  if (const auto old = open_old()) look_at(*old, false);
}

std::optional<sqlite::Database> CityOutput::open_old() const {
  std::error_code absent;
  if (old_edits_.are_discarded || file_size(path_, absent) == 0 || absent) return std::nullopt;
  return sqlite::Database(path_, sqlite::Database::Access::kWrite, path_.string());
}

Pedigree CityOutput::look_at(const sqlite::Database& old, bool shuts_out_edits) const {
  Pedigree pedigree;
  try {
    old.execute("PRAGMA writable_schema = ON");  // Or nothing of a truncated file could be read.
    if (shuts_out_edits) old.execute("BEGIN IMMEDIATE");
    supply_missing_tables(old);
    pedigree = Pedigree::of(old);
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error&) {
    throw Error(
        "{}: is too damaged to tell whether it has edits; write to another file, or give "
        "--discard-edits",
        path_.string());
  }
  if (!old_edits_.carry && !old_edits_.kept.accounts_for(pedigree)) {
    throw Error(
        "{}: has edits, which would be lost; write to another file, or give --discard-edits",
        path_.string());
  }
  return pedigree;
}

void CityOutput::commit() {
  file_.check_destination();
  std::optional<sqlite::Database> old;
  Pedigree pedigree;
  // Another command may replace it while this one waits for the lock.
  do {
    old = open_old();
    pedigree = old ? look_at(*old, true) : Pedigree();
  } while (old && old->has_moved());
  if (old_edits_.carry && !pedigree.all().empty()) old_edits_.carry(pedigree, draft_path());

  // An unfinished edit of the old file must not be undone in the new one.
  std::error_code absent;
  std::filesystem::remove(journal_of(path_), absent);
  file_.commit();
}

}  // namespace sightline
