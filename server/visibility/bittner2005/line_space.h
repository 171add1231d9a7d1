// The subdivision of line space (Bittner, Wonka and Wimmer 2005, section 4): a BSP tree whose
// leaves are funnels, each with the sequence of occluders that all its lines meet.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "server/visibility/bittner2005/stabbing.h"

namespace sightline {

class LineSpace {
 public:
  /// Forgets all occluders, and starts on the lines that leave an edge of this length.
  void reset(double eye_length);

  /// Splits the funnels in which the wall may show, and adds it to their sequences.
  void insert(const WallTop& wall);

  /// Conservative, by the quick cases alone.
  bool may_show(const WallTop& target) const;

  /// Exact. Offers one line from each funnel in which the target shows, until `accept` takes one.
  bool find_line(const WallTop& target, const std::function<bool(const Vec2&)>& accept) const;

 private:
  struct Node {
    HalfPlane cut;
    /// The child inside the cut, with the other after it; zero for a leaf.
    std::uint32_t first_child = 0;
    boost::container::small_vector<const WallTop*, 4> occluders;
    /// Every line beneath the node is blocked up to this slope, within this distance.
    double blocked_slope = -kInfinity;
    double blocked_within = 0;

    bool hides(const WallTop& wall) const {
      return wall.greatest_slope() <= blocked_slope && wall.nearest() >= blocked_within;
    }
    bool hides(const WallTop& wall, const Funnel& funnel) const;
  };

  Funnel lines_to(const WallTop& wall) const;
  void insert(std::uint32_t index, const WallTop& wall, const Funnel& part);
  void insert_in_leaf(std::uint32_t index, const WallTop& wall);
  void refresh(std::uint32_t index);

  template <typename Visit>
  bool any_leaf(std::uint32_t index, const WallTop& target, const Funnel& part,
                const Visit& visit) const;

  Funnel all_lines_;
  std::vector<Node> nodes_;
  std::vector<Funnel> funnels_;  // For each node; kept up for leaves only.
  std::deque<WallTop> walls_;
};

}  // namespace sightline
