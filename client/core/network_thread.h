#pragma once

#include <memory>
#include <optional>

#include "client/core/connection.h"

namespace sightline {

/// A Connection on a thread of its own, so that its user neither waits for the network nor decodes.
class NetworkThread {
 public:
  explicit NetworkThread(const ConnectionSettings& settings);
  ~NetworkThread();
  NetworkThread(const NetworkThread&) = delete;
  NetworkThread& operator=(const NetworkThread&) = delete;

  void send(const Request& request);

  /// The oldest update not yet taken, if there is one or it comes within `patience`.
  std::optional<Update> take(Clock::duration patience = {});

  /// The memory of those not yet taken.
  std::uint64_t waiting_bytes() const;

 private:
  struct Shared;
  std::unique_ptr<Shared> shared_;
};

}  // namespace sightline
