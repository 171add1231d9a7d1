#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "client/core/client_flags.h"
#include "client/load/cli/options.h"
#include "client/load/study/sweep.h"
#include "client/load/study/sweep_folder.h"
#include "client/load/study/sweep_report.h"
#include "common/cli/interruption.h"

namespace sightline {
namespace {

constexpr std::size_t kMostCombinations = 10'000;

struct SweepOptions : SharedOptions {
  std::vector<std::string> servers;
  std::filesystem::path folder;
  std::vector<double> cell_sizes_m{10, 25, 50, 100, 200, 300, 0};
  std::vector<double> speeds_kmh{6, 30, 108};
  std::vector<std::string> links;
  std::vector<std::string> traces;
  std::vector<std::string> engines;
  std::vector<std::string> cullings;
  std::vector<bool> instant_modes{false};
  std::vector<double> pixels{1};
  std::vector<std::size_t> client_counts{6};
  std::size_t repeats = 1;
  std::size_t at_once = 600;
  double duration_s = 240;
  bool restarts = false;
};

constexpr const char* kDefaultLinks = "56k,128kbit,300ms,256kbit,150ms,1mbit,100ms";

/// Keeps the first of each.
template <typename Value>
std::vector<Value> distinct(const std::vector<Value>& values) {
  std::vector<Value> kept;
  for (const Value& value : values) {
    if (std::count(kept.begin(), kept.end(), value) == 0) kept.push_back(value);
  }
  return kept;
}

/// Its own name, unless another of the `paths` has that too.
std::string short_name(const std::filesystem::path& path, const std::vector<std::string>& paths) {
  const auto is_namesake = [&](const std::filesystem::path& other) {
    return other != path && other.filename() == path.filename();
  };
  return std::ranges::any_of(paths, is_namesake) ? path : path.filename();
}

bool is_city_file(const std::string& word) {
  std::error_code ignored;
  return extension_of(word) == ".city" || std::filesystem::is_regular_file(word, ignored);
}

std::vector<Site> sites_of(const SweepOptions& options) {
  if (!is_city_file(options.servers.front()) && options.servers.size() == 1) {
    if (!options.engines.empty() || !options.cullings.empty())
      throw UsageError(
          "--engines and --cullings need servers of the sweep's own; give a .city file in place of "
          "{}",
          options.servers.front());
    return {{options.servers.front()}};
  }
  if (!std::ranges::all_of(options.servers, is_city_file))
    throw UsageError("give one server as HOST:PORT, or any number of .city files");
  if (options.traveller.connection.access.tls)
    throw UsageError(
        "--tls is for a server that runs already; leave it out, or give its HOST:PORT");
  const auto or_else = [](const std::vector<std::string>& values, const char* fallback) {
    return values.empty() ? std::vector<std::string>{fallback} : distinct(values);
  };
  std::vector<Site> sites;
  for (const std::string& city : distinct(options.servers)) {
    for (const std::string& engine : or_else(options.engines, "dual-ray")) {
      for (const std::string& culling : or_else(options.cullings, "pvs"))
        sites.push_back({short_name(city, options.servers),
                         {"--engine", engine, "--culling", culling, "--", city}});
    }
  }
  return sites;
}

SweepPlan plan_of(const SweepOptions& options) {
  const std::vector<std::string> default_links{options.traces.empty() ? kDefaultLinks : "4g"};
  SweepPlan plan{
      .sites = sites_of(options),
      .instant_modes = distinct(options.instant_modes),
      .pixels = distinct(options.pixels),
      .client_counts = distinct(options.client_counts),
      .speeds_kmh = distinct(options.speeds_kmh),
      .links = distinct(split_links(options.links.empty() ? default_links : options.links)),
      .cell_sizes_m = distinct(options.cell_sizes_m),
      .duration_s = options.duration_s,
      .ramp_s = options.ramp_s,
      .at_once = options.at_once};
  std::ranges::sort(plan.speeds_kmh);
  for (const std::string& path : options.traces)
    plan.traces[short_name(path, options.traces)] = read_link_trace(path);
  for (std::size_t i = 0; i < options.repeats; ++i) plan.seeds.push_back(options.seed + i);
  std::size_t combinations = 1;
  for (const std::size_t count :
       {plan.sites.size(), plan.instant_modes.size(), plan.pixels.size(), plan.client_counts.size(),
        plan.speeds_kmh.size(), plan.links.size(), std::max<std::size_t>(plan.traces.size(), 1),
        plan.cell_sizes_m.size()}) {
    if ((combinations *= count) > kMostCombinations)
      throw UsageError("the lists make over {} combinations; shorten them", kMostCombinations);
  }
  const std::size_t most_each = std::ranges::max(plan.client_counts);
  plan.traveller = options.traveller_for(
      std::max(std::min(options.at_once, combinations * most_each), most_each));
  plan.traveller.client.detail_tolerance_radians = pixel_radians(options.size.y);
  if (plan.sites.front().server_arguments.empty())
    plan.traveller.connection.server = Address::parse(options.servers.front());

  for (Site& site : plan.sites) {
    survey(site, plan.traveller.connection, options.route);
    if (site.route)
      spdlog::info("{}: {:.0f} m", printable(options.route.string()), site.route->route.length_m());
  }
  return plan;
}

/// What there is to go on from. One that has all that is asked for is measured anew.
Result earlier_work(const SweepOptions& options, const SweepFolder& folder, const SweepPlan& plan) {
  const std::optional<Result> saved = options.restarts ? std::nullopt : folder.saved();
  if (saved && saved->plan == in_hex(plan.digest())) {
    const std::vector<Sitting> all = plan.sittings();
    const auto done = std::ranges::count_if(all, std::bind_front(has_sat, std::cref(*saved)));
    if (!saved->is_finished || (done > 0 && done < std::ssize(all))) {
      spdlog::info("resuming, with {} of {} sittings done", done, all.size());
      return *saved;
    }
  } else if (saved && !saved->is_finished) {
    throw Error(
        "{}: has an unfinished sweep with other flags, scenes or traces; give another folder, or "
        "--restart to discard it, or finish it with: {}",
        options.folder.string(), saved->setups.back().command);
  }
  if (saved)
    spdlog::warn("{}: its results will be replaced once a sitting ends",
                 printable(options.folder.string()));
  return {Result::Kind::kSweep};
}

bool report_progress(const SweepProgress& now) {
  if (is_time_to_report(now.fleet.elapsed_s)) {
    const long left_s = std::lround(now.seconds_left);
    spdlog::info("{}:{:02} left; sitting {} of {}: {} of {} clients, {} waiting, {} failed",
                 left_s / 60, left_s % 60, now.sitting + 1, now.sittings, now.fleet.started,
                 now.clients, now.fleet.lagging, now.fleet.failed);
  }
  return !was_interrupted();
}

void sweep(const SweepOptions& options, Setup setup) {
  const SweepPlan plan = plan_of(options);
  setup.seeds = plan.seeds;
  for (const Site& site : plan.sites) {
    setup.scenes[site.city] = site.served.scene_digest;
    if (site.route) setup.route = in_hex(site.route->digest);
  }
  for (const auto& [name, trace] : plan.traces) setup.traces[name] = in_hex(trace->digest());

  const SweepFolder folder(options.folder);
  Result result = earlier_work(options, folder, plan);
  result.setups.push_back(std::move(setup));
  catch_interruption();
  result = run_sweep(plan, std::move(result), options.threads,
                     {report_progress, std::bind_front(&SweepFolder::save, &folder)});
  // A sitting that was cut short is shown, but must not be gone on from.
  result.is_finished ? folder.save(result) : folder.show(result);
  for (const std::string& doubt : doubts_about(result)) spdlog::warn("{}", doubt);
  const Tally all = result.total();
  fmt::print("{} combinations and {} crossings; see {}\n", result.rows.size(), all.crossings,
             printable(folder.report().string()));
  std::fflush(stdout);
  if (!result.is_finished && plan.sittings().size() > 1)
    throw Error("was interrupted; the same command goes on");
  require_views(all);
}

void add_factor_flags(CLI::App& command, SweepOptions& options) {
  const auto add_list = [&](const char* flag, auto& values, const char* help,
                            const char* fallback) {
    return command.add_option(flag, values, help)
        ->delimiter(',')
        ->type_name("LIST")
        ->default_str(fallback);
  };
  add_list("--cell-sizes", options.cell_sizes_m, "In metres, or auto", "10,25,50,100,200,300,auto")
      ->transform(auto_or_number_in(kMinCellSizeM, kMaxCellSizeM));
  add_list("--speeds", options.speeds_kmh, "In km/h", "6,30,108")->check(number_in(0.1, 5000));
  command
      .add_option("--links,--link", options.links,
                  "Names, or rates each with its round trip; 4g with a trace")
      ->type_name("LIST")
      ->default_str(kDefaultLinks);
  auto* traces =
      command.add_option("--link-trace", options.traces,
                         "Replay a real network's way down, in Mahimahi's format; repeat for more");
  add_spread_flag(command, options.traveller.connection,
                  traces->type_name("FILE")->allow_extra_args(false));
  add_list("--engines,--engine", options.engines, "As the server's --engine, for a .city file",
           "dual-ray")
      ->allow_extra_args(false);
  add_list("--cullings,--culling", options.cullings, "As the server's --culling, for a .city file",
           "pvs")
      ->allow_extra_args(false);
  auto* modes = add_list("--instant-modes", options.instant_modes,
                         "Instant Visibility: off, on, or off,on", "off")
                    ->allow_extra_args(false);
  command
      .add_flag_callback(
          "--instant", [&options] { options.instant_modes = {true}; },
          "Use Instant Visibility too, which hides some of the cells' lag")
      ->excludes(modes);
  add_list("--pixels", options.pixels,
           "The error that may show, in pixels of a picture of that --size", "1")
      ->check(number_in(0.1, 64))
      ->allow_extra_args(false);
  add_list("--clients", options.client_counts,
           "For each combination; with several, each combination runs alone", "6")
      ->check(number_in(1, 10'000))
      ->allow_extra_args(false);
}

}  // namespace

void add_sweep_command(CLI::App& app, const Setup& setup) {
  const auto owner = std::make_shared<SweepOptions>();
  SweepOptions& options = *owner;
  CLI::App& command = *app.add_subcommand(
      "sweep", "Measure lag against cell size, for every combination of some factors");
  command.add_option("SERVER", options.servers, "A server, or cities for which to start servers")
      ->required()
      ->type_name("HOST:PORT|CITY");
  command
      .add_option("-o,--output", options.folder,
                  "The folder for report.html, results.csv, results.json and figure.svg")
      ->required()
      ->type_name("DIR");
  add_factor_flags(command, options);
  add_number(command, "--repeats", options.repeats, "N", 1, 1000,
             "Run it all with so many seeds, from --seed up, for confidence intervals");
  add_number(command, "--duration", options.duration_s, "S", 0.1, 1e6,
             "Seconds that each sitting runs, once all have joined");
  add_number(command, "--at-once", options.at_once, "N", 1, kMaxClients,
             "The most clients of a sitting");
  command.add_flag("--restart", options.restarts, "Go on from nothing that is in DIR");
  add_textures_flag(command, options.traveller.client);
  options.add_flags(command);
  command.footer(
      "After an interruption, the same command goes on. It exits with 1, after writing its files,\n"
      "if any client failed or never had a view.\n\n"
      "Examples:\n"
      "  sightline-load sweep 127.0.0.1:7450 -o sweep --speeds 6,50 --links dsl,2mbit,80ms\n"
      "  sightline-load sweep town.city -o study --link-trace lte.down --spread-trace --repeats 5");
  command.callback([owner, setup] { sweep(*owner, setup); });
}

}  // namespace sightline
