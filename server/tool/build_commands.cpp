// `sightline generate` and `sightline import`: two ways to a plan, one way from it to a file.
#include <spdlog/spdlog.h>
#include <glm/trigonometric.hpp>

#include "common/clock.h"
#include "common/parse_number.h"
#include "server/edit/carry.h"
#include "server/import/build_city.h"
#include "server/import/generate/generator.h"
#include "server/import/generate/hills.h"
#include "server/import/read/crs_names.h"
#include "server/import/read/length.h"
#include "server/import/read/read_city.h"
#include "server/tool/commands.h"
#include "server/tool/number_list.h"
#include "server/tool/output.h"
#include "server/tool/progress_line.h"

namespace sightline {
namespace {

struct Output {
  std::string path;
  Detail detail = Detail::kFacades;
  bool discards_edits = false;
  /// For an import, which carries edits over: what their objects may keep.
  const AttributeChoice* attributes = nullptr;
};

void add_output_flags(CLI::App& command, Output& output) {
  command.add_option("-o,--output", output.path, "The scene to write")
      ->required()
      ->type_name("OUT.city");
  add_detail_flag(command, output.detail);
  add_discard_flag(command, output.discards_edits);
}

std::string whereabouts_of(const CityPlan& plan) {
  const Rect area = plan.bounds().empty() ? plan.info.terrain->extent() : plan.bounds();
  const std::string size = fmt::format("{:.0f} by {:.0f} m", area.size().x, area.size().y);
  if (plan.info.crs == kLocalCrs) return size + ", not placed on the Earth";
  const Vec2 place = lon_lat_of(plan.info.crs, area.centre());
  return fmt::format("{}, around {:.5f} {}, {:.5f} {}", size, std::abs(place.y),
                     place.y < 0 ? 'S' : 'N', std::abs(place.x), place.x < 0 ? 'W' : 'E');
}

void print_wrapped(const std::vector<std::string>& words) {
  constexpr std::size_t kColumns = 100;
  std::string line = " ";
  for (const std::string& word : words) {
    if (line.size() > 1 && line.size() + word.size() >= kColumns)
      fmt::print("{}\n", std::exchange(line, " "));
    line += fmt::format(" {}{}", printable(word), &word == &words.back() ? "" : ",");
  }
  fmt::print("{}\n", line);
}

void write_city(const Output& output, const std::function<CityPlan(const Progress&)>& make_plan) {
  const Time start = Clock::now();
  std::optional<ProgressLine> line(std::in_place);
  const Progress progress = std::bind_front(&ProgressLine::show, &*line);
  CarriedEdits carried;
  OldEdits old_edits{output.discards_edits};
  if (output.attributes != nullptr) {
    const auto choose = [&](const std::string& text) {
      return output.attributes->text_of(nlohmann::json::parse(text, nullptr, false));
    };
    old_edits.carry = [&, choose](const Pedigree& pedigree, const std::filesystem::path& draft) {
      carried = carry_edits(output.path, pedigree, draft, choose, progress);
    };
  }
  // First, so that a bad path fails before the work is done.
  CityWriter writer(output.path, std::move(old_edits));
  const CityPlan plan = make_plan(progress);
  const CityTotals totals = build_city(plan, output.detail, writer, progress);
  line.reset();

  fmt::print("{}: {} objects ({} buildings), {} occluders, {} streets; {:.1f} MB in {:.1f} s\n",
             printable(output.path), totals.objects, totals.buildings, totals.occluders,
             plan.streets.size(),
             static_cast<double>(std::filesystem::file_size(output.path)) / 1e6,
             seconds(Clock::now() - start));
  fmt::print("{}\n", whereabouts_of(plan));
  if (totals.textured > 0) fmt::print("  {:>6} objects with textures\n", totals.textured);
  for (const auto& [note, count] : plan.all_notes())
    fmt::print("  {:>6} {}\n", count, printable(note));
  if (const auto names = attribute_names_in(CityFile(output.path).database()); !names.empty()) {
    fmt::print(
        "every visitor can read these attributes, unless --attributes or --drop-attributes "
        "leaves them out:\n");
    print_wrapped(names);
  }
  if (carried.applied > 0)
    fmt::print("{} edit{} carried over\n", carried.applied, carried.applied == 1 ? "" : "s");
  print_unapplied(carried.unapplied);
  std::fflush(stdout);
  for (const std::string& warning : plan.warnings) spdlog::warn("{}", printable(warning));
  if (plan.models.empty() && !plan.scan && 5 * totals.occluding < totals.buildings) {
    spdlog::warn(
        "only {} of {} buildings give an occluder, so little will be culled: the rest begin above "
        "the ground",
        totals.occluding, totals.buildings);
  }
}

Rect parse_bbox(const std::string& text) {
  const std::vector<double> n = number_list(text);
  if (n.size() != 4 || !in_range({n[0], n[1], 0}) || !in_range({n[2], n[3], 0}) || n[0] >= n[2] ||
      n[1] >= n[3]) {
    throw UsageError("--bbox {}: write WEST,SOUTH,EAST,NORTH, with the smaller numbers first",
                     text);
  }
  return {{n[0], n[1]}, {n[2], n[3]}};
}

/// Takes either letter case, and leaves "local", "EPSG:N" or "EPSG:N+M".
std::string check_crs(std::string& text) {
  const std::optional<std::string> name =
      CLI::detail::to_lower(text) == kLocalCrs ? kLocalCrs : epsg_name_of(text);
  if (!name) return fmt::format("'{}' is not EPSG:N, EPSG:N+M, an OGC name or local", text);
  text = *name;
  return {};
}

/// Leaves a number of metres.
std::string check_unit(std::string& text) {
  static const std::map<std::string, double> units{{"auto", 0},
                                                   {"m", 1},
                                                   {"km", 1000},
                                                   {"dm", 0.1},
                                                   {"cm", 0.01},
                                                   {"mm", 0.001},
                                                   {"ft", kFootM},
                                                   {"in", kFootM / 12},
                                                   {"us-ft", 1200.0 / 3937}};
  const auto named = units.find(CLI::detail::to_lower(text));
  const double metres =
      named != units.end() ? named->second : parse_number<double>(text).value_or(0);
  if (named == units.end() && !(metres >= 1e-6 && metres <= 1e6))
    return fmt::format("'{}' is not m, km, dm, cm, mm, ft, us-ft, in, or a number of metres", text);
  text = fmt::format("{}", metres);
  return {};
}

void add_unit(CLI::App& command, const char* flag, double& metres, const std::string& of_what) {
  command.add_option(flag, metres, of_what + ": m, cm, mm, ft, in, or so many metres")
      ->transform(CLI::Validator(check_unit, ""))
      ->type_name("UNIT")
      ->default_str("auto");
}

Site parse_site(const std::string& text) {
  std::vector<double> n = number_list(text);
  if (n.size() == 2) n.push_back(0);
  if (n.size() != 3 || !(std::abs(n[0]) <= 90 && std::abs(n[1]) <= 180 && std::abs(n[2]) <= 360))
    throw UsageError(
        "--place {}: write LAT,LON or LAT,LON,HEADING, in degrees, like 46.2044,6.1432,30", text);
  return {{n[1], n[0]}, glm::radians(n[2])};
}

void add_raster_flags(CLI::App& command, const std::string& flag,
                      std::vector<std::filesystem::path>& paths, std::string& crs,
                      const std::string& what) {
  auto* tiles =
      command.add_option(flag, paths, what + ". For tiles, repeat it or name a folder or a zip")
          ->allow_extra_args(false)
          ->type_name("RASTER");
  auto* system =
      command.add_option(flag + "-crs", crs, "The coordinate system of that raster alone")
          ->transform(CLI::Validator(check_crs, ""))
          ->type_name("EPSG:N");
  if (flag == "--imagery") system->needs(tiles);  // A terrain may come as an input.
}

void add_names(CLI::App& command, const char* flag, std::vector<std::string>& names,
               const char* help) {
  const auto take = [&names](const std::vector<std::string>& lists) {
    for (const std::string& list : lists) {
      for (const std::string_view name : split(list, ',')) names.emplace_back(name);
    }
  };
  command.add_option_function<std::vector<std::string>>(flag, take, help)
      ->allow_extra_args(false)
      ->type_name("NAME,...");
}

}  // namespace

void add_discard_flag(CLI::App& command, bool& discards_edits) {
  command.add_flag("--discard-edits", discards_edits,
                   "Replace a city that has edits, and lose them");
}

void add_detail_flag(CLI::App& command, Detail& detail) {
  add_choice(
      command, "--detail", detail,
      {{"plain", Detail::kPlain}, {"facades", Detail::kFacades}, {"textured", Detail::kTextured}},
      "What to invent: nothing; windows, doors and cornices; or a photograph of each building");
}

void add_reading_flags(CLI::App& command, ImportOptions& import) {
  command
      .add_option("--crs", import.crs,
                  "The coordinate system of the input; local keeps it as it is, in metres")
      ->transform(CLI::Validator(check_crs, ""))
      ->type_name("EPSG:N|local");
  command.add_option("--layer", import.layer, "The layer that has the buildings")
      ->type_name("NAME");
  command
      .add_option("--height-field", import.height_field,
                  "The field that has their heights, or floors")
      ->type_name("NAME");
  add_unit(command, "--height-unit", import.metres_per_height_unit,
           "Of heights that are bare numbers, in fields and rasters");
  command
      .add_option("--lod", import.lod,
                  "For CityJSON and CityGML: the highest level of detail to take, like 1 or 2.2")
      ->check(number_in(0, 4))
      ->type_name("LOD");
  add_choice(command, "--up", import.up,
             {{"auto", UpAxis::kGuess}, {"y", UpAxis::kY}, {"z", UpAxis::kZ}}, "For meshes");
  add_unit(command, "--unit", import.metres_per_mesh_unit, "Of a mesh's coordinates");
  add_raster_flags(command, "--imagery", import.imagery, import.imagery_crs,
                   "An aerial photograph, for the ground and for roofs that have no texture");
  command
      .add_option_function<std::string>(
          "--place", [&import](const std::string& text) { import.place = parse_site(text); },
          "Stand a model that has no coordinates here, with its x turned so far anticlockwise from "
          "east")
      ->type_name("LAT,LON[,HEADING]");
  command.add_flag("--model-facades", import.invents_model_facades,
                   "Invent windows and doors for models whose walls are bare");
  add_names(command, "--attributes", import.attributes.kept,
            "Keep only these attributes, as in name,addr:*; or none. Visitors can read all that "
            "are kept");
  add_names(command, "--drop-attributes", import.attributes.dropped, "Keep all but these");
  command.add_flag(
      "--swap-axes", import.swaps_axes,
      "Exchange the first two coordinates, if the city lands in the wrong place or mirrored");
}

void add_generate_command(CLI::App& app) {
  struct Options {
    Output output;
    std::string preset = "old-town";
    double area_km2 = 4;
    std::uint64_t seed = 1;
    bool is_hilly = false;
    double relief_m = 90;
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
  auto* hilly = command.add_flag("--hilly", options->is_hilly, "Build it on hills");
  add_number(command, "--relief", options->relief_m, "M", 1, 1000, "How high they are")
      ->needs(hilly);
  add_seed(command, options->seed, "The same seed gives the same city");
  command.footer(
      "Example:\n  sightline generate -o big.city --preset grid --area-km2 160 --seed 7");
  command.callback([options] {
    write_city(options->output, [&](const Progress&) {
      CityPlan plan =
          generate_city(presets().at(options->preset), options->area_km2, options->seed);
      if (options->is_hilly) put_on_hills(plan, options->relief_m, options->seed);
      return plan;
    });
  });
}

void add_import_command(CLI::App& app) {
  struct Options {
    std::vector<std::string> inputs;
    ImportOptions import;
    Output output{.attributes = &import.attributes};
  };
  const auto options = std::make_shared<Options>();
  CLI::App& command = *app.add_subcommand(
      "import", "Import OpenStreetMap data, GIS footprints, city models, 3D Tiles or meshes");
  command
      .add_option("INPUT", options->inputs,
                  "Files, folders or zip archives that together make one city")
      ->type_name("");
  add_output_flags(command, options->output);
  ImportOptions& import = options->import;
  add_reading_flags(command, import);
  command
      .add_option_function<std::string>(
          "--bbox", [&import](const std::string& text) { import.bbox = parse_bbox(text); },
          "Keep one district, in the input's coordinates or in degrees")
      ->type_name("W,S,E,N");
  add_raster_flags(command, "--terrain", import.terrain, import.terrain_crs,
                   "An elevation raster, alone or to go under the city");
  add_unit(command, "--terrain-unit", import.metres_per_terrain_unit, "Of that raster alone");
  command.add_flag_callback(
      "--no-occluders", [&import] { import.finds_occluders = false; },
      "Do not look for occluders in meshes: for scenes that are walked indoors");
  command.footer(
      "The format is recognised from the content: .osm, .pbf, Overpass JSON; GeoJSON,\n"
      "Shapefile, GeoPackage, FlatGeobuf, CSV with WKT; CityGML, CityJSON and CityJSONSeq; 3D "
      "Tiles;\n"
      "glTF, GLB, OBJ, PLY. Any text format may be gzipped or bzipped.\n"
      "An import over an edited city carries its edits over.\n\n"
      "Examples:\n"
      "  sightline import geneva.osm.pbf -o geneva.city --bbox 6.13,46.19,6.16,46.21\n"
      "  sightline import lorient.shp --crs EPSG:2154 -o lorient.city\n"
      "  sightline import --terrain hills.tif -o hills.city\n"
      "  sightline import town.osm.pbf --terrain dem.tif --imagery aerial.tif -o town.city\n"
      "  sightline import survey.gml town.osm.pbf tower.glb --place 46.2044,6.1432 -o town.city\n"
      "  sightline import lod2-tiles.zip -o town.city --lod 2\n"
      "  sightline import tiles/tileset.json -o town.city\n"
      "  sightline import district.glb -o district.city");
  command.callback([options] {
    const std::vector<std::filesystem::path> inputs(options->inputs.begin(), options->inputs.end());
    if (inputs.empty() && options->import.terrain.empty())
      throw UsageError("import needs an INPUT file, or --terrain DEM");
    for (const auto& paths : {inputs, options->import.terrain, options->import.imagery}) {
      for (const auto& path : paths) refuse_to_overwrite(path, options->output.path);
    }
    options->import.scratch_folder = std::filesystem::absolute(options->output.path).parent_path();
    write_city(options->output, [&](const Progress& progress) {
      return read_city(inputs, options->import, progress);
    });
  });
}

}  // namespace sightline
