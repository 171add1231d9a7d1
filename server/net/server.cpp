#include "server/net/server.h"

#include "server/net/shard.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>

#include <csignal>
#include <future>

#include "common/error.h"
#include "server/net/http_endpoint.h"
#include "server/net/listener.h"
#include "server/net/served_city.h"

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

void mask_hangups(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGHUP);
  pthread_sigmask(how, &signals, nullptr);
}

std::deque<asio::io_context> make_networks(unsigned count) {
  std::deque<asio::io_context> networks;
  for (unsigned i = 0; i < count; ++i) networks.emplace_back(1);
  return networks;
}

}  // namespace

class Server::Core {
 public:
  Core(std::filesystem::path path, ServerSettings settings)
      : path_(std::move(path)),
        settings_(std::move(settings)),
        city_(load_city()),
        listener_(control_, settings_.listen, "--listen",
                  std::bind_front(&Core::admit, this, false)) {
    for (asio::io_context& network : networks_) {
      shards_.emplace_back(
          network, settings_, seats_, metrics_,
          [this](EditRequest request) {
            asio::post(control_, [this, request = std::move(request)]() mutable {
              edits_.add(std::move(request));
            });
          },
          [this](const std::exception_ptr& failure) {
            asio::post(control_, [failure] { std::rethrow_exception(failure); });
          });
    }
    if (settings_.http) listen_for_browsers(*settings_.http);
    announce_city();
    const bool is_exposed =
        !listener_.is_loopback() || (web_listener_ && !web_listener_->is_loopback());
    if (is_exposed && !credentials_.walkers.tls) {
      spdlog::warn(
          "listening beyond this machine without TLS, so the city and any token can be read on the "
          "way; give --tls-cert and --tls-key");
    }
    if (is_exposed && credentials_.walkers.token.empty()) {
      spdlog::warn(
          "listening beyond this machine without a token, so anyone can connect; give "
          "--token-file");
    }
    if (settings_.metrics)
      metrics_endpoint_.emplace(control_, *settings_.metrics, std::bind_front(&Core::page, this));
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
    edits_.go_on_in(*city_);
    control_.run();
    for (Shard& shard : shards_) shard.join();
    if (reloads_on_signal_) mask_hangups(SIG_BLOCK);  // Its handler is about to go.
  }

  void follow_signals() {
    stop_signals_.add(SIGINT);
    stop_signals_.add(SIGTERM);
    stop_signals_.async_wait([this](const error_code& error, int) {
      if (!error) stop();
    });
    reload_signal_.add(SIGHUP);
    reloads_on_signal_ = true;
    mask_hangups(SIG_UNBLOCK);
    await_reload_signal();
  }

  void stop() {
    asio::post(control_, [this] {
      if (!listener_.is_open()) return;
      listener_.close();
      if (web_listener_) web_listener_->close();
      reload_signal_.cancel();
      edits_.stop_waiting();
      stop_signals_.cancel();
      stop_signals_.clear();  // So that a second signal ends the process at once.
      std::size_t connections = 0;
      for (const Shard& shard : shards_) connections += shard.connections();
      if (connections > 0) spdlog::info("draining {} connections", connections);
      close_shards(nullptr, "the server is shutting down", [this] {
        if (metrics_endpoint_) metrics_endpoint_->close();
        city_->close();
      });
    });
  }

  void reload() {
    asio::post(control_, [this] {
      if (!listener_.is_open()) return;
      credentials_ = settings_.credential_files.renew(credentials_);
      for (Shard& shard : shards_) shard.renew(credentials_);
      is_reload_due_ = true;
      edits_.wait_for_a_city();
      if (!is_reloading_) load_next_city();
    });
  }

 private:
  std::unique_ptr<ServedCity> load_city() {
    return std::make_unique<ServedCity>(control_, networks_, path_, settings_);
  }

  void admit(bool is_browser, tcp::socket socket) {
    const auto load_of = [](const Shard& shard) {
      return std::pair(shard.is_full(), shard.connections());
    };
    std::ranges::min_element(shards_, {}, load_of)->admit(std::move(socket), is_browser);
  }

  void listen_for_browsers(const Address& address) {
    web_listener_.emplace(control_, address, "--http", std::bind_front(&Core::admit, this, true));
    const Origins origins{settings_.http_origins,
                          web_listener_->is_loopback() && !credentials_.walkers.tls};
    const std::size_t most_waiting =
        (settings_.max_handshakes + shards_.size() - 1) / shards_.size();
    for (Shard& shard : shards_)
      shard.serve_browsers({settings_.page, origins, kMaxClientFrameBytes, most_waiting});
  }

