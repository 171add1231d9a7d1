#include "server/net/server.h"

#include "server/net/roster.h"

#include <malloc.h>
#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>

#include <future>

#include "common/error.h"
#include "server/net/http_endpoint.h"
#include "server/net/listener.h"
#include "server/net/metrics.h"
#include "server/net/served_city.h"
#include "server/web/web_endpoint.h"

namespace sightline {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

/// A file that is gone or has a damaged mesh is told of, but clients can still walk.
HttpEndpoint::Page health_of(ServedFile& file) {
  const FileStatus status = file.status();
  if (status.kind == FileStatus::Kind::kBroken) return {503, printable(status.trouble) + "\n"};
  std::string notes = status.trouble.empty() ? "" : printable(status.trouble) + "\n";
  if (file.damaged_count() > 0)
    notes += fmt::format("damaged objects: {}; run `sightline check`\n", file.damaged_count());
  return {200, notes.empty() ? "ok\n" : "serving, but:\n" + notes};
}

std::string name_of(const tcp::socket& socket) {
  error_code ignored;
  return to_address(socket.remote_endpoint(ignored)).to_string();
}

}  // namespace

class Server::Core {
 public:
  Core(std::filesystem::path path, ServerSettings settings)
      : path_(std::move(path)),
        settings_(std::move(settings)),
        city_(std::make_unique<ServedCity>(network_, path_, settings_)),
        listener_(network_, settings_.listen, "--listen", std::bind_front(&Core::admit, this),
                  std::bind_front(&Roster::await_room, &roster_)) {
    if (settings_.http) listen_for_browsers(*settings_.http);
    announce_city();
    const bool is_exposed =
        !listener_.is_loopback() || (web_listener_ && !web_listener_->is_loopback());
    if (is_exposed && !settings_.access.tls) {
      spdlog::warn(
          "listening beyond this machine without TLS, so the city and any token can be read on the "
          "way; give --tls-cert and --tls-key");
    }
    if (is_exposed && settings_.access.token.empty()) {
      spdlog::warn(
          "listening beyond this machine without a token, so anyone can connect; give "
          "--token-file");
    }
    if (settings_.metrics)
      metrics_endpoint_.emplace(network_, *settings_.metrics, std::bind_front(&Core::page, this));
  }

  Address address() const { return listener_.address(); }
  std::optional<Address> metrics_address() const {
    return metrics_endpoint_ ? std::optional(metrics_endpoint_->address()) : std::nullopt;
  }

  std::optional<Address> http_address() const {
    return web_listener_ ? std::optional(web_listener_->address()) : std::nullopt;
  }

  void run() {
    open_city();
    network_.run();
  }

  void follow_signals() {
    stop_signals_.add(SIGINT);
    stop_signals_.add(SIGTERM);
    stop_signals_.async_wait([this](const error_code& error, int) {
      if (!error) stop();
    });
    reload_signal_.add(SIGHUP);
    await_reload_signal();
  }

  void stop() {
    asio::post(network_, [this] {
      if (!listener_.is_open()) return;
      listener_.close();
      if (web_listener_) web_listener_->close();
      if (web_) web_->close();
      reload_signal_.cancel();
      stop_signals_.cancel();
      stop_signals_.clear();  // So that a second signal ends the process at once.
      if (roster_.size() > 0) spdlog::info("draining {} connections", roster_.size());
      roster_.send_away(nullptr, "the server is shutting down", [this] {
        if (metrics_endpoint_) metrics_endpoint_->close();
        city_->close();
      });
    });
  }

  void reload() {
    asio::post(network_, [this] {
      if (!listener_.is_open()) return;
      is_reload_due_ = true;
      if (!is_reloading_) load_next_city();
    });
  }

 private:
  void admit(tcp::socket socket) {
    const std::string name = name_of(socket);
    roster_.admit(std::make_shared<FrameStream>(std::move(socket), kMaxClientFrameBytes,
                                                settings_.access.tls),
                  name);
  }

  void listen_for_browsers(const Address& address) {
    const auto serve = [this](tcp::socket socket) {
      std::string name = name_of(socket);
      web_->serve(std::move(socket), std::move(name));
    };
    web_listener_.emplace(network_, address, "--http", serve,
                          std::bind_front(&Roster::await_room, &roster_));
    const Origins origins{settings_.http_origins,
                          web_listener_->is_loopback() && !settings_.access.tls};
    web_.emplace(WebEndpoint::Settings{settings_.page, origins, settings_.access.tls,
                                       kMaxClientFrameBytes, settings_.max_strangers},
                 std::bind_front(&Roster::admit, &roster_));
  }

