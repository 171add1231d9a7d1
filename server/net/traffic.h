#pragma once

#include <cstdint>

namespace sightline {

/// Totals over all connections, since the server started.
struct Traffic {
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  std::uint64_t dismissed = 0;
};

}  // namespace sightline
