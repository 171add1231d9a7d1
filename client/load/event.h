#pragma once

#include <optional>
#include <string>

#include "client/core/lag_meter.h"
#include "common/geometry/geometry.h"

namespace sightline {

/// Something that happened to a simulated client. One that lasts is told when it is over.
struct Event {
  enum class Kind { kJoin, kFirstView, kCrossing, kLag, kBlur, kReconnection, kLeave };

  Kind kind = Kind::kJoin;
  /// These are of its beginning. A client has no place until it has a route.
  Time time;
  std::optional<Vec3> place;
  double cell_size_m = 0;

  Clock::duration duration{};
  std::string cause;
  /// Of lag: its duration, by cause.
  LagTimes lag;
  /// Received since the client's event before, so that they add up; and while it lasted.
  std::uint64_t bytes = 0;
  std::uint64_t bytes_during = 0;
};

}  // namespace sightline
