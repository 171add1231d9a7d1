#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <csignal>

#include "server/net/server.h"
#include "server/visibility/engine_flags.h"

namespace sightline {
namespace {

struct Options {
  std::string scene;
  std::string listen = kDefaultAddress;
  std::string culling = "pvs";
  std::string metrics;
  bool verbose = false;
  EngineSettings engine;
  double instant_budget_ms = milliseconds(Culling{}.instant_budget);
  ServerSettings settings;
  std::size_t pvs_cache_mb = settings.pvs_cache_bytes / 1'000'000;
  std::size_t mesh_cache_mb = settings.mesh_cache_bytes / 1'000'000;
};

void serve(Options& options) {
  ServerSettings& settings = options.settings;
  settings.listen = Address::parse(options.listen);
  if (!options.metrics.empty()) settings.metrics = Address::parse(options.metrics);
  if (options.verbose) spdlog::set_level(spdlog::level::debug);
  settings.culling = Culling::parse(options.culling, options.engine);
  settings.culling.instant_budget = from_seconds(options.instant_budget_ms / 1000);
  settings.pvs_cache_bytes = options.pvs_cache_mb * 1'000'000;
  settings.mesh_cache_bytes = options.mesh_cache_mb * 1'000'000;
  allow_many_open_files();
  std::signal(SIGPIPE, SIG_IGN);  // A log whose reader has gone must not end the service.

  Server server(options.scene, settings);
  server.stop_on_signals();
  fmt::print("listening on {}\n", server.address().to_string());
  if (const auto metrics = server.metrics_address())
    fmt::print("metrics on {}\n", metrics->to_string());
  std::fflush(stdout);
  server.run();
}

void define(CLI::App& app, Options& options) {
  app.add_option("SCENE", options.scene, "A .city file")->required()->type_name("");
  app.add_option("--listen", options.listen, "Where to listen; port 0 picks a free one")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  app.add_option("--metrics", options.metrics,
                 "Serve Prometheus /metrics and /healthz over HTTP here")
      ->type_name("HOST:PORT");
  app.add_option(
         "--culling", options.culling,
         "What to send: pvs, or a baseline: radius:M for all within M metres, none for everything")
      ->type_name("METHOD")
      ->capture_default_str();
  add_engine_flags(app, options.engine);
  app.add_flag("!--no-instant", options.settings.offers_instant,
               "Do not offer Instant Visibility, the tighter set to draw");
  add_number(app, "--instant-budget-ms", options.instant_budget_ms, "MS", 0, 1e4,
             "After this, an instant query adds no more occluders");
  add_number(app, "--threads", options.settings.worker_threads, "N", 1, 1024,
             "Workers for visibility");
  add_number(app, "--max-clients", options.settings.max_clients, "N", 1, 1e6,
             "Refuse any more than this");
  add_number(app, "--pvs-cache-mb", options.pvs_cache_mb, "N", 0, 1e6, "Memory for computed sets");
  add_number(app, "--mesh-cache-mb", options.mesh_cache_mb, "N", 0, 1e6,
             "Memory for encoded meshes");
  app.add_flag("--verbose", options.verbose, "Log each client that joins or leaves");
  app.footer(
      "Prints `listening on HOST:PORT` when it is ready.\n\n"
      "Examples:\n"
      "  sightline-server town.city\n"
      "  sightline-server town.city --listen 0.0.0.0:7450 --culling radius:500");
  app.callback([&options] { serve(options); });
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  sightline::Options options;
  return sightline::run_program(argc, argv, "sightline-server",
                                "Streams to each client the part of a city that it could see.",
                                [&](CLI::App& app) { sightline::define(app, options); });
}
