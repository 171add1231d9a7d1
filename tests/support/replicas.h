#pragma once

#include "common/parse_number.h"
#include "tests/support/process.h"
#include "tests/support/raw_socket.h"

namespace sightline {

inline std::string free_port() {
  return std::to_string(RawSocket::listen_anywhere().port());
}

/// The number after `name` on a server's page of metrics. `log` has its "metrics on" line.
inline double metric_of(const std::string& log, const std::string& name) {
  const std::size_t port = log.find(':', log.find("metrics on ")) + 1;
  const std::string page =
      http_get(static_cast<std::uint16_t>(std::stoi(log.substr(port))), "/metrics");
  return std::stod(page.substr(page.find("\n" + name + " ") + name.size() + 2));
}

/// scripts/replicas, ready: real Redis and HAProxy, and two servers.
class Replicas {
 public:
  explicit Replicas(const std::string& scene)
      : script_({"env", "SIGHTLINE_PROGRAMS=" + program_folder(), source_path("scripts/replicas"),
                 scene, folder.path(), free_port(), redis_port}),
        address_(split(script_.first_line(), ' ').back()) {}
  ~Replicas() { script_.stop(); }

  /// HAProxy's.
  const std::string& address() const { return address_; }
  double metric(int replica, const std::string& name) const {
    return metric_of(read_file(folder / fmt::format("replica{}.log", replica)), name);
  }

  /// One of redis, replica1, replica2 and haproxy.
  void kill(const std::string& name, int signal = SIGKILL) const {
    ::kill(std::stoi(read_file(folder / (name + ".pid"))), signal);
  }

  Outcome edit(const Command& words) const {
    return run(Command{"sightline", "edit", address_, "--token-file", folder / "admin.token"} +
               words);
  }

  const TempFolder folder;
  const std::string redis_port = free_port();

 private:
  Process script_;
  std::string address_;
};

}  // namespace sightline
