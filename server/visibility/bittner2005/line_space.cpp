#include "server/visibility/bittner2005/line_space.h"

#include <algorithm>

namespace sightline {

bool LineSpace::Node::hides(const WallTop& wall, const Funnel& funnel) const {
  return std::ranges::any_of(
      occluders, [&](const WallTop* occluder) { return wall.is_behind(*occluder, funnel); });
}

void LineSpace::reset(double eye_length) {
  // Steeper lines run within 0.006° of the eye's own edge.
  constexpr double kSteepest = 1e4;
  all_lines_ = Funnel({{0, -kSteepest}, {eye_length, kSteepest}});
  nodes_.assign(1, {});
  funnels_.assign(1, all_lines_);
  walls_.clear();
}

Funnel LineSpace::lines_to(const WallTop& wall) const {
  return all_lines_.clipped(wall.lines()[0]).clipped(wall.lines()[1]);
}

void LineSpace::insert(const WallTop& wall) {
  if (const Funnel part = lines_to(wall); !part.empty()) insert(0, walls_.emplace_back(wall), part);
}

void LineSpace::insert(std::uint32_t index, const WallTop& wall, const Funnel& part) {
  if (nodes_[index].hides(wall)) return;
  const std::uint32_t child = nodes_[index].first_child;
  if (child == 0) {
    if (!nodes_[index].hides(wall, part)) insert_in_leaf(index, wall);
    return;
  }
  Funnel inside;
  Funnel outside;
  if (const Funnel::Side side = part.split(nodes_[index].cut, inside, outside);
      side == Funnel::Side::kBoth) {
    insert(child, wall, inside);
    insert(child + 1, wall, outside);
  } else {
    insert(side == Funnel::Side::kInside ? child : child + 1, wall, part);
  }
  refresh(index);
}

void LineSpace::insert_in_leaf(std::uint32_t index, const WallTop& wall) {
  for (const HalfPlane& cut : wall.lines()) {
    Funnel inside;
    Funnel outside;
    const Funnel::Side side = funnels_[index].split(cut, inside, outside);
    if (side == Funnel::Side::kOutside) return;
    if (side == Funnel::Side::kInside) continue;
    const auto child = static_cast<std::uint32_t>(nodes_.size());
    nodes_.insert(nodes_.end(), 2, Node(nodes_[index]));
    nodes_[index].cut = cut;
    nodes_[index].first_child = child;
    funnels_.push_back(std::move(inside));
    funnels_.push_back(std::move(outside));
    insert_in_leaf(child, wall);
    return refresh(index);
  }
  Node& leaf = nodes_[index];
  // A wall that came out of order may hide some that are here already.
  const auto hidden = [&](const WallTop* other) { return other->is_behind(wall, funnels_[index]); };
  leaf.occluders.erase(std::remove_if(leaf.occluders.begin(), leaf.occluders.end(), hidden),
                       leaf.occluders.end());
  leaf.occluders.push_back(&wall);
  if (wall.least_slope() > leaf.blocked_slope) {
    leaf.blocked_slope = wall.least_slope();
    leaf.blocked_within = wall.furthest();
  }
}

void LineSpace::refresh(std::uint32_t index) {
  Node& node = nodes_[index];
  const Node& a = nodes_[node.first_child];
  const Node& b = nodes_[node.first_child + 1];
  node.blocked_slope = std::min(a.blocked_slope, b.blocked_slope);
  node.blocked_within = std::max(a.blocked_within, b.blocked_within);
}

template <typename Visit>
bool LineSpace::any_leaf(std::uint32_t index, const WallTop& target, const Funnel& part,
                         const Visit& visit) const {
  for (;;) {
    const Node& node = nodes_[index];
    if (node.hides(target)) return false;
    if (node.first_child == 0) return !node.hides(target, part) && visit(node, part);
    Funnel inside;
    Funnel outside;
    const Funnel::Side side = part.split(node.cut, inside, outside);
    if (side == Funnel::Side::kBoth) {
      return any_leaf(node.first_child, target, inside, visit) ||
             any_leaf(node.first_child + 1, target, outside, visit);
    }
    index = node.first_child + (side == Funnel::Side::kInside ? 0 : 1);
  }
}

bool LineSpace::may_show(const WallTop& target) const {
  const Funnel part = lines_to(target);
  return !part.empty() &&
         any_leaf(0, target, part, [](const Node&, const Funnel&) { return true; });
}

bool LineSpace::find_line(const WallTop& target,
                          const std::function<bool(const Vec2&)>& accept) const {
  const Funnel part = lines_to(target);
  return !part.empty() && any_leaf(0, target, part, [&](const Node& leaf, const Funnel& funnel) {
    const std::optional<Vec2> line =
        target.stab(funnel, {leaf.occluders.data(), leaf.occluders.size()});
    return line && accept(*line);
  });
}

}  // namespace sightline
