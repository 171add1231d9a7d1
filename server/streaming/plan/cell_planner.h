#pragma once

#include <optional>
#include <vector>

#include "common/geometry/course.h"
#include "common/geometry/viewcell_grid.h"
#include "server/model/landscape.h"
#include "server/streaming/send/send_window.h"

namespace sightline {

struct Motion {
  Vec3 eye{0};
  Vec3 velocity{0};
  bool is_flying = false;
  /// A walker then climbs and descends from cell to cell, as a flier does.
  bool is_near_a_bridge = false;
  /// If the client has promised to report before it leaves that.
  std::optional<Course> course;
};

/// Chooses the cells that a client should hold and, unless the client has fixed it, their size.
///
/// Small cells mean few bytes, but they are also all the warning that the server gets: the next
/// cell's objects must arrive while this one is crossed. So the size is the smallest that takes
/// longer to cross than a burst of new objects takes to send.
class CellPlanner {
 public:
  /// A `cell_size_m` of 0 leaves the size to the planner.
  CellPlanner(double cell_size_m, double speed_m_per_s, const Ground& ground,
              bool is_in_full = false);

  double cell_size_m() const { return grid_.cell_size_m(); }

  Viewcell cell_at(const Motion& motion) const;

  struct Conditions {
    std::optional<LinkEstimate> link;
    /// A set costs about the same for each metre walked, whatever its size. But larger cells are
    /// shared by more clients, so a crowded or busy server needs them.
    double clients_per_worker = 0;
    bool is_swamped = false;
    bool is_resumed = false;
    /// As that of a scan is, beside its detail.
    bool is_reserve_cheap = false;
  };

  /// Returns whether the size changed, or the reserve grew much. The size grows at once, and
  /// shrinks only after a while.
  bool adapt(const Motion& motion, const Conditions& conditions, Time now);

  /// Whether the cells are larger than this client needs, for the server's sake.
  bool is_crowded() const { return own_size_m_ < cell_size_m(); }

  /// The eye's cell; then, by the time it would take to reach them, its neighbours (above and below
  /// too, in flight) and the cells that lie in the next few seconds of travel. In a crowd, or
  /// beside a known course, neighbours are left out while there would be time to fetch them.
  std::vector<Viewcell> plan(const Motion& motion) const;

  /// Cells to go on with if the link fails, the soonest to be reached first. Small cells give
  /// little warning, and so could not ride out a mobile network's dead spots as large ones do.
  /// There are none at a fixed size.
  std::vector<Viewcell> reserve(const Motion& motion, const Rect& city,
                                const Landscape& landscape) const;

 private:
  double reserve_seconds(const Motion& motion, const Conditions& conditions, Time now);
  Viewcell fitted(Viewcell cell, double z, const Motion& motion) const;

  bool is_automatic_;
  double expected_speed_;
  double burst_bytes_;
  Ground ground_;
  ViewcellGrid grid_;
  /// What the size would be without the crowd.
  double own_size_m_ = kInfinity;
  /// How far from a course the cells are needed.
  double warning_m_ = kInfinity;
  /// How far the reserve reaches all round.
  double reserve_m_ = 0;
  bool has_been_fast_ = false;
  std::optional<Time> resumed_at_;
  std::optional<Time> last_justified_;
};

}  // namespace sightline
