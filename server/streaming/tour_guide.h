#pragma once

#include "server/streaming/outgoing.h"
#include "server/streaming/world.h"

namespace sightline {

/// Answers one client's requests for tours and open places. The search runs on a worker.
class TourGuide {
 public:
  TourGuide(const World& world, Usage usage, std::function<void()> wake)
      : world_(world), usage_(std::move(usage)), wake_(std::move(wake)) {}

  /// Replaces any request that is still waiting. Throws Error if it is out of range.
  void ask(const wire::TourRequest& request);

  /// The answer, once it is ready.
  Outgoing answer();

 private:
  const World& world_;
  Usage usage_;
  std::function<void()> wake_;
  std::optional<Future<std::string>> search_;
};

}  // namespace sightline
