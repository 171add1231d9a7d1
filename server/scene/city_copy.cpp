#include "server/scene/city_copy.h"

#include "server/scene/city_writer.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

std::unique_ptr<EditLock> lock_if_there(const std::filesystem::path& path) {
  std::error_code absent;
  if (!is_regular_file(path, absent)) return nullptr;
  return std::make_unique<EditLock>(path, "stop that, or write the new file elsewhere with -o");
}

}  // namespace

CityCopy::CityCopy(const std::filesystem::path& from, const Destination& to, bool keeps_groups)
    : lock_(lock_if_there(to.path)),
      original_(from),
      output_(to.path, {to.discards_edits, Pedigree::of(original_.database())}),
      draft_(copy(from, keeps_groups)) {}

sqlite::Database CityCopy::copy(const std::filesystem::path& from, bool keeps_groups) {
  if (!keeps_groups) original_.ignore_groups();
  std::optional one_view = original_.hold();
  check_file(original_, [&](const std::string& fault, std::optional<ObjectId>) {
    throw Error("{}: {}; mend what `sightline check` lists, and then try again", from.string(),
                fault);
  });
  one_view.reset();
  sqlite::Statement(original_.database(), "VACUUM INTO ?")
      .with(absolute(draft_path()).string())
      .step();
  return open_draft(output_);
}

}  // namespace sightline
