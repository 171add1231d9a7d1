#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "common/clock.h"
#include "common/net/address.h"
#include "common/parallel.h"
#include "server/edit/redis.h"
#include "server/net/credentials.h"
#include "server/streaming/compute/culling.h"
#include "server/web/page.h"

namespace sightline {

struct ServerSettings {
  Address listen{"127.0.0.1", 0};
  std::optional<Address> metrics;
  /// For browsers: where, what to give them, and the other sites that may use it.
  std::optional<Address> http;
  std::span<const PageFile> page;
  std::vector<std::string> http_origins;
  Culling culling;
  bool offers_instant = true;
  unsigned worker_threads = hardware_threads();
  /// Each has an equal share of the link, if that is limited.
  unsigned network_threads = std::min(hardware_threads(), 16U);
  std::size_t max_clients = 100'000;
  /// Connections that have yet to say Hello.
  std::size_t max_handshakes = 1000;
  /// What all clients may be sent together; 0 for no limit.
  double link_bytes_per_s = 0;
  std::size_t pvs_cache_bytes = 128'000'000;
  std::size_t mesh_cache_bytes = 256'000'000;
  Clock::duration hello_timeout = std::chrono::seconds(10);
  Clock::duration idle_timeout = std::chrono::minutes(1);
  /// The longest that a client which asks for heartbeats hears nothing.
  Clock::duration heartbeat = std::chrono::seconds(3);
  /// How long a client that comes from another replica may wait for edits that it has seen there.
  Clock::duration catch_up_timeout = std::chrono::seconds(1);
  /// At the start. A reload reads them again from `credential_files`.
  Credentials credentials;
  CredentialFiles credential_files;
  /// Where replicas agree on the order of edits.
  std::optional<RedisUrl> redis;
};

/// Serves one scene to many clients: threads for the network, which never wait, a pool for
/// visibility, and a thread for the disk. The thread that runs it is the control thread: it only
/// hands out connections, and keeps the others in step.
class Server {
 public:
  /// Loads the scene and starts to listen. Throws Error if it cannot do either.
  Server(const std::filesystem::path& scene, const ServerSettings& settings);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// With the real port, if the settings gave 0.
  Address address() const;
  std::optional<Address> metrics_address() const;
  std::optional<Address> http_address() const;

  /// Keeps a SIGHUP waiting until follow_signals(), where it would end the process. Call it before
  /// any thread is started.
  static void put_off_reloads();

  /// Makes SIGINT and SIGTERM call stop(), and SIGHUP reload().
  void follow_signals();

  /// Serves on the calling thread until stop() and the last goodbye.
  void run();

  /// Takes no more connections, finishes the edits under way, and tells clients to go elsewhere.
  /// May be called from any thread.
  void stop();

  /// Loads the credentials and the file anew while clients walk on and edits wait, and then has
  /// the clients connect again. What cannot be loaded is logged, and the old one stays. May be
  /// called from any thread.
  void reload();

 private:
  class Core;
  std::unique_ptr<Core> core_;
};

}  // namespace sightline
