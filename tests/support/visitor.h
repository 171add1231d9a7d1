#pragma once

#include <thread>

#include "client/core/client.h"
#include "client/core/network_thread.h"
#include "common/error.h"
#include "server/net/server.h"

namespace sightline {

/// A Server on a thread of this process.
class RunningServer : public Server {
 public:
  explicit RunningServer(const std::string& scene, const ServerSettings& settings = {})
      : Server(scene, settings), thread_([this] { run(); }) {}
  ~RunningServer() { stop(); }

 private:
  std::jthread thread_;
};

/// The client core on a real connection, driven from the calling thread.
class Visitor {
 public:
  explicit Visitor(const ConnectionSettings& connection, const ClientSettings& settings = {})
      : network(connection),
        client(
            settings, [this](const Request& request) { network.send(request); }, Clock::now()) {}

  Update next() {
    std::optional<Update> update = network.take(std::chrono::minutes(1));
    if (!update) throw Error("waited a minute in vain");
    client.apply(*update, Clock::now());
    return std::move(*update);
  }

  /// Takes updates until none has come for a while.
  void catch_up(Clock::duration quiet) {
    while (const std::optional<Update> update = network.take(quiet))
      client.apply(*update, Clock::now());
  }

  template <typename Kind>
  Kind await() {
    for (;;) {
      if (const Update update = next(); update.as<Kind>() != nullptr) return *update.as<Kind>();
    }
  }

  const VisibleSet& look_from(const Vec3& eye) {
    client.jump_to(eye, Clock::now());
    while (client.view() == nullptr) next();
    return *client.view();
  }

  NetworkThread network;
  Client client;
};

}  // namespace sightline
