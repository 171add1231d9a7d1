#pragma once

#include <cstdint>

namespace sightline {

/// Over the connections of one network thread.
struct Traffic {
  /// Those that are open now: walkers, and those that have yet to say what they are.
  std::size_t walkers = 0;
  std::size_t handshakes = 0;
  /// Since the server started.
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  std::uint64_t dismissed = 0;
  std::uint64_t turned_away = 0;
};

}  // namespace sightline
