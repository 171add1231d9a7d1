#include <spdlog/spdlog.h>

#include "server/edit/carry.h"
#include "server/edit/edited_names.h"
#include "server/import/build_city.h"
#include "server/import/read/city_reader.h"
#include "server/import/scans/patch_tree.h"
#include "server/levels/upgrade.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"
#include "server/tool/progress_line.h"

namespace sightline {
namespace {

struct UpgradeOptions {
  std::string scene;
  std::string output;
  bool discards_edits = false;
};

/// Its old form stays, unless every edit can be made in the new one.
class EditLeftBehind : public Error {
 public:
  using Error::Error;
};

/// Imports a scan that an earlier release took for plain models again, from the city itself.
/// Returns whether it did.
bool renew_scan(const std::string& city, const Progress& progress) {
  std::optional<CityFile> file(std::in_place, city);
  const std::size_t imported = imported_count(*file, file->load_scene());
  const std::size_t unapplied = Pedigree::of(file->database()).unapplied;
  file.reset();
  auto [plan, obstacle] = read_stored_scan(city, imported);
  const auto carry = [&](const Pedigree& pedigree, const std::filesystem::path& draft) {
    const CarriedEdits carried = carry_edits(city, pedigree, draft, std::identity(), progress);
    if (carried.unapplied.size() > unapplied)
      throw EditLeftBehind("the edit of '{}' would not carry over",
                           carried.unapplied.front().name());
  };
  try {
    if (plan) {
      CityWriter writer(city, {.carry = carry});
      build_city(*plan, Detail::kPlain, writer, progress);
      return true;
    }
  } catch (const EditLeftBehind& error) {
    obstacle = error.what();
  }
  if (!obstacle.empty())
    spdlog::warn("{}: its scan stays as plain models, as {}; import its sources again",
                 printable(city), printable(obstacle));
  return false;
}

void run(const UpgradeOptions& options) {
  const Time start = Clock::now();
  const std::string& output = options.output.empty() ? options.scene : options.output;
  std::optional<ProgressLine> line(std::in_place);
  const Progress progress = std::bind_front(&ProgressLine::show, &*line);
  const std::optional<std::size_t> groups =
      upgrade_city(options.scene, {output, options.discards_edits}, add_patches, progress);
  if (!groups && output != options.scene)
    throw Error("{}: is up to date, so {} was not written; copy it instead", options.scene, output);
  const bool has_new_scan = renew_scan(output, progress);
  line.reset();
  if (!groups && !has_new_scan) return fmt::print("{}: is up to date\n", printable(output));
  fmt::print("{}: is now of format version {}, with {}; {:.1f} MB in {:.1f} s\n", printable(output),
             kCityFormatVersion,
             has_new_scan ? "new levels and ground for its scan"
                          : fmt::format("{} groups added", groups.value_or(0)),
             static_cast<double>(std::filesystem::file_size(output)) / 1e6,
             seconds(Clock::now() - start));
}

}  // namespace

void add_upgrade_command(CLI::App& app) {
  const auto options = std::make_shared<UpgradeOptions>();
  CLI::App& command =
      *app.add_subcommand("upgrade", "Bring an older scene up to date, without its sources");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "Write it here, and leave SCENE as it is")
      ->type_name("OUT.city");
  add_discard_flag(command, options->discards_edits);
  command.footer(
      "It gains the merged levels that make a far view or a scan cheap, and keeps its objects\nand "
      "its edits. "
      "Older releases cannot read the result.\n\n"
      "Example:\n  sightline upgrade town.city");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
