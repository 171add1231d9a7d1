#pragma once

#include <optional>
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
  Timing timing;
  /// Set for an ε-set, which holds only in this part of `region`.
  std::optional<Neighbourhood> neighbourhood;

  bool is_complete() const { return missing == 0; }
  bool holds_at(const Vec3& eye) const {
    return neighbourhood ? neighbourhood->contains(eye) : region.contains(eye);
  }
};

/// Which sets and objects a client has. It mirrors the server's account, and forgets only what the
/// server releases.
class Holdings {
 public:
  /// Throws Error if the update contradicts what came before.
  void apply(const Update& update);

  std::span<const VisibleSet> cells() const { return std::span(sets_).subspan(instant_count_); }
  /// The last few ε-sets, the newest first.
  std::span<const VisibleSet> instant_sets() const {
    return std::span(sets_).first(instant_count_);
  }
  const IdBitmap& objects() const { return objects_; }
  /// Those held in their full form as well as their coarse one.
  const IdBitmap& details() const { return details_; }
  bool awaits_detail() const { return awaits_detail_; }

  /// What to tell the next server. Nothing before the first Welcome.
  std::optional<Resume> report() const;

  /// Of the sets that hold at `eye`, the one that lacks the fewest objects, and of those the
  /// smallest; or null. Valid until the next update.
  const VisibleSet* best_set_at(const Vec3& eye) const;

  /// The newest cell that contains `eye`, or null.
  const VisibleSet* cell_at(const Vec3& eye) const;

  /// The best set, but null unless it is complete.
  const VisibleSet* complete_set_at(const Vec3& eye) const;

 private:
  void add(const CellSet& set);
  void add(const InstantSet& set);
  void add(ObjectId id);
  void add_detail(ObjectId id);
  void release(const Release& release);
  void take_up(const Revision& revision);
  std::size_t count_missing(const IdSet& ids) const;

  std::vector<VisibleSet> sets_;  // The ε-sets, then the cells.
  std::size_t instant_count_ = 0;
  IdBitmap objects_;
  IdBitmap details_;
  bool awaits_detail_ = false;
  std::optional<Revision> revision_;
};

}  // namespace sightline
