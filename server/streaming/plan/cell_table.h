#pragma once

#include "proto/wire.h"
#include "server/streaming/outgoing.h"
#include "server/streaming/plan/cell.h"
#include "server/streaming/plan/cut_chooser.h"

namespace sightline {

/// The cells of one client, and the messages that keep the client's own list in step. It does not
/// choose what is sent when.
class CellTable {
 public:
  explicit CellTable(bool sends_timings) : sends_timings_(sends_timings) {}

  /// Most urgent first; the first has the eye.
  std::span<Cell> planned() { return std::span(planned_).first(ordinary_count_); }
  std::span<const Cell> planned() const { return std::span(planned_).first(ordinary_count_); }
  /// As CellPlanner::reserve().
  std::span<Cell> reserve() { return std::span(planned_).subspan(ordinary_count_); }
  std::span<const Cell> reserve() const { return std::span(planned_).subspan(ordinary_count_); }
  Cell& own() { return planned_.front(); }

  /// A coarser set of the eye's cell, to draw until that is complete; mostly null.
  Cell* preview() { return preview_ ? &*preview_ : nullptr; }
  Cell& begin_preview(const Cut& cut);
  void end_preview();

  void inherit(std::uint32_t handle);
  /// There has been an edit since the client got its sets.
  void outdate();

  /// Keeps those that it has, retires the rest, and adds new ones, which have no tickets yet.
  /// Returns whether the eye's cell has changed.
  bool plan(std::span<const Viewcell> boxes, std::span<const Viewcell> reserve,
            const CutChooser& cuts);

  /// Sets that have been computed are out of date.
  void drop_answered_tickets();
  void recheck_all();
  /// The client is about to drop these.
  void forget_in_reserve(const IdSet& nodes);

  bool is_all_announced() const;
  /// Whether the client can draw some cell from `eye`.
  bool serves(const Vec3& eye) const;

  /// The sets of planned cells at this cut that together cover `box`; none if they do not.
  std::vector<const IdSet*> covering_sets(const Box& box, const Cut& cut) const;
  /// Of the cells that are so near to the eye. First that of its own, and then any that it
  /// replaces.
  std::vector<const IdSet*> planned_sets(const Vec3& eye, double within_m) const;
  /// Those that the client has been told of.
  void add_reserve_sets(std::vector<const IdSet*>& sets) const;

  /// Tells the client of the cell's computed set, unless it has that or is busy with an older one.
  /// If it has over `most_retired` retired cells, some of those are released first.
  Outgoing announce(Cell& cell, double wanted_tolerance, std::size_t most_retired, Time now);
  /// Nothing unless it may have one, from this connection or an earlier.
  Outgoing withdraw_focus();
  /// Tells it of a focus, which replaces any that it has `shown`.
  Outgoing announce_focus(const Viewcell& region, const IdSet& ids, const IdSet* shown,
                          double coarser_tolerance_radians);
  /// Once its transfer is done: releases any set that it replaces.
  static Outgoing complete(Cell& cell);
  /// Those that are spare, and not outdated, stay until the reserve is whole, as the link may fail
  /// before then.
  Outgoing release_retired(bool is_reserve_whole);

 private:
  void retire(Cell cell);
  void put_box(const Viewcell& box, wire::CellSet& set);
  /// All but the newest `kept` of such retired cells.
  Outgoing release_oldest(const std::function<bool(const Cell&)>& is_such, std::size_t kept);

  bool sends_timings_;
  /// The reserve comes last.
  std::vector<Cell> planned_;
  std::size_t ordinary_count_ = 0;
  std::optional<Cell> preview_;
  /// Oldest first.
  std::vector<Cell> retired_;
  std::uint32_t last_handle_ = 0;
  std::uint32_t focus_handle_ = 0;
  bool may_have_focus_ = false;
  std::optional<Viewcell> last_announced_;
};

}  // namespace sightline
