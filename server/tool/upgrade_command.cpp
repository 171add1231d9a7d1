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

void run(const UpgradeOptions& options) {
  const Time start = Clock::now();
  const std::string& output = options.output.empty() ? options.scene : options.output;
  std::optional<ProgressLine> line(std::in_place);
  const std::optional<std::size_t> groups =
      upgrade_city(options.scene, {output, options.discards_edits}, add_patches,
                   std::bind_front(&ProgressLine::show, &*line));
  line.reset();
  if (!groups && output != options.scene)
    throw Error("{}: is up to date, so {} was not written; copy it instead", options.scene, output);
  if (!groups) return fmt::print("{}: is up to date\n", printable(output));
  fmt::print("{}: is now of format version {}, with {} groups added; {:.1f} MB in {:.1f} s\n",
             printable(output), kCityFormatVersion, *groups,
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
      "It gains the merged levels that make a far view cheap, and keeps its objects and its "
      "edits.\n"
      "Older releases cannot read the result.\n\n"
      "Example:\n  sightline upgrade town.city");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
