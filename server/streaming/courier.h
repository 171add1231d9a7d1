#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/streaming/client_memory.h"
#include "server/streaming/world.h"

namespace sightline {

/// A serialised wire::ServerMessage, if there is anything to say.
using Outgoing = std::optional<std::string>;

/// A set that the client has been told of, on its way there.
struct Consignment {
  /// Null until then.
  Pvs ids;
  /// What the client may still lack, nearest last; nothing until it has been worked out.
  std::optional<std::vector<ObjectId>> unsent;

  bool is_delivered() const { return unsent && unsent->empty(); }
};

/// Gets objects to one client: none twice, and never more than its budget.
class Courier {
 public:
  Courier(const World& world, std::uint64_t budget_bytes)
      : world_(world), memory_(world.scene, budget_bytes) {}

  /// The next objects of `consignment`, nearest to `eye` first. Nothing when they have all gone, or
  /// when the next does not fit.
  Outgoing send(Consignment& consignment, const Vec3& eye, std::size_t batch_bytes);

  /// Releases objects that are in none of the `kept` sets, to make room for the rest of
  /// `consignment`. Nothing if there are none.
  Outgoing make_room(Consignment& consignment, const Vec3& eye, std::span<const IdSet* const> kept);

  /// Throws Error, for the user, if `ids` could never be held at once.
  void require_fit(const IdSet& ids) const;

 private:
  const World& world_;
  ClientMemory memory_;
};

}  // namespace sightline
