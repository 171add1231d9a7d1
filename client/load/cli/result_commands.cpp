// The commands that read results.
#include <spdlog/spdlog.h>

#include "client/load/cli/options.h"
#include "client/load/results/comparison.h"
#include "client/load/results/result_file.h"
#include "client/load/results/run_summary.h"
#include "client/load/study/sweep_folder.h"
#include "common/error.h"

namespace sightline {
namespace {

constexpr const char* kWhatAResultIs = "A sweep's folder, or a file of what `run --json` printed";

struct ResultOptions {
  std::vector<std::string> paths;
  std::filesystem::path folder;
  bool json = false;
};

void merge_results(const ResultOptions& options) {
  std::vector<std::pair<std::string, Result>> parts;
  std::set<std::uint64_t> seeds;
  for (const std::string& path : options.paths) {
    const Result& part = parts.emplace_back(path, read_result(path)).second;
    if (!part.is_finished) spdlog::warn("{}: is not finished", printable(path));
    if (!options.folder.empty())
      refuse_to_overwrite(result_file_at(path), options.folder / kResultFileName);
  }
  const Result all = merged(parts);
  for (const auto& [path, part] : parts) {
    const std::vector<std::uint64_t>& own = part.setups.back().seeds;
    if (std::ranges::any_of(own, [&](std::uint64_t seed) { return seeds.contains(seed); }))
      spdlog::warn(
          "{}: has a seed of an earlier one, so their clients took the same routes; give each "
          "generator its own --seed, at least --repeats apart",
          printable(path));
    seeds.insert(own.begin(), own.end());
  }
  if (all.kind == Result::Kind::kRun) {
    if (!options.folder.empty())
      throw UsageError("-o is for sweeps; merged runs are printed, and --json gives a result");
    return options.json ? print_run_json(all) : print_run_text(all);
  }
  if (options.folder.empty()) throw UsageError("these are sweeps; give -o DIR for their files");
  const SweepFolder folder(options.folder);
  const auto is_kept = [&](const Setup& setup) {
    return std::ranges::count(all.setups, setup) > 0;
  };
  if (const auto saved = folder.saved(); saved && !std::ranges::all_of(saved->setups, is_kept))
    throw Error("{}: has the results of another sweep; give another folder",
                options.folder.string());
  folder.save(all);
  fmt::print("{} combinations and {} clients; see {}\n", all.rows.size(), all.total().clients,
             printable(folder.report().string()));
}

}  // namespace

void add_merge_command(CLI::App& app) {
  const auto options = std::make_shared<ResultOptions>();
  CLI::App& command = *app.add_subcommand("merge", "Join the results of several load generators");
  command.add_option("RESULT", options->paths, kWhatAResultIs)->required()->type_name("");
  auto* output =
      command
          .add_option("-o,--output", options->folder, "For sweeps: the folder for the joint files")
          ->type_name("DIR");
  command.add_flag("--json", options->json, "For runs: print JSON")->excludes(output);
  command.footer(
      "Percentiles are of all their clients together.\n\n"
      "Examples:\n  sightline-load merge east.json west.json\n  sightline-load merge east west -o "
      "both");
  command.callback([options] { merge_results(*options); });
}

void add_compare_command(CLI::App& app) {
  const auto options = std::make_shared<ResultOptions>(ResultOptions{{"", ""}});
  CLI::App& command = *app.add_subcommand("compare", "Set two results side by side");
  command.add_option("A", options->paths[0], kWhatAResultIs)->required()->type_name("");
  command.add_option("B", options->paths[1], "Another")->required()->type_name("");
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "Where both have repeats, it gives the 95% confidence interval of B less A.\n\n"
      "Example:\n  sightline-load compare before after");
  command.callback([options] {
    const Result a = read_result(options->paths[0]);
    const Json comparison = compare_results(a, read_result(options->paths[1]));
    fmt::print("{}", options->json ? printable_json(text_of(comparison)) + '\n'
                                   : comparison_text(comparison));
  });
}

}  // namespace sightline
