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
  /// It is coarser than was asked for.
  bool is_preview = false;
  /// As in common/geometry/wall_set.h. Only an ε-set has any.
  IdSet walls;
  /// It has a scan fine where the eye looks.
  bool is_focus = false;
  /// Such a set that edits have overtaken holds nowhere.
  bool is_outdated = false;

  bool is_complete() const { return missing == 0; }
  bool holds_at(const Vec3& eye) const {
    if (is_outdated) return false;
    return region.contains(eye) && (!neighbourhood || neighbourhood->contains(eye));
  }
};

/// Which sets and pieces a client has. It mirrors the server's account, and forgets only what the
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
  /// The nodes whose bases are held: objects and groups.
  const IdBitmap& objects() const { return objects_; }
  /// Those of which more than the base is held, and textures.
  const IdBitmap& details() const { return details_; }
  const Refinements& refinements() const { return refinements_; }
  bool awaits_detail() const { return awaits_detail_; }
  /// The size that an atlas should have.
  std::uint64_t texture_room_bytes() const { return resume_ ? resume_->texture_room_bytes : 0; }

  /// The best picture there is while no set is complete at `eye`: every held object, and the held
  /// groups of the set that comes nearest.
  IdSet all_to_draw(const Vec3& eye) const;

  /// What to tell the next server. Nothing before the first Welcome.
  std::optional<Resume> report() const;
  /// And then, if it accepts that.
  std::vector<Inventory> inventory() const;

  /// Of the sets that hold at `eye`, the one that lacks the fewest nodes; of those a focus, or one
  /// that is no preview, and then the smallest; or null. Valid until the next update.
  const VisibleSet* best_set_at(const Vec3& eye) const;

  /// The newest cell that contains `eye`, a preview only for want of another; or null.
  const VisibleSet* cell_at(const Vec3& eye) const;

  /// The best set, but null unless it is complete.
  const VisibleSet* complete_set_at(const Vec3& eye) const;

 private:
  void add(const CellSet& set);
  void add(const InstantSet& set);
  void add(ObjectId id);
  void add_refinement(const Delivery& delivery);
  void release(const Release& release);
  void forget_instant_sets();
  std::size_t count_missing(const IdSet& ids) const;

  std::vector<VisibleSet> sets_;  // The ε-sets, then the cells.
  std::size_t instant_count_ = 0;
  IdBitmap objects_;
  IdBitmap details_;
  Refinements refinements_;
  bool awaits_detail_ = false;
  bool is_focus_outdated_ = false;
  /// Without the handles.
  std::optional<Resume> resume_;
};

}  // namespace sightline
