#pragma once

#include "server/streaming/budget/ledger.h"
#include "server/streaming/plan/cell.h"

namespace sightline {

/// Chooses how far down the tree of groups one client's sets go: as far as its tolerance asks, or
/// as its budget allows.
class CutChooser {
 public:
  /// The tolerance is as in Hello.
  CutChooser(const Snapshot& city, double tolerance_radians);

  /// Both are zero if it gets no groups.
  double wanted_radians() const { return wanted_; }
  double radians() const { return radians_; }

  void set_wanted(double tolerance_radians);

  /// The client says where it looks. From now on, cuts above the roofs are coarser all round.
  void leave_detail_to_a_focus() { has_gaze_ = true; }

  Cut cut_for(const Viewcell& cell) const { return cut_at(radians_, cell); }
  Cut cut_at(double tolerance_radians, const Viewcell& cell) const;
  /// For a reserve, and for a walker's first view of a scan. Only a scan is coarser in it: other
  /// cities' groups hide less than their houses, and would save no bytes.
  Cut stopgap_for(const Viewcell& cell) const;

  /// Weighs the set of the eye's cell, if that is new. Returns whether the cut has changed.
  bool fit_to_budget(const Cell& own, const Ledger& ledger);

 private:
  Ground ground_;
  bool has_scan_;
  bool has_gaze_ = false;
  double wanted_ = 0;
  double radians_ = 0;
  Pvs weighed_;
  Viewcell weighed_box_;
};

}  // namespace sightline
