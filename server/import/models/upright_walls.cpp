#include "server/import/models/upright_walls.h"

#include <algorithm>
#include <functional>
#include <unordered_map>

#include "common/geometry/convex.h"

namespace sightline {
namespace {

/// The ends of a span are on the grid and so off the plane as well, which takes the rest of
/// kWallToleranceM.
constexpr double kThicknessM = 0.0015;
constexpr double kLowestWallM = 1;

Vec2 in_plan(const GridPoint& p) {
  return to_metres(p);
}

/// The ends of its longest side in plan.
std::array<Vec2, 2> reach_of(const GridTriangle& t) {
  const auto length = [&](int side) {
    return glm::distance(in_plan(t[side]), in_plan(t[(side + 1) % 3]));
  };
  const int side = std::ranges::max(std::array{0, 1, 2}, {}, length);
  return {in_plan(t[side]), in_plan(t[(side + 1) % 3])};
}

bool lies_in(const GridTriangle& t, const Line& line) {
  return std::ranges::all_of(
      t, [&](const GridPoint& p) { return std::abs(line.distance(in_plan(p))) <= kThicknessM; });
}

std::vector<GridTriangle> upright_triangles(const Mesh& mesh) {
  std::vector<GridTriangle> upright;
  for (std::size_t index = 0; index < mesh.triangle_count(); ++index) {
    GridTriangle t;
    bool is_clear = false;
    for (int i = 0; i < 3; ++i) {
      t[i] = mesh.corner(index, i).position;
      is_clear = is_clear || mesh.corner(index, i).paint.material == Material::kClearSheet;
    }
    const auto [from, to] = reach_of(t);
    if (!is_clear && from != to && lies_in(t, Line::through(from, to))) upright.push_back(t);
  }
  return upright;
}

/// Triangles in one vertical plane, seen from its side: x runs along `line`, and y is the height.
class Panel {
 public:
  explicit Panel(const Line& line) : line_(line) {}

  /// Whichever way it faces, it is counted anticlockwise.
  void add(const GridTriangle& t) {
    const bool is_clockwise = cross(flat(t[1]) - flat(t[0]), flat(t[2]) - flat(t[0])) < 0;
    for (int side = 0; side < 3; ++side) {
      const GridEdge edge = edge_of(t, side);
      outline_[edge] += (edge[0] == t[side]) != is_clockwise ? 1 : -1;
    }
  }

  /// A sliver has too little area to say which way it runs, so it takes the place of the open edges
  /// beside it.
  void stitch(std::vector<GridTriangle>& slivers) {
    std::erase_if(outline_, [](const auto& entry) { return entry.second == 0; });
    std::vector<GridEdge> open;
    for (const auto& [edge, count] : outline_) open.push_back(edge);
    std::ranges::sort(open, {}, [](const GridEdge& e) {
      return std::tuple(e[0].x, e[0].y, e[0].z, e[1].x, e[1].y, e[1].z);
    });
    std::vector<int> counts(open.size());
    std::ranges::transform(open, counts.begin(),
                           [&](const GridEdge& edge) { return outline_[edge]; });
    for (const auto& [t, along] : slivers_for(open)) {
      for (int side = 0; side < 3; ++side)
        outline_[edge_of(t, side)] +=
            edge_of(t, side)[0] == t[side] ? counts[along] : -counts[along];
      slivers.push_back(t);
    }
    std::erase_if(outline_, [](const auto& entry) { return entry.second == 0; });
  }

  void add_walls(const std::function<bool(const Vec3&)>& is_at_ground, const Ground& ground,
                 std::vector<UprightWall>& walls) const {
    std::vector<GridPoint> stops;
    for (const auto& [edge, count] : outline_) stops.insert(stops.end(), edge.begin(), edge.end());
    std::ranges::sort(stops, {},
                      [&](const GridPoint& p) { return std::tuple(flat(p).x, p.x, p.y, p.z); });
    const auto is_above = [](const GridPoint& a, const GridPoint& b) {
      return a.x == b.x && a.y == b.y;
    };
    stops.erase(std::unique(stops.begin(), stops.end(), is_above), stops.end());

    const std::size_t first = walls.size();
    double highest = 0;
    for (std::size_t i = 1; i < stops.size(); ++i) {
      const Vec2 from = in_plan(stops[i - 1]);
      const Vec2 to = in_plan(stops[i]);
      const std::optional<Cover> cover = cover_between(flat(stops[i - 1]).x, flat(stops[i]).x);
      if (!cover || !std::ranges::all_of(cover->foot, is_at_ground) ||
          cover->top < ground.height_at(from) + kLowestWallM)
        continue;
      constexpr double kAlikeM = 0.5;
      highest = std::max(highest, cover->top);
      if (walls.size() == first || walls.back().span.to != from ||
          highest > std::min(walls.back().span.top, cover->top) + kAlikeM)
        walls.push_back({{from, from, highest = cover->top}});
      UprightWall& wall = walls.back();
      wall.span = {wall.span.from, to, std::min(wall.span.top, cover->top)};
      if (wall.feet.empty() || wall.feet.back() != cover->foot) wall.feet.push_back(cover->foot);
    }
    for (UprightWall& wall : std::span(walls).subspan(first)) trim_leaning_ends(wall.span, stops);
  }

