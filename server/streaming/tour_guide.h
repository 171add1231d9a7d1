#pragma once

#include "server/streaming/outgoing.h"
#include "server/streaming/world.h"

namespace sightline {

/// Answers one client's requests for tours and open places. The search runs on a worker.
class TourGuide {
 public:
  TourGuide(const World& world, Account account, std::function<void()> wake)
      : world_(world), account_(std::move(account)), wake_(std::move(wake)) {}

  /// Replaces any request that is still waiting. Throws Error if it is out of range.
  void ask(const wire::TourRequest& request);

  /// The answer, once it is ready.
  Outgoing answer();

 private:
  const World& world_;
  Account account_;
  std::function<void()> wake_;
  std::optional<Future<std::string>> search_;
};

}  // namespace sightline
