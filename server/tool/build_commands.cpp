// `sightline generate` and `sightline import`: two ways to a plan, one way from it to a file.
#include <unistd.h>

#include "common/clock.h"
#include "common/parse_number.h"
#include "server/import/build_city.h"
#include "server/import/generate/generator.h"
#include "server/import/read/read_city.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct Output {
  std::string path;
  Detail detail = Detail::kFacades;
};

void add_output_flags(CLI::App& command, Output& output) {
  command.add_option("-o,--output", output.path, "The scene to write")
      ->required()
      ->type_name("OUT.city");
  add_choice(command, "--detail", output.detail,
             {{"plain", Detail::kPlain}, {"facades", Detail::kFacades}},
             "Whether to invent windows, doors and cornices");
}

void show_progress(std::size_t done, std::size_t total) {
  if (isatty(STDERR_FILENO) == 0) return;
  fmt::print(stderr, "\r\033[K");
  if (done < total) fmt::print(stderr, "meshing {} of {} objects", done, total);
}

void write_city(const Output& output, const std::function<CityPlan()>& make_plan) {
  const Time start = Clock::now();
  CityWriter writer(output.path);  // First, so that a bad path fails before the work is done.
  const CityPlan plan = make_plan();
  build_city(plan, output.detail, writer, show_progress);

  fmt::print("{}: {} buildings, {} trees, {} streets; {:.1f} MB in {:.1f} s\n",
             printable(output.path), plan.buildings.size(), plan.trees.size(), plan.streets.size(),
             static_cast<double>(std::filesystem::file_size(output.path)) / 1e6,
             seconds(Clock::now() - start));
  for (const auto& [note, count] : plan.notes) fmt::print("  {} {}\n", count, note);
}

/// Takes either letter case, and leaves "local" or "EPSG:N".
std::string check_crs(std::string& text) {
  const std::string lower = CLI::detail::to_lower(text);
  if (lower == "local") {
    text = lower;
  } else if (lower.starts_with("epsg:") && parse_number<unsigned>(lower.substr(5))) {
    text = "EPSG:" + lower.substr(5);
  } else {
    return fmt::format("'{}' is neither EPSG:N nor local", text);
  }
  return {};
}

}  // namespace

void add_generate_command(CLI::App& app) {
  struct Options {
    Output output;
    std::string preset = "old-town";
    double area_km2 = 4;
    std::uint64_t seed = 1;
  };
  const auto options = std::make_shared<Options>();
  CLI::App& command = *app.add_subcommand("generate", "Generate a city from a seed");
  add_output_flags(command, options->output);
  command.add_option("--preset", options->preset, "The kind of city: old-town, grid, suburb")
      ->check(CLI::IsMember(presets()).description(""))
      ->type_name("NAME")
      ->capture_default_str();
  add_number(command, "--area-km2", options->area_km2, "A", kMinGeneratedAreaKm2,
             kMaxGeneratedAreaKm2, "The area, from 0.01 to 400");
  add_seed(command, options->seed, "The same seed gives the same city");
  command.footer(
      "Example:\n  sightline generate -o big.city --preset grid --area-km2 160 --seed 7");
  command.callback([options] {
    write_city(options->output, [&] {
      return generate_city(presets().at(options->preset), options->area_km2, options->seed);
    });
  });
}

void add_import_command(CLI::App& app) {
  struct Options {
    std::vector<std::string> inputs;
    Output output;
    std::string crs;
  };
  const auto options = std::make_shared<Options>();
  CLI::App& command =
      *app.add_subcommand("import", "Import OpenStreetMap data or GeoJSON footprints");
  command.add_option("INPUT", options->inputs, "Files that together make one city")
      ->required()
      ->type_name("");
  add_output_flags(command, options->output);
  command
      .add_option("--crs", options->crs,
                  "The coordinate system of GeoJSON input; local keeps it as it is, in metres")
      ->transform(CLI::Validator(check_crs, ""))
      ->type_name("EPSG:N|local");
  command.footer(
      "Examples:\n"
      "  sightline import geneva.osm.pbf -o geneva.city\n"
      "  sightline import footprints.geojson --crs local --detail plain -o site.city");
  command.callback([options] {
    const std::vector<std::filesystem::path> inputs(options->inputs.begin(), options->inputs.end());
    for (const auto& input : inputs) refuse_to_overwrite(input, options->output.path);
    write_city(options->output, [&] { return read_city(inputs, options->crs); });
  });
}

}  // namespace sightline
