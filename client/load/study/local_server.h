#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "common/net/address.h"

namespace sightline {

/// A sightline-server, from beside this program, on a free port of loopback. It ends with this.
class LocalServer {
 public:
  /// Waits until it is ready. Throws Error, with the server's own complaint.
  LocalServer(std::vector<std::string> arguments, bool uses_web_socket);
  ~LocalServer();
  LocalServer(const LocalServer&) = delete;
  LocalServer& operator=(const LocalServer&) = delete;

  const Address& address() const { return address_; }

 private:
  std::string log() const;

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> log_;
  pid_t id_ = 0;
  Address address_;
};

}  // namespace sightline
