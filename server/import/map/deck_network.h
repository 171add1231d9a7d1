// The bridges of a map, and the ramps that lead up to them, as one graph.
#pragma once

#include <map>
#include <span>

#include "server/import/map/deck_heights.h"
#include "server/import/map/ground_tags.h"
#include "server/model/landscape.h"

namespace sightline {

class DeckNetwork {
 public:
  /// A way that is a bridge, or the piece of one that leads up to a bridge.
  struct Run {
    const Way* way = nullptr;
    std::vector<std::uint32_t> nodes;
  };

  /// The ways must outlive this. A bridge that ends far out in the `waters` has been cut off there.
  DeckNetwork(std::span<const Way> ways, const Ground& ground, const Landscape& waters);

  /// The nodes along a segment of a way, with both its ends, if it is on a deck; otherwise none.
  std::vector<std::uint32_t> nodes_between(const Vec2& from, const Vec2& to) const;

  std::vector<DeckNode> nodes;
  std::vector<Run> runs;

 private:
  using Place = std::pair<double, double>;
  /// A segment of a way on the ground, seen from one end.
  struct Exit {
    const Way* way;
    Vec2 to;
  };

  std::uint32_t node_at(const Vec2& p);
  /// Adds a segment to the last run. False if the network has it already.
  bool extend_run(const Vec2& from, const Vec2& to);
  /// Those that must meet a deck of this width at its own level: not the narrow ones.
  std::vector<Exit> exits_at(const Vec2& p, double width) const;
  /// Returns its nodes, from the abutment on.
  std::vector<std::uint32_t> add_ramp(std::uint32_t abutment, Exit exit);
  void fill_brink(std::span<const std::uint32_t> ramp);

  Ground ground_;
  std::map<Place, std::uint32_t> corners_;
  std::multimap<Place, Exit> exits_;
  std::map<std::pair<Place, Place>, std::vector<std::uint32_t>> segments_;
};

}  // namespace sightline
