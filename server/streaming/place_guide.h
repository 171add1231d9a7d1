#pragma once

#include <array>

#include "common/place.h"
#include "server/streaming/outgoing.h"
#include "server/streaming/world.h"

namespace sightline {

/// Answers one client's questions about places. The work is done on a worker.
class PlaceGuide {
 public:
  PlaceGuide(const World& world, Usage usage, std::function<void()> wake)
      : world_(world), usage_(std::move(usage)), wake_(std::move(wake)) {}

  /// Replaces any question on that topic that is still waiting. Throws Error if it is out of range.
  void ask(const wire::Question& packed);

  /// One that is ready, unless it is a map.
  Outgoing answer();

  /// The next part of a map, for when there is nothing more urgent.
  Outgoing map_part();

 private:
  /// Serialised, and the last first.
  using Messages = std::vector<std::string>;

  const World& world_;
  Usage usage_;
  std::function<void()> wake_;
  std::array<std::unique_ptr<Future<Messages>>, kTopicCount> futures_;
  Messages map_parts_;
};

}  // namespace sightline