  void await_reload_signal() {
    reload_signal_.async_wait([this](const error_code& error, int) {
      if (error || !listener_.is_open()) return;
      reload();
      await_reload_signal();
    });
  }

  void announce_city() const {
    const World& world = city_->world();
    spdlog::info("{}: {} objects, culling {}, {} workers on {}", printable(path_.string()),
                 world.scene().all_ids().size(), world.culling, settings_.worker_threads,
                 simd_target_name());
  }

  void open_city() {
    roster_.host().city = city_.get();
    city_->world().visibility.on_computed = std::bind_front(&Metrics::record, &metrics_);
    city_->open([this, &city = *city_](const IdSet& removed) { roster_.refresh(city, removed); });
  }

  /// For the slow steps of a reload. `work` has `other_city_` to itself.
  void in_background(std::function<void()> work, void (Core::*then)()) {
    background_ = std::async(std::launch::async, [this, work = std::move(work), then] {
      work();
      asio::post(network_, [this, then] {
        if (listener_.is_open()) (this->*then)();
      });
    });
  }

  void load_next_city() {
    is_reloading_ = std::exchange(is_reload_due_, false);
    if (!is_reloading_) return;
    spdlog::info("loading {} anew", printable(path_.string()));
    // A file has one editor at a time, and this may be the same file.
    auto load = [this, editor = city_->give_up_editor()]() mutable {
      editor.reset();
      try {
        other_city_ = std::make_unique<ServedCity>(network_, path_, settings_);
      } catch (const std::exception& error) {
        spdlog::error("{}; the city that was loaded before is still served, but cannot be edited",
                      printable(error.what()));
      }
    };
    in_background(std::move(load), &Core::switch_cities);
  }

  /// Ids mean nothing in another city, so each client must begin a new conversation.
  void switch_cities() {
    if (!other_city_) return load_next_city();
    std::swap(city_, other_city_);
    announce_city();
    open_city();
    roster_.send_away(other_city_.get(), "the server has loaded its city anew", [this] {
      other_city_->close();
      const auto free_old_city = [this] {
        other_city_.reset();
        malloc_trim(0);
      };
      in_background(free_old_city, &Core::load_next_city);
    });
  }

  /// The network thread takes the request and sends the answer, so one also shows that it is not
  /// stuck.
  HttpEndpoint::MakePage page(std::string_view path) {
    const auto fixed = [](const HttpEndpoint::Page& page) { return [page] { return page; }; };
    if (path == "/metrics") {
      return [text = metrics_.to_text(*city_, roster_.host().traffic)] {
        return HttpEndpoint::Page{200, text + Metrics::of_the_process()};
      };
    }
    if (path != "/healthz" && path != "/health")
      return fixed({404, "There are /metrics and /healthz.\n"});
    // To HAProxy, 404 means "send no more" and any other failure "cut off those it has".
    if (!listener_.is_open()) return fixed({404, "draining\n"});
    return [file = city_->file()] { return health_of(*file); };
  }

  // In order of need: the cities' threads post to the network, and peers use the cities.
  std::filesystem::path path_;
  ServerSettings settings_;
  Metrics metrics_;
  asio::io_context network_{1};
  std::unique_ptr<ServedCity> city_;
  /// During a reload, the next city and then the last.
  std::unique_ptr<ServedCity> other_city_;
  std::future<void> background_;
  bool is_reloading_ = false;
  bool is_reload_due_ = false;
  Roster roster_{network_, settings_};
  Listener listener_;
  std::optional<WebEndpoint> web_;
  std::optional<Listener> web_listener_;
  std::optional<HttpEndpoint> metrics_endpoint_;
  asio::signal_set stop_signals_{network_};
  asio::signal_set reload_signal_{network_};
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

std::optional<Address> Server::http_address() const {
  return core_->http_address();
}

void Server::follow_signals() {
  core_->follow_signals();
}

void Server::run() {
  core_->run();
}

void Server::stop() {
  core_->stop();
}

void Server::reload() {
  core_->reload();
}

}  // namespace sightline