 private:
  struct Cover {
    std::array<Vec3, 2> foot;
    double top;
  };

  Vec2 flat(const GridPoint& p) const {
    return {glm::dot(line_.direction, in_plan(p) - line_.point), to_metres(p.z)};
  }

  /// The lowest run of surface between two stops. Going up, an edge that runs to the right begins a
  /// layer, and one that runs to the left ends one.
  std::optional<Cover> cover_between(double left, double right) const {
    struct Crossing {
      Vec2 heights;
      int layers;
      const GridEdge* edge;
    };
    std::vector<Crossing> crossings;
    for (const auto& [edge, count] : outline_) {
      const Vec2 a = flat(edge[0]);
      const Vec2 b = flat(edge[1]);
      if (left < right && std::min(a.x, b.x) <= left && std::max(a.x, b.x) >= right)
        crossings.push_back({a.y + (b.y - a.y) * (Vec2{left, right} - a.x) / (b.x - a.x),
                             a.x < b.x ? count : -count, &edge});
    }
    if (crossings.size() < 2) return std::nullopt;
    const Crossing& lowest = *std::ranges::min_element(
        crossings, {}, [](const Crossing& c) { return c.heights[0] + c.heights[1]; });
    if (lowest.layers <= 0) return std::nullopt;
    double top = kInfinity;
    for (const Crossing& crossing : crossings) {
      if (crossing.layers < 0) top = std::min({top, crossing.heights[0], crossing.heights[1]});
    }
    return Cover{{to_metres((*lowest.edge)[0]), to_metres((*lowest.edge)[1])},

                 std::floor(top * kGridPerMetre + 1e-6) / kGridPerMetre};
  }

  /// Only an edge that is exactly vertical meets the next wall all the way up.
  void trim_leaning_ends(WallSpan& span, std::span<const GridPoint> stops) const {
    const Vec2 inward = 3 * kWallToleranceM * line_.direction;
    for (const auto& [end, step] : {std::pair{&span.from, inward}, {&span.to, -inward}}) {
      const auto is_close = [&, at = *end](const GridPoint& p) {
        return glm::distance(in_plan(p), at) <= 2 * kWallToleranceM;
      };
      if (std::ranges::count_if(stops, is_close) > 1) *end = snap(*end + step);
    }
    if (glm::dot(span.to - span.from, line_.direction) <= 0) span.to = span.from;
  }

  Line line_;
  /// For each edge, how many more triangles run along it than against it.
  std::unordered_map<GridEdge, int, GridEdgeHash> outline_;
};

}  // namespace

UprightWalls find_upright_walls(std::uint32_t model, const Mesh& mesh, const Footing& footing) {
  std::vector<GridTriangle> triangles = upright_triangles(mesh);
  const auto length_of = [](const GridTriangle& t) {
    return glm::distance(reach_of(t)[0], reach_of(t)[1]);
  };
  std::ranges::stable_sort(triangles, std::greater{}, length_of);  // The longest fix a plane best.
  std::unordered_multimap<GridPoint, std::uint32_t, GridPointHash> at_corner;
  for (std::uint32_t i = 0; i < triangles.size(); ++i) {
    for (const GridPoint& p : triangles[i]) at_corner.emplace(GridPoint{p.x, p.y, 0}, i);
  }

  UprightWalls result;
  std::vector<bool> is_taken(triangles.size());
  for (std::uint32_t seed = 0; seed < triangles.size(); ++seed) {
    if (is_taken[seed]) continue;
    const Line line = Line::through(reach_of(triangles[seed])[0], reach_of(triangles[seed])[1]);
    Panel panel(line);
    std::vector<std::uint32_t> members{seed};
    is_taken[seed] = true;
    for (std::size_t i = 0; i < members.size(); ++i) {
      panel.add(triangles[members[i]]);
      for (const GridPoint& p : triangles[members[i]]) {
        for (auto [other, end] = at_corner.equal_range({p.x, p.y, 0}); other != end; ++other) {
          if (is_taken[other->second] || !lies_in(triangles[other->second], line)) continue;
          is_taken[other->second] = true;
          members.push_back(other->second);
        }
      }
    }
    std::vector<GridTriangle> slivers;
    panel.stitch(slivers);
    const std::size_t before = result.walls.size();
    panel.add_walls([&](const Vec3& p) { return footing.is_at_ground(model, p); }, footing.walked(),
                    result.walls);
    if (result.walls.size() > before)
      std::ranges::copy(slivers, std::back_inserter(result.slivers));
  }
  std::erase_if(result.walls,
                [](const UprightWall& wall) { return wall.span.from == wall.span.to; });
  return result;
}

}  // namespace sightline
