#include <spdlog/spdlog.h>

#include "client/core/client_flags.h"
#include "client/load/cli/options.h"
#include "client/load/results/recorder.h"
#include "client/load/results/run_summary.h"
#include "common/cli/interruption.h"
#include "common/statistics.h"

namespace sightline {
namespace {

struct RunOptions : SharedOptions {
  std::string server;
  std::size_t clients = 0;
  double duration_s = 0;
  double speed_kmh = 6;
  double drivers = 0;
  double driver_speed_kmh = 50;
  double teleporters = 0;
  double teleport_every_s = 10;
  std::size_t decoders = 8;
  /// As they were typed.
  std::string link;
  std::filesystem::path trace;
  std::filesystem::path events;
  bool json = false;
};

std::vector<Traveller> travellers_of(const RunOptions& options, const Traveller& each) {
  // Each kind is spread evenly through the ramp.
  std::size_t drivers = 0;
  std::size_t teleporters = 0;
  std::vector<Traveller> travellers(options.clients, each);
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

FleetSettings fleet_settings(const RunOptions& options) {
  constexpr double kJoinsEachSecond = 100;
  const double ramp_s = options.ramp_s.value_or(
      std::min(ratio(options.clients, kJoinsEachSecond), options.duration_s));
  return {ramp_s, options.duration_s, options.threads,
          [&options, ramp_s](const FleetProgress& now) {
            if (is_time_to_report(now.elapsed_s)) {
              spdlog::info("{:.0f} of {:.0f} s: {} of {} clients, {} waiting, {} failed",
                           now.elapsed_s, ramp_s + options.duration_s, now.started, options.clients,
                           now.lagging, now.failed);
            }
            return !was_interrupted();
          }};
}

Result result_of(const RunOptions& options, Recorder& recorder, Setup setup) {
  const ClientSettings& client = options.traveller.client;
  const Served served = recorder.served.value_or(Served());
  const Combination combination{options.server,
                                served.engine,
                                served.culling,
                                client.uses_instant,
                                std::min(client.detail_tolerance_radians / kPixelRadians, 1e9),
                                options.clients,
                                options.speed_kmh,
                                options.link,
                                options.trace.filename(),
                                client.cell_size_m};
  setup.seeds = {options.seed};
  if (recorder.served) setup.scenes[options.server] = served.scene_digest;
  if (const auto& trace = options.traveller.connection.trace)
    setup.traces[combination.trace] = in_hex(trace->digest());
  return {Result::Kind::kRun,
          {std::move(setup)},
          {{combination, {{options.seed, std::move(recorder.tallies.front())}}}},
          {{options.server, std::move(recorder.map)}}};
}

void run_clients(const RunOptions& options, Setup setup) {
  if (options.drivers + options.teleporters > 1)
    throw UsageError("--drivers and --teleporters add up to more than 1");
  Traveller each = options.traveller_for(options.clients);
  each.connection.server = Address::parse(options.server);
  if (!options.route.empty()) {
    each.given_route = std::make_shared<const GivenRoute>(
        fetch_route(options.route, each.connection, each.altitude_m));
    spdlog::info("{}: {:.0f} m", printable(options.route.string()),
                 each.given_route->route.length_m());
    setup.route = in_hex(each.given_route->digest);
  }
  const std::vector<Traveller> travellers = travellers_of(options, each);
  std::optional<EventsFile> events;
  if (!options.events.empty()) events.emplace(options.events, Clock::now());
  Recorder recorder(std::vector<std::size_t>(travellers.size()), events ? &*events : nullptr);
  catch_interruption();
  const Strain strain = run_fleet(travellers, fleet_settings(options), recorder);

  Result result = result_of(options, recorder, std::move(setup));
  result.strain = strain;
  options.json ? print_run_json(result) : print_run_text(result);
  std::fflush(stdout);
  if (events) events->commit();
  if (strain.was_bottleneck()) {
    spdlog::warn(
        "the load generator fell behind, so some of the lag is its own; run fewer clients, or give "
        "it more --threads or a machine of its own");
  }
  require_views(result.total());
}

}  // namespace

void add_run_command(CLI::App& app, const Setup& setup) {
  const auto owner = std::make_shared<RunOptions>();
  RunOptions& options = *owner;
  CLI::App& command =
      *app.add_subcommand("run", "Run simulated clients against a server, and report their lag");
  command.add_option("SERVER", options.server, "The server")->required()->type_name("HOST:PORT");
  add_number(command, "--clients", options.clients, "N", 1, kMaxClients, "How many")
      ->required()
      ->default_str("");
  add_number(command, "--duration", options.duration_s, "S", 0.1, 1e6,
             "Seconds to run, once all have joined")
      ->required()
      ->default_str("");
  add_number(command, "--speed", options.speed_kmh, "KMH", 0, 5000,
             "Of the walkers and teleporters");
  add_client_flags(command, options.traveller.client);
  add_link_flags(command, options.traveller.connection);
  command.get_option("--link")->each([&options](const std::string& text) { options.link = text; });
  command.get_option("--link-trace")->each([&options](const std::string& path) {
    options.trace = path;
  });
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
  options.add_flags(command);
  command
      .add_option("--events", options.events,
                  "Write a row for each join, first view, crossing, lag, blur and reconnection")
      ->type_name("FILE.csv");
  command.add_flag("--json", options.json, "Print JSON");
  command.footer(
      "Exits with 1 if any client failed, or never had a view.\n\nExample:\n  sightline-load run "
      "127.0.0.1:7450 "
      "--clients 500 --duration 60 --link dsl --drivers 0.2");
  command.callback([owner, setup] { run_clients(*owner, setup); });
}

}  // namespace sightline
