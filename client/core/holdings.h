#pragma once

#include <span>
#include <vector>

#include "client/core/messages.h"

namespace sightline {

/// All that can be seen from a region.
struct VisibleSet {
  std::uint32_t handle = 0;
  Box region;
  IdSet ids;
  /// How many of them have yet to arrive.
  std::size_t missing = 0;

  bool is_complete() const { return missing == 0; }
};

/// Which sets and objects a client has. It mirrors the server's account, and forgets only what the
/// server releases.
class Holdings {
 public:
  /// Throws Error if the update contradicts what came before.
  void apply(const Update& update);

  std::span<const VisibleSet> cells() const { return cells_; }
  const IdBitmap& objects() const { return objects_; }

  /// The smallest complete set that is valid at `eye`, or null. Valid until the next update.
  const VisibleSet* complete_set_at(const Vec3& eye) const;

 private:
  void add(const CellSet& set);
  void add(ObjectId id);
  void release(const Release& release);

  std::vector<VisibleSet> cells_;
  IdBitmap objects_;
};

}  // namespace sightline
