// Visibility in one shared ray space. Where Koltun et al. (2001) draw the occluders again for every
// node's shaft, this draws each once: a front sweeps away from the region, testing what it reaches
// against all that it has passed.
#pragma once

#include <functional>
#include <span>

#include "common/checkpoint.h"
#include "common/clock.h"
#include "server/scene/scene.h"

namespace sightline {

/// A line of points, each with its height, under which everything is solid and opaque. A closed
/// crest repeats its first point.
using Crest = std::span<const Vec3>;

/// Takes the crests of an object.
class CrestSink {
 public:
  virtual void add(Crest crest) = 0;

  /// Whether the rays now being swept could slip between two houses that share this wall, and the
  /// other house has not closed the seam already.
  virtual bool leaks_through(const PartyWall& wall) const = 0;

 protected:
  ~CrestSink() = default;
};

struct SweepSettings {
  /// The size of a pixel: how many slopes each eighth of the compass has, a multiple of 16, and how
  /// far apart parallel lines are.
  int rows = 0;
  double column_width_m = 0;

  /// Gives the crests of a node that has proved visible, once for each octant that it is in.
  std::function<void(ObjectId id, CrestSink& sink)> crests_of;

  /// After this no more occluders are added: the answer comes sooner, and is larger.
  Time deadline = Time::max();
  Checkpoint checkpoint;

  /// Below 1, the front moves in shorter steps.
  double step_scale = 1;

  Cut cut;

  /// Gives the sides that may be seen, as in server/scene/side.h, in place of the nodes.
  bool finds_sides = false;
};

/// Conservative: a node of the cut is left out only if every segment from `region` to its envelope
/// passes under a crest. The work follows what is visible, not the size of the scene.
IdSet sweep(const Scene& scene, const Box& region, const SweepSettings& settings);

/// The region grows by this much on every side, which outweighs rounding and gives a point a size.
constexpr double kSweepPaddingM = 1e-3;

}  // namespace sightline
