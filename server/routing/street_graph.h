#pragma once

#include <boost/container/small_vector.hpp>

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "server/model/scene.h"

namespace sightline {

/// How far a tour stays from every wall.
constexpr double kTourClearanceM = 0.7;

struct StreetNode {
  Vec3 ground;
  boost::container::small_vector<std::uint32_t, 4> links;
};

/// The part of a street network that is good for touring: clear of the buildings, connected, and
/// without dead ends unless it has nothing else. Streets join where they have a point in common.
/// Copies share all that they can.
class StreetGraph {
 public:
  StreetGraph(const Scene& scene, std::span<const Path> streets, const Vec2& middle);

  /// For a scene that differs only within `area`. It looks at the streets there, and leaves the
  /// linking of them all to the next who asks for nodes.
  void mend(const Scene& scene, const Rect& area);

  /// Every node has a link; there are no nodes if no street can be walked. From any thread.
  const std::vector<StreetNode>& nodes() const { return linked().nodes; }
  /// The nearest to `middle`.
  std::uint32_t middle_node() const { return linked().middle_node; }

 private:
  struct Point {
    Vec3 ground;
    /// The same for all points that are the same in plan.
    std::uint32_t place = 0;
    bool is_first_of_street = false;
  };
  struct Linked {
    std::once_flag once;
    std::vector<StreetNode> nodes;
    std::uint32_t middle_node = 0;
  };

  static std::vector<Point> points_of(std::span<const Path> streets);
  std::vector<StreetNode> all_links() const;
  const Linked& linked() const;

  Vec2 middle_;
  std::shared_ptr<const std::vector<Point>> points_;
  /// For each point, whether it can be reached from the one before.
  std::vector<bool> is_reached_;
  std::shared_ptr<Linked> linked_ = std::make_shared<Linked>();
};

}  // namespace sightline
