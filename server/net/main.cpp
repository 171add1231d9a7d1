#include <fmt/core.h>
#include <spdlog/async.h>
#include <spdlog/spdlog.h>

#include <csignal>

#include "common/cli/access_flags.h"
#include "common/error.h"
#include "server/net/server.h"
#include "server/visibility/engine_flags.h"
#include "server/web/origins.h"

namespace sightline {
namespace {

struct Options {
  std::string scene;
  std::string listen = kDefaultAddress;
  std::string culling = "pvs";
  std::string metrics;
  std::string http;
  bool verbose = false;
  double link_mbit = 0;
  unsigned network_threads = 0;
  EngineSettings engine;
  double instant_budget_ms = milliseconds(Culling{}.instant_budget);
  ServerSettings settings;
  std::size_t pvs_cache_mb = settings.pvs_cache_bytes / 1'000'000;
  std::size_t mesh_cache_mb = settings.mesh_cache_bytes / 1'000'000;
};

/// So that a log whose reader has stalled cannot stall the network. Past 2,048 lines, the oldest
/// go.
void log_in_background() {
  const std::shared_ptr<spdlog::logger> direct = spdlog::default_logger();
  spdlog::init_thread_pool(2048, 1);
  const auto queued = std::make_shared<spdlog::async_logger>(
      direct->name(), direct->sinks().front(), spdlog::thread_pool(),
      spdlog::async_overflow_policy::overrun_oldest);
  queued->set_level(direct->level());
  spdlog::set_default_logger(queued);
}

void serve(Options& options) {
  ServerSettings& settings = options.settings;
  settings.listen = Address::parse(options.listen);
  if (!options.metrics.empty()) settings.metrics = Address::parse(options.metrics);
  if (!options.http.empty()) settings.http = Address::parse(options.http);
  for (std::string& origin : settings.http_origins) origin = Origins::parse(origin);
  settings.page = page_files();
  if (settings.http && settings.page.empty())
    throw Error(
        "--http: this program was built without its page; run scripts/setup, which brings Node.js");
  const CredentialFiles& files = settings.credential_files;
  if (!files.key.empty())
    settings.credentials.walkers.tls = TlsContext::for_server(files.certificates, files.key);
  if (!files.admin_token.empty())
    settings.credentials.admin_token = token_from_file(files.admin_token);
  if (options.verbose) spdlog::set_level(spdlog::level::debug);
  settings.culling = Culling::parse(options.culling, options.engine);
  settings.culling.instant_budget = from_seconds(options.instant_budget_ms / 1000);
  settings.pvs_cache_bytes = options.pvs_cache_mb * 1'000'000;
  settings.mesh_cache_bytes = options.mesh_cache_mb * 1'000'000;
  settings.link_bytes_per_s = options.link_mbit * 1e6 / 8;
  if (options.link_mbit > 0) settings.network_threads = 1;  // Only one can share it fairly.
  if (options.network_threads > 0) settings.network_threads = options.network_threads;
  // Some files must be left to say "full" with.
  const std::size_t sockets = allow_many_open_files();
  settings.max_handshakes = std::min(settings.max_handshakes, sockets / 4);
  settings.max_clients =
      std::min(settings.max_clients, sockets - std::min<std::size_t>(sockets / 4, 500));
  std::signal(SIGPIPE, SIG_IGN);  // A log whose reader has gone must not end the service.

  Server server(options.scene, settings);
  server.follow_signals();
  fmt::print("listening on {}\n", server.address().to_string());
  if (const auto http = server.http_address()) fmt::print("http on {}\n", http->to_string());
  if (const auto metrics = server.metrics_address())
    fmt::print("metrics on {}\n", metrics->to_string());
  std::fflush(stdout);
  log_in_background();
  server.run();
}

void add_service_flags(CLI::App& app, Options& options) {
  ServerSettings& settings = options.settings;
  CredentialFiles& files = settings.credential_files;
  auto* certificates =
      app.add_option("--tls-cert", files.certificates, "Use TLS, with this chain of certificates")
          ->type_name("F");
  certificates->needs(app.add_option("--tls-key", files.key, "The key of the first of them")
                          ->type_name("F")
                          ->needs(certificates));
  add_token_flag(app, settings.credentials.walkers.token,
                 "Admit only clients that have the token in it", "SIGHTLINE_TOKEN")
      ->each([&files](const std::string& path) { files.token = path; });
  app.add_option("--admin-token-file", files.admin_token,
                 "Take edits from those who have the token in it")
      ->type_name("F");
  app.add_option_function<std::string>(
         "--redis", [&settings](const std::string& url) { settings.redis = RedisUrl::parse(url); },
         "Be a replica, and share edits through redis://HOST:PORT")
      ->type_name("URL");
  app.add_option_function<double>(
         "--idle-seconds",
         [&settings](double count) { settings.idle_timeout = from_seconds(count); },
         "Drop a client that says nothing for so long")
      ->check(number_in(20, 1e6))
      ->type_name("S")
      ->default_str("60");
}

void define(CLI::App& app, Options& options) {
  app.add_option("SCENE", options.scene, "A .city file")->required()->type_name("");
  app.add_option("--listen", options.listen, "Where to listen; port 0 picks a free one")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  auto* http = app.add_option("--http", options.http, "Serve browsers here: the page, and the city")
                   ->type_name("HOST:PORT");
  app.add_option("--http-origin", options.settings.http_origins,
                 "Let pages from this other site use it; repeat for more, or give *")
      ->type_name("https://HOST")
      ->allow_extra_args(false)
      ->needs(http);
  app.add_option("--metrics", options.metrics,
                 "Serve Prometheus /metrics and /healthz over HTTP here")
      ->type_name("HOST:PORT");
  app.add_option(
         "--culling", options.culling,
         "What to send: pvs, or a baseline: radius:M for all within M metres, none for everything")
      ->type_name("METHOD")
      ->capture_default_str();
  add_engine_flags(app, options.engine);
  app.add_flag_callback(
      "--no-instant", [&options] { options.settings.offers_instant = false; },
      "Do not offer Instant Visibility, the tighter set to draw");
  add_number(app, "--instant-budget-ms", options.instant_budget_ms, "MS", 0, 1e4,
             "After this, an instant query adds no more occluders");
  add_number(app, "--threads", options.settings.worker_threads, "N", 1, 1024,
             "Workers for visibility");
  add_number(app, "--network-threads", options.network_threads, "N", 1, 256,
             "Threads for the connections: one for each core up to 16, or one with --link-mbit")
      ->default_str("");
  add_number(app, "--max-clients", options.settings.max_clients, "N", 1, 1e6,
             "Refuse any more than this");
  add_number(app, "--link-mbit", options.link_mbit, "N", 0.01, 1e6,
             "Send no faster than this in all, and share it fairly")
      ->default_str("");
  add_number(app, "--pvs-cache-mb", options.pvs_cache_mb, "N", 0, 1e6, "Memory for computed sets");
  add_number(app, "--mesh-cache-mb", options.mesh_cache_mb, "N", 0, 1e6,
             "Memory for encoded meshes");
  add_service_flags(app, options);
  app.add_flag("--verbose", options.verbose, "Log each client that joins or leaves");
  app.footer(
      "Prints `listening on HOST:PORT` when it is ready. SIGHUP loads the scene, the\n"
      "certificate and the tokens anew.\n\n"
      "Examples:\n"
      "  sightline-server town.city --http 127.0.0.1:8080\n"
      "  sightline-server town.city --admin-token-file admin.token --metrics 127.0.0.1:9450\n"
      "  sightline-server town.city --listen 0.0.0.0:7450 --tls-cert cert.pem --tls-key key.pem");
  app.callback([&options] { serve(options); });
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  sightline::Server::put_off_reloads();
  sightline::Options options;
  return sightline::run_program(argc, argv, "sightline-server",
                                "Streams to each client the part of a city that it could see.",
                                [&](CLI::App& app) { sightline::define(app, options); });
}
