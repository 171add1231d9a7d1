#pragma once

#include "server/streaming/budget/ledger.h"
#include "server/streaming/outgoing.h"

namespace sightline {

void add_solids(const Object& object, wire::NearSolids::Object& message);

/// Gives one client the solids that its walker must not pass through.
class SolidQueue {
 public:
  /// Those of held objects that are within `reach_m` of `eye` in plan, or most of that.
  Outgoing next(const Scene& scene, const Ledger& ledger, const Vec2& eye, double reach_m,
                std::size_t batch_bytes);

  /// A scan is mostly drawn as patches, which are not fit to walk on. So the obstacles and the
  /// ground of its objects go whether those are held or not, and are taken back when left behind.
  Outgoing next_of_scan(const Snapshot& city, const Vec3& eye, double reach_m);

  /// The city has changed, or the client has dropped these nodes.
  void forget(const IdSet& nodes);

 private:
  IdBitmap sent_;
  /// Near `centre_`, and not sent; mostly because they are not held.
  std::vector<ObjectId> waiting_;
  Vec2 centre_{kInfinity};
  double reach_m_ = 0;
  /// How many nodes were held when none of those was.
  std::size_t checked_with_ = 0;

  IdBitmap sent_of_scan_;
  Vec3 scan_centre_{kInfinity};
};

}  // namespace sightline
