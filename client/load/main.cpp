#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include "client/core/client_flags.h"
#include "client/load/sweep_report.h"
#include "common/atomic_file.h"
#include "common/cli/interruption.h"
#include "common/error.h"
#include "common/statistics.h"

namespace sightline {
namespace {

constexpr double kMaxClients = 100'000;

struct Options {
  std::string server;
  Traveller traveller;
  FleetSettings fleet;
  std::optional<double> ramp_s;
  std::uint64_t seed = 1;
  double cache_mb = 512;
  std::filesystem::path route;

  // For `run`.
  std::size_t clients = 0;
  double speed_kmh = 6;
  double drivers = 0;
  double driver_speed_kmh = 50;
  double teleporters = 0;
  double teleport_every_s = 10;
  std::size_t decoders = 8;
  glm::ivec2 size{1280, 720};
  bool json = false;

  // For `sweep`.
  std::filesystem::path folder;
  std::vector<double> cell_sizes_m{10, 25, 50, 100, 200, 300, 0};
  std::vector<double> speeds_kmh{6, 30, 108};
  std::vector<std::string> links{"56k", "128kbit,300ms", "256kbit,150ms", "1mbit,100ms"};
  std::size_t clients_each = 6;
  double sweep_duration_s = 240;
  bool sweep_uses_instant = false;
};

/// Completes the settings that both commands share, for this many clients.
void prepare(Options& options, std::size_t clients, double joins_per_s) {
  constexpr std::size_t kOtherFiles = 64;
  if (const std::size_t limit = allow_many_open_files(); clients + kOtherFiles > limit) {
    throw Error(
        "{} clients need as many open files, and the limit is {}; raise it with `ulimit -n`",
        clients, limit);
  }
  options.traveller.connection.server = Address::parse(options.server);
  options.traveller.connection.decoding = Decoding::kIdsOnly;
  options.traveller.connection.handshake_timeout = std::chrono::seconds(30);
  options.traveller.client.memory_budget_bytes = std::llround(options.cache_mb * 1e6);
  options.traveller.client.detail_tolerance_radians *=
      pixel_radians(options.size.y) / kPixelRadians;
  options.traveller.aspect = 1.0 * options.size.x / options.size.y;
  if (Traveller& traveller = options.traveller; !options.route.empty()) {
    traveller.given_route = std::make_shared<const GivenRoute>(
        fetch_route(options.route, traveller.connection, traveller.altitude_m));
    spdlog::info("{}: {:.0f} m", printable(options.route.string()),
                 traveller.given_route->route.length_m());
  }
  FleetSettings& fleet = options.fleet;
  fleet.ramp_s = options.ramp_s.value_or(
      std::min(static_cast<double>(clients) / joins_per_s, fleet.duration_s));
  catch_interruption();
  fleet.on_progress = [&fleet, clients](const FleetProgress& now) {
    if (isatty(STDERR_FILENO) != 0 || std::lround(now.elapsed_s) % 10 == 0) {
      spdlog::info("{:.0f} of {:.0f} s: {} of {} clients, {} waiting, {} failed", now.elapsed_s,
                   fleet.ramp_s + fleet.duration_s, now.started, clients, now.lagging, now.failed);
    }
    return !was_interrupted();
  };
}

std::vector<Traveller> travellers_of(const Options& options) {
  // Each kind is spread evenly through the ramp.
  std::size_t drivers = 0;
  std::size_t teleporters = 0;
  std::vector<Traveller> travellers(options.clients, options.traveller);
  for (std::size_t i = 0; i < travellers.size(); ++i) {
    Traveller& traveller = travellers[i];
    traveller.connection.seed = traveller.route_seed = route_seed(options.seed, i);
    traveller.client.speed_m_per_s = options.speed_kmh / 3.6;
    if (i * options.decoders % options.clients < options.decoders)
      traveller.connection.decoding = Decoding::kEverything;
    if (ratio(drivers, i + 1) < options.drivers) {
      ++drivers;
      traveller.client.speed_m_per_s = options.driver_speed_kmh / 3.6;
    } else if (ratio(teleporters, i + 1) < options.teleporters) {
      ++teleporters;
      traveller.teleport_every_s = options.teleport_every_s;
    }
  }
  return travellers;
}

void print_json(const Tally& all, const FleetResult& fleet) {
  const nlohmann::ordered_json result{
      {"clients", all.clients},
      {"failed", all.failed()},
      {"crossings", all.crossings},
      {"lag_events", all.lag_events},
      {"lag_fraction", all.lag_fraction()},
      {"first_view_ms_p50", rounded(percentile(all.first_views_ms, 50))},
      {"first_view_ms_p99", rounded(percentile(all.first_views_ms, 99))},
      {"bytes_per_client", rounded(all.bytes_per_client())},
      {"without_view", all.without_view},
      {"wait_fraction", all.wait_fraction()},
      {"first_view_ms_max", rounded(percentile(all.first_views_ms, 100))},
      {"lag_queueing", all.share_of_time(all.lag.queueing)},
      {"lag_visibility", all.share_of_time(all.lag.visibility)},
      {"lag_transfer", all.share_of_time(all.lag.transfer)},
      {"detail_pending_fraction", rounded(all.share_of_time(all.detail_pending))},
      {"texture_bytes_per_client", rounded(ratio(all.texture_bytes, all.clients))},
      {"bytes_per_km", rounded(all.bytes_per_km())},
      {"cell_size_m_mean", rounded(ratio(all.set_cell_size_m, all.sets))},
      {"instant_fraction", rounded(all.share_of_time(all.instant_time))},
      {"turned_away", all.turned_away},
      {"answer_ms_max", rounded(milliseconds(all.longest_for_an_answer))},
      {"lag_fraction_inside", all.lag_fraction_inside()},
      {"reconnects", all.outages.count},
      {"resume_ms_max", rounded(milliseconds(all.outages.longest))},
      {"resent_fraction", ratio(all.outages.resent_bytes, all.bytes)},
      {"generator_cpu", rounded(fleet.cpu_share)},
      {"generator_late_ms_p99", rounded(fleet.lateness_ms_p99)},
      {"generator_bottleneck", fleet.was_bottleneck()}};
  fmt::print("{}\n", result.dump());
}

void print_text(const Tally& all, const FleetResult& fleet) {
  const auto percent = [&](Clock::duration part) { return 100 * all.share_of_time(part); };
  fmt::print("clients     {}, of which {} failed and {} were still waiting for a view\n",
             all.clients, all.failed(), all.without_view);
  fmt::print("travelled   {:.1f} km, with {} crossings of cells that averaged {:.0f} m\n",
             all.distance_m / 1000, all.crossings, ratio(all.set_cell_size_m, all.sets));
  fmt::print("first view  {:.0f} ms typically, {:.0f} ms at the 99th percentile\n",
             percentile(all.first_views_ms, 50), percentile(all.first_views_ms, 99));
  fmt::print(
      "lag         {:.3f}% of the time in {} events: {:.3f}% queueing, {:.3f}% visibility, {:.3f}% "
      "transfer\n",
      percent(all.lag.total()), all.lag_events, percent(all.lag.queueing),
      percent(all.lag.visibility), percent(all.lag.transfer));
  fmt::print("waiting     {:.3f}% of the time, for the first view and as lag\n",
             100 * all.wait_fraction());
  fmt::print("detail      pending {:.1f}% of the time, with no object missing\n",
             percent(all.detail_pending));
  fmt::print("instant     drawn {:.0f}% of the time\n", percent(all.instant_time));
  fmt::print("received    {:.2f} MB a client{}\n", all.bytes_per_client() / 1e6,
             all.texture_bytes == 0 ? ""
                                    : fmt::format(", {:.0f}% of it textures",
                                                  100 * ratio(all.texture_bytes, all.bytes)));
  if (all.turned_away > 0) {
    fmt::print(
        "turned away {} at least once, within {:.0f} ms; those inside lagged {:.3f}% of the time\n",
        all.turned_away, milliseconds(all.longest_for_an_answer), 100 * all.lag_fraction_inside());
  }
  if (all.outages.count > 0) {
    fmt::print("reconnected {} times, within {:.0f} ms; {:.2f}% of the bytes were sent again\n",
               all.outages.count, milliseconds(all.outages.longest),
               100 * ratio(all.outages.resent_bytes, all.bytes));
  }
  fmt::print("generator   {:.0f}% of a core; {}\n", 100 * fleet.cpu_share,
             fleet.was_bottleneck() ? "IT WAS THE BOTTLENECK" : "it kept up");
}

void warn_of_bottleneck() {
  spdlog::warn(
      "the load generator fell behind, so some of the lag is its own; run fewer clients, or give "
      "it more --threads or a machine of its own");
}

[[noreturn]] void fail_with_commonest_reason(const Tally& all) {
  const auto commonest =
      std::ranges::max_element(all.failures, {}, [](const auto& entry) { return entry.second; });
  throw Error("{} of {} clients failed, {} of them so: {}", all.failed(), all.clients,
              commonest->second, commonest->first);
}

void require_views(const Tally& all) {
  if (all.clients == 0) throw Error("no client had started by the end; run for longer");
  if (all.failed() > 0) fail_with_commonest_reason(all);
  if (all.without_view > 0) {
    throw Error("{} of {} clients never had a complete view; run for longer, or lighten the load",
                all.without_view, all.clients);
  }
}

void run(Options& options) {
  if (options.drivers + options.teleporters > 1)
    throw UsageError("--drivers and --teleporters add up to more than 1");
  constexpr double kJoinsPerSecond = 100;
  prepare(options, options.clients, kJoinsPerSecond);
  const FleetResult fleet = run_fleet(travellers_of(options), options.fleet);
  const Tally all = Tally::sum(fleet.tallies);
  options.json ? print_json(all, fleet) : print_text(all, fleet);
  std::fflush(stdout);
  if (fleet.was_bottleneck()) warn_of_bottleneck();
  require_views(all);
}

void sweep(Options& options) {
  SweepPlan plan{{},
                 options.cell_sizes_m,
                 options.speeds_kmh,
                 split_links(options.links),
                 options.clients_each,
                 options.seed};
  for (std::vector<double>* values : {&plan.cell_sizes_m, &plan.speeds_kmh}) {
    std::ranges::sort(*values);
    values->erase(std::unique(values->begin(), values->end()), values->end());
  }
  const std::size_t clients =
      plan.cell_sizes_m.size() * plan.speeds_kmh.size() * plan.links.size() * plan.clients_each;
  options.fleet.duration_s = options.sweep_duration_s;
  options.traveller.client.uses_instant = options.sweep_uses_instant;
  // Slowly, so that no first view waits for another, and the server does not take them for a crowd.
  constexpr double kJoinsPerSecond = 8;
  prepare(options, clients, kJoinsPerSecond);
  plan.traveller = options.traveller;

  make_folder(options.folder);
  AtomicFile csv(options.folder / "results.csv", sweep_table_kind());
  AtomicFile html(options.folder / "report.html", sweep_report_kind());
  const SweepResult result = run_sweep(plan, options.fleet);
  std::vector<Tally> tallies(result.rows.size());
  std::ranges::transform(result.rows, tallies.begin(), &SweepRow::tally);
  const Tally all = Tally::sum(tallies);
  if (all.failed() > 0 && all.failed() == all.clients) fail_with_commonest_reason(all);
  if (const std::size_t thin = result.thin_row_count(); thin > 0)
    spdlog::warn("{} of {} combinations have too little data; run for longer", thin,
                 result.rows.size());
  if (result.generator_was_bottleneck) warn_of_bottleneck();

  csv.append(to_csv(result));
  html.append(to_html(plan, result, options.fleet.duration_s));
  csv.commit();
  html.commit();
  fmt::print("{} combinations and {} crossings; see {}\n", result.rows.size(), all.crossings,
             printable((options.folder / "report.html").string()));
  std::fflush(stdout);
  require_views(all);
}

void add_shared_flags(CLI::App& command, Options& options) {
  command.add_option("SERVER", options.server, "The server")->required()->type_name("HOST:PORT");
  command
      .add_option_function<double>(
          "--ramp", [&](double value) { options.ramp_s = value; },
          "Seconds over which clients join, before the duration begins")
      ->check(number_in(0, 1e5))
      ->type_name("S");
  add_size_flag(command, options.size, "The picture that --pixels is of");
  add_number(command, "--cache-mb", options.cache_mb, "N", 1, 1e6, "Each client's memory budget");
  add_number(command, "--threads", options.fleet.threads, "N", 1, 256,
             "Threads to run the clients on");
  add_connection_flags(command, options.traveller.connection);
  add_seed(command, options.seed, "Picks the routes, or where on --route each client begins");
  command.add_option("--route", options.route, "Spread the clients along a GPX or GeoJSON line")
      ->type_name("FILE");
}

void add_run_command(CLI::App& app, Options& options) {
  CLI::App& command =
      *app.add_subcommand("run", "Run simulated clients against a server, and report their lag");
  add_number(command, "--clients", options.clients, "N", 1, kMaxClients, "How many")
      ->required()
      ->default_str("");
  add_number(command, "--duration", options.fleet.duration_s, "S", 0.1, 1e6,
             "Seconds to run, once all have joined")
      ->required()
      ->default_str("");
  add_number(command, "--speed", options.speed_kmh, "KMH", 0, 5000,
             "Of the walkers and teleporters");
  add_client_flags(command, options.traveller.client);
  add_link_flag(command, options.traveller.connection.link);
  add_flight_flags(command, options.traveller.altitude_m, "Fly over the city");
  add_number(command, "--drivers", options.drivers, "SHARE", 0, 1,
             "The share of clients that drive");
  add_number(command, "--driver-speed", options.driver_speed_kmh, "KMH", 0, 5000, "Of the drivers");
  add_number(command, "--teleporters", options.teleporters, "SHARE", 0, 1,
             "The share of clients that jump about the city");
  add_number(command, "--teleport-every", options.teleport_every_s, "S", 0.01, 1e6,
             "Seconds between their jumps");
  add_number(command, "--decoders", options.decoders, "N", 0, kMaxClients,
             "Clients that decode every mesh; the rest track ids");
  add_shared_flags(command, options);
  command.add_flag("--json", options.json, "Print JSON");
  command.footer(
      "Exits with 1 if any client failed, or never had a view.\n\nExample:\n  sightline-load run "
      "127.0.0.1:7450 "
      "--clients 500 --duration 60 --link dsl --drivers 0.2");
  command.callback([&] { run(options); });
}

void add_sweep_command(CLI::App& app, Options& options) {
  CLI::App& command =
      *app.add_subcommand("sweep", "Measure lag against cell size, for several speeds and links");
  command.add_option("-o,--output", options.folder, "The folder for results.csv and report.html")
      ->required()
      ->type_name("DIR");
  command.add_option("--cell-sizes", options.cell_sizes_m, "In metres, or auto")
      ->delimiter(',')
      ->transform(auto_or_number_in(kMinCellSizeM, kMaxCellSizeM))
      ->type_name("LIST")
      ->default_str("10,25,50,100,200,300,auto");
  command.add_option("--speeds", options.speeds_kmh, "In km/h")
      ->delimiter(',')
      ->check(number_in(0.1, 5000))
      ->type_name("LIST")
      ->default_str("6,30,108");
  command.add_option("--links", options.links, "Names, or rates each with its round trip")
      ->type_name("LIST")
      ->default_str(fmt::format("{}", fmt::join(options.links, ",")));
  add_number(command, "--clients", options.clients_each, "N", 1, 10'000, "For each combination");
  add_number(command, "--duration", options.sweep_duration_s, "S", 0.1, 1e6,
             "Seconds to run; all combinations run at once");
  command.add_flag("--instant", options.sweep_uses_instant,
                   "Use Instant Visibility too, which hides some of the cells' lag");
  add_pixels_flag(command, options.traveller.client);
  add_shared_flags(command, options);
  command.footer(
      "Exits with 1, after writing its files, if any client failed or never had a view.\n\n"
      "Example:\n  sightline-load sweep 127.0.0.1:7450 -o sweep --speeds 6,50 --links "
      "dsl,2mbit,80ms");
  command.callback([&] { sweep(options); });
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  using namespace sightline;
  Options options;
  return run_program(argc, argv, "sightline-load",
                     "Loads a sightline-server with simulated clients.", [&](CLI::App& app) {
                       add_run_command(app, options);
                       add_sweep_command(app, options);
                       require_a_command(app, "run");
                       app.footer(
                           "Examples:\n"
                           "  sightline-load run 127.0.0.1:7450 --clients 2000 --duration 60\n"
                           "  sightline-load sweep 127.0.0.1:7450 -o sweep\n"
                           "Each command has its own --help.");
                     });
}
