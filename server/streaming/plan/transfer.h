#pragma once

#include <optional>

#include "server/streaming/compute/pvs_service.h"

namespace sightline {

/// The nodes of a set that the client has been told of, on their way there.
struct Transfer {
  /// Null until then.
  Pvs ids;
  /// What the client may still lack, nearest last; nothing until it has been worked out.
  std::optional<std::vector<ObjectId>> unsent;

  bool is_done() const { return unsent && unsent->empty(); }
  /// The rest is not to be sent.
  void abandon() { unsent.emplace(); }
};

}  // namespace sightline
