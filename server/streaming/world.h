#pragma once

#include <string>

#include "server/streaming/cache/piece_store.h"
#include "server/streaming/compute/pvs_service.h"
#include "server/streaming/snapshot.h"

namespace sightline {

class Directory;

/// What all sessions share.
struct World {
  /// When it is replaced, every session must be refreshed before anything else.
  std::shared_ptr<const Snapshot> snapshot;
  std::string culling;
  /// For whatever takes long: sets and tours.
  Scheduler& workers;
  PvsService& visibility;
  PieceStore& pieces;
  bool offers_instant = false;
  /// Null if there is no file, and so no question can be answered.
  Directory* places = nullptr;
  Clock::duration heartbeat = std::chrono::seconds(3);
  /// The memory for the sets that sessions hold, to be shared equally.
  std::size_t set_bytes = policy::kSetBytes;
  std::size_t clients = 0;
  /// Set if the engine can miss objects.
  std::optional<double> pixel_error;
  std::string engine;

  const Scene& scene() const { return snapshot->scene(); }
};

}  // namespace sightline