  /// As Shard::close(). `then` is called here, when they all have.
  void close_shards(ServedCity* city, const std::string& reason,
                    const std::function<void()>& then) {
    const auto open = std::make_shared<std::size_t>(shards_.size());
    for (std::size_t i = 0; i < shards_.size(); ++i) {
      shards_[i].close(city != nullptr ? &city->shard(i) : nullptr, reason, [this, open, then] {
        asio::post(control_, [this, open, then] {
          if (--*open == 0) then();
          control_.get_executor().on_work_finished();
        });
      });
      control_.get_executor().on_work_started();
    }
  }

  void await_reload_signal() {
    reload_signal_.async_wait([this](const error_code& error, int) {
      if (error || !listener_.is_open()) return;
      reload();
      await_reload_signal();
    });
  }

  void announce_city() const {
    spdlog::info("{}: {} objects, culling {}, {} workers on {}, {} network threads",
                 printable(path_.string()), city_->object_count(), settings_.culling.to_string(),
                 settings_.worker_threads, simd_target_name(), shards_.size());
  }

  void open_city() {
    for (std::size_t i = 0; i < shards_.size(); ++i) shards_[i].open(city_->shard(i));
    city_->open();
  }

  /// For the slow steps of a reload. `work` has `other_city_` to itself.
  void in_background(std::function<void()> work, void (Core::*then)()) {
    background_ = std::async(std::launch::async, [this, work = std::move(work), then] {
      work();
      asio::post(control_, [this, then] {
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
        other_city_ = load_city();
      } catch (const std::exception& error) {
        spdlog::error("{}; the city that was loaded before is still served, but cannot be edited",
                      printable(error.what()));
      }
    };
    in_background(std::move(load), &Core::switch_cities);
  }

  /// Ids mean nothing in another city, so each client must begin a new conversation.
  void switch_cities() {
    const bool has_loaded = other_city_ != nullptr;
    if (has_loaded) {
      std::swap(city_, other_city_);
      announce_city();
      open_city();
    }
    if (!is_reload_due_) edits_.go_on_in(*city_);
    if (!has_loaded) return load_next_city();
    close_shards(other_city_.get(), "the server has loaded its city anew", [this] {
      other_city_->close();
      in_background([this] { other_city_.reset(); }, &Core::load_next_city);
    });
  }

  HttpEndpoint::MakePage page(std::string_view path) {
    const auto fixed = [](const HttpEndpoint::Page& page) { return [page] { return page; }; };
    const bool is_health = path == "/healthz" || path == "/health";
    if (!is_health && path != "/metrics" && path != "/weight")
      return fixed({404, "There are /metrics, /healthz and /weight.\n"});
    // To HAProxy, 404 means "send no more" and any other failure "cut off those it has".
    if (is_health && !listener_.is_open()) return fixed({404, "draining\n"});
    return [this, is_health, is_weight = path == "/weight",
            file = city_->file()]() -> HttpEndpoint::Page {
      std::vector<ShardFigures> all;
      double fullness = 0;
      for (Shard& shard : shards_) {
        std::optional<ShardFigures> figures = shard.figures();
        if (!figures) return {503, "a network thread is stuck\n"};
        fullness += std::min(figures->fullness, 1.0) / static_cast<double>(shards_.size());
        all.push_back(std::move(*figures));
      }
      fullness = std::clamp(seats_.fullness(), fullness, std::max(fullness, 1.0));
      if (is_health) return health_of(*file);
      // Never none: if all are full, a newcomer must still reach one that can say so.
      if (is_weight)
        return {200, fmt::format("{:.0f}%\n", std::max(100 - 100 * fullness, 1.0)), true};
      return {200, metrics_.to_text(all, fullness, file->damaged_count())};
    };
  }

  // In order of need: the cities' threads post to the networks, and the shards use the cities.
  std::filesystem::path path_;
  ServerSettings settings_;
  Credentials credentials_ = settings_.credentials;
  Metrics metrics_;
  Seats seats_{settings_.max_clients};
  asio::io_context control_{1};
  std::deque<asio::io_context> networks_ = make_networks(settings_.network_threads);
  std::unique_ptr<ServedCity> city_;
  /// During a reload, the next city and then the last.
  std::unique_ptr<ServedCity> other_city_;
  EditQueue edits_{control_};
  std::future<void> background_;
  bool reloads_on_signal_ = false;
  bool is_reloading_ = false;
  bool is_reload_due_ = false;
  std::deque<Shard> shards_;
  Listener listener_;
  std::optional<Listener> web_listener_;
  std::optional<HttpEndpoint> metrics_endpoint_;
  asio::signal_set stop_signals_{control_};
  asio::signal_set reload_signal_{control_};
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

void Server::put_off_reloads() {
  mask_hangups(SIG_BLOCK);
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
