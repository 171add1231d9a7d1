#include "server/net/server.h"

#include "server/net/peer.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>

#include "common/error.h"
#include "server/net/http_endpoint.h"
#include "server/net/listener.h"
#include "server/net/metrics.h"
#include "server/net/served_city.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

class Server::Core {
 public:
  Core(const std::filesystem::path& path, ServerSettings settings)
      : settings_(std::move(settings)),
        city_(network_, path, settings_, [this](const IdSet& removed) { refresh(removed); }),
        listener_(network_, settings_.listen, "--listen",
                  [this](tcp::socket socket) { admit(std::move(socket)); }) {
    const World& world = city_.world();
    spdlog::info("{}: {} objects, culling {}, {} workers on {}", printable(path.string()),
                 world.scene().all_ids().size(), world.culling, settings_.worker_threads,
                 simd_target_name());
    if (!listener_.is_loopback() && !settings_.access.tls) {
      spdlog::warn(
          "listening beyond this machine without TLS, so the city and any token can be read on the "
          "way; give --tls-cert and --tls-key");
    }
    if (!listener_.is_loopback() && settings_.access.token.empty()) {
      spdlog::warn(
          "listening beyond this machine without a token, so anyone can connect; give "
          "--token-file");
    }
    world.visibility.on_computed = [this](const ViewRegion& region, const Timing& timing) {
      metrics_.record(region, timing);
    };
    if (settings_.metrics)
      http_.emplace(network_, *settings_.metrics,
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
      if (!listener_.is_open()) return;
      listener_.close();
      if (http_) http_->close();
      signals_.cancel();
      signals_.clear();  // So that a second signal ends the process at once.
      city_.stop();
      if (!peers_.empty()) spdlog::info("draining {} connections", peers_.size());
      drain(Clock::now() + 10s);
    });
  }

 private:
  /// Clients are let go a few at a time, so that they do not all reach another replica at once. An
  /// edit that is under way is finished and answered.
  void drain(Time deadline) {
    constexpr std::size_t kEachTime = 20;
    const bool is_late = Clock::now() > deadline;
    std::vector<std::shared_ptr<Peer>> leaving;
    for (const auto& peer : peers_) {
      if (is_late || (!peer->awaits_edit() && leaving.size() < kEachTime)) leaving.push_back(peer);
    }
    for (const auto& peer : leaving)
      peer->say_goodbye("the server is shutting down", Peer::Retry::kWelcome);
    if (peers_.empty()) return;
    drain_timer_.expires_after(10ms);
    drain_timer_.async_wait([this, deadline](const error_code&) { drain(deadline); });
  }

  void refresh(const IdSet& removed) {
    for (const auto& peer : std::vector(peers_.begin(), peers_.end())) peer->refresh(removed);
  }

  std::optional<std::string> page(std::string_view path) {
    // The network thread answers, so this also shows that it is not stuck.
    if (path == "/healthz" || path == "/health") return "ok\n";
    if (path == "/metrics") return metrics_.to_text(city_.world(), traffic_);
    return std::nullopt;
  }

  void admit(tcp::socket socket) {
    error_code ignored;
    const std::string name = to_address(socket.remote_endpoint(ignored)).to_string();
    spdlog::debug("{} joined", name);
    const auto peer = std::make_shared<Peer>(std::move(socket), settings_, city_, traffic_, name);
    peer->start([this, entry = peers_.insert(peers_.end(), peer)] {
      peers_.erase(entry);
      city_.world().clients = peers_.size();
    });
    city_.world().clients = peers_.size();
    if (peers_.size() > settings_.max_clients) {
      peer->dismiss(fmt::format("the server is full, with {} clients; try again later",
                                settings_.max_clients),
                    Peer::Retry::kWelcome);
    }
  }

  // In order of need: the city's threads post to the network, and peers use the city.
  ServerSettings settings_;
  Traffic traffic_;
  Metrics metrics_;
  asio::io_context network_{1};
  ServedCity city_;
  Listener listener_;
  std::optional<HttpEndpoint> http_;
  asio::steady_timer drain_timer_{network_};
  asio::signal_set signals_{network_};
  std::list<std::shared_ptr<Peer>> peers_;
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
