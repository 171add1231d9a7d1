#include "server/net/server.h"

#include "server/net/peer.h"

#include <spdlog/spdlog.h>
#include <unistd.h>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/thread_pool.hpp>

#include "common/error.h"
#include "server/net/http_endpoint.h"
#include "server/net/listener.h"
#include "server/net/metrics.h"
#include "server/sampling/sampling_engine.h"
#include "server/scene/city_file.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

namespace {

bool is_sampling(const Culling& culling) {
  return culling.method == Culling::Method::kPvs && culling.engine.engine == Engine::kSampling;
}

/// Where cores are short, a busy worker must not hold up the one thread that serves every client.
void yield_to_the_network() {
  [[maybe_unused]] thread_local const int niceness = nice(5);  // On Linux it is each thread's own.
}

}  // namespace

class Server::Core {
 public:
  Core(const std::filesystem::path& path, const ServerSettings& settings)
      : settings_(settings),
        file_(path),
        scene_(file_.load_scene()),
        tours_(scene_, file_.load_streets(), file_.info().ground()),
        objects_(
            scene_, [this](ObjectId id, Level level) { return file_.encoded_mesh(id, level); },
            settings.mesh_cache_bytes),
        engines_(scene_, settings.culling.engine),
        sampler_(is_sampling(settings.culling) ? std::make_unique<BackgroundSampler>(file_, scene_)
                                               : nullptr),
        visibility_(
            [this](const ViewRegion& region, PvsService::Urgency urgency) {
              if (auto sampled =
                      sampler_ ? sampler_->pvs(std::get<Viewcell>(region)) : std::nullopt)
                return std::move(*sampled);
              return settings_.culling.select(scene_, engines_, region, urgency);
            },
            {settings.worker_threads,
             [this](PvsService::Task task) {
               asio::post(workers_, [task = std::move(task)] {
                 yield_to_the_network();
                 task();
               });
             },
             [this](PvsService::Task task) { asio::post(network_, std::move(task)); }, 2},
            sampler_ ? 0 : settings.pvs_cache_bytes),
        world_{scene_,
               file_.info(),
               tours_,
               settings.culling.to_string(),
               visibility_,
               objects_,
               settings.offers_instant && !sampler_ &&
                   settings.culling.method == Culling::Method::kPvs},
        listener_(network_, settings.listen, "--listen",
                  [this](tcp::socket socket) { admit(std::move(socket)); }),
        workers_(settings.worker_threads) {
    spdlog::info("{}: {} objects, culling {}, {} workers on {}", printable(path.string()),
                 scene_.objects().size(), world_.culling, settings.worker_threads,
                 simd_target_name());
    if (!listener_.is_loopback()) {
      spdlog::warn("listening beyond this machine, with no encryption and no access control");
    }
    if (sampler_) refresh_sets(std::chrono::seconds(2));
    visibility_.on_computed = [this](const ViewRegion& region, const Timing& timing) {
      metrics_.record(region, timing);
    };
    if (settings.metrics)
      http_.emplace(network_, *settings.metrics,
                    [this](std::string_view url) { return page(url); });
  }

  Address address() const { return listener_.address(); }
  std::optional<Address> metrics_address() const {
    return http_ ? std::optional(http_->address()) : std::nullopt;
  }
  void run() { network_.run(); }

  void stop_on_signals() {
    signals_.add(SIGINT);
    signals_.add(SIGTERM);
    signals_.async_wait([this](const error_code& error, int) {
      if (!error) stop();
    });
  }

  void stop() {
    asio::post(network_, [this] {
      listener_.close();
      if (http_) http_->close();
      signals_.cancel();
      refresh_timer_.cancel();
      while (!peers_.empty()) peers_.front()->say_goodbye("the server is shutting down");
    });
  }

 private:
  /// Less and less often, as each second of sampling adds less than the one before.
  void refresh_sets(Clock::duration interval) {
    world_.pixel_error = sampler_->estimated_pixel_error();
    spdlog::warn("the sampling engine can miss objects: about {:.0f} pixels in a million are wrong",
                 *world_.pixel_error);
    for (const auto& peer : std::vector(peers_.begin(), peers_.end())) peer->refresh();
    if (sampler_->has_converged()) return;
    refresh_timer_.expires_after(interval);
    refresh_timer_.async_wait([this, interval](const error_code& cancelled) {
      if (!cancelled && listener_.is_open())
        refresh_sets(std::min<Clock::duration>(2 * interval, std::chrono::minutes(5)));
    });
  }

  std::optional<std::string> page(std::string_view path) const {
    // The network thread answers, so this also shows that it is not stuck.
    if (path == "/healthz" || path == "/health") return "ok\n";
    if (path == "/metrics") return metrics_.to_text(peers_.size(), traffic_, visibility_);
    return std::nullopt;
  }

  void admit(tcp::socket socket) {
    error_code ignored;
    const std::string name = to_address(socket.remote_endpoint(ignored)).to_string();
    spdlog::debug("{} joined", name);
    const auto peer = std::make_shared<Peer>(std::move(socket), world_, traffic_, name);
    peer->start(settings_.hello_timeout, [this, entry = peers_.insert(peers_.end(), peer)] {
      peers_.erase(entry);
      world_.clients = peers_.size();
    });
    world_.clients = peers_.size();
    if (peers_.size() > settings_.max_clients) {
      peer->dismiss(fmt::format("the server is full, with {} clients; try again later",
                                settings_.max_clients));
    }
  }

  // In order of need: workers use the network and the scene, and peers use the world.
  ServerSettings settings_;
  CityFile file_;
  Scene scene_;
  Tours tours_;
  ObjectStore objects_;
  Visibility engines_;
  std::unique_ptr<BackgroundSampler> sampler_;
  PvsService visibility_;
  World world_;
  Traffic traffic_;
  Metrics metrics_;
  asio::io_context network_{1};
  Listener listener_;
  std::optional<HttpEndpoint> http_;
  asio::steady_timer refresh_timer_{network_};
  asio::signal_set signals_{network_};
  std::list<std::shared_ptr<Peer>> peers_;
  asio::thread_pool workers_;
};

Server::Server(const std::filesystem::path& scene, const ServerSettings& settings)
    : core_(std::make_unique<Core>(scene, settings)) {}

Server::~Server() = default;

Address Server::address() const {
  return core_->address();
}

std::optional<Address> Server::metrics_address() const {
  return core_->metrics_address();
}

void Server::stop_on_signals() {
  core_->stop_on_signals();
}

void Server::run() {
  core_->run();
}

void Server::stop() {
  core_->stop();
}

}  // namespace sightline
