#include "server/net/server.h"

#include "server/net/peer.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/thread_pool.hpp>

#include "common/error.h"
#include "server/scene/city_file.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

namespace {

Address to_address(const tcp::endpoint& endpoint) {
  return {endpoint.address().to_string(), endpoint.port()};
}

tcp::acceptor listen_on(asio::io_context& network, const Address& address) {
  try {
    const auto endpoints =
        tcp::resolver(network).resolve(address.host, std::to_string(address.port));
    return {network, endpoints.begin()->endpoint()};
  } catch (const boost::system::system_error& error) {
    throw Error("cannot listen on {}: {}; choose another address with --listen",
                address.to_string(), error.code().message());
  }
}

}  // namespace

class Server::Core {
 public:
  Core(const std::filesystem::path& path, const ServerSettings& settings)
      : settings_(settings),
        file_(path),
        scene_(file_.load_scene()),
        tours_(scene_, file_.load_streets(), file_.info().ground_z),
        objects_(
            scene_, [this](ObjectId id) { return file_.encoded_mesh(id); },
            settings.mesh_cache_bytes),
        visibility_([this](const Viewcell& cell) { return settings_.culling.select(scene_, cell); },
                    {settings.worker_threads,
                     [this](PvsService::Task task) { asio::post(workers_, std::move(task)); },
                     [this](PvsService::Task task) { asio::post(network_, std::move(task)); }},
                    settings.pvs_cache_bytes),
        world_{scene_, file_.info(), tours_, settings.culling.to_string(), visibility_, objects_},
        acceptor_(listen_on(network_, settings.listen)),
        workers_(settings.worker_threads) {
    spdlog::info("{}: {} objects, culling {}, {} workers on {}", printable(path.string()),
                 scene_.objects().size(), world_.culling, settings.worker_threads,
                 simd_target_name());
    if (!acceptor_.local_endpoint().address().is_loopback()) {
      spdlog::warn("listening beyond this machine, with no encryption and no access control");
    }
    accept_next();
  }

  Address address() const { return address_; }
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
      acceptor_.close();
      signals_.cancel();
      while (!peers_.empty()) peers_.front()->dismiss("the server is shutting down");
    });
  }

 private:
  void accept_next() {
    acceptor_.async_accept([this](const error_code& error, tcp::socket socket) {
      if (!acceptor_.is_open()) return;
      if (!error) {
        admit(std::move(socket));
        return accept_next();
      }
      // Out of file descriptors, most likely: to try again at once would only spin.
      spdlog::warn("cannot accept a client: {}", error.message());
      pause_.expires_after(std::chrono::milliseconds(200));
      pause_.async_wait([this](const error_code&) { accept_next(); });
    });
  }

  void admit(tcp::socket socket) {
    error_code ignored;
    const std::string name = to_address(socket.remote_endpoint(ignored)).to_string();
    spdlog::info("{} joined", name);
    const auto peer = std::make_shared<Peer>(std::move(socket), world_, name);
    peer->start(settings_.hello_timeout,
                [this, entry = peers_.insert(peers_.end(), peer)] { peers_.erase(entry); });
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
  PvsService visibility_;
  World world_;
  asio::io_context network_{1};
  tcp::acceptor acceptor_;
  Address address_ = to_address(acceptor_.local_endpoint());
  asio::steady_timer pause_{network_};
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
