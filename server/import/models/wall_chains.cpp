#include "server/import/models/wall_chains.h"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include "common/parallel.h"
#include "server/import/models/model_index.h"
#include "server/import/models/upright_walls.h"

namespace sightline {
namespace {

constexpr double kOverlapM = 6;
constexpr double kAlikeM = 0.7;
constexpr std::size_t kMostWallLevels = 6;

double length_of(const WallSpan& span) {
  return glm::distance(span.from, span.to);
}

/// All the walls of a city, by their ends.
class WallGraph {
 public:
  struct Wall {
    std::uint32_t model;
    const UprightWall* found;

    const WallSpan& span() const { return found->span; }
    bool operator<(const Wall& other) const {
      return std::pair(model, found) < std::pair(other.model, other.found);
    }
  };

  struct Chain {
    /// Out along every branch, and back.
    Ring ring;
    std::set<Wall> walls;
  };

  void add(const Wall& wall) {
    for (const Vec2& end : {wall.span().from, wall.span().to}) at_end_[key_of(end)].push_back(wall);
  }

  /// All that is joined to `seed` and reaches `top`: the whole of its own model's, and some of the
  /// neighbours'.
  Chain chain_from(const Wall& seed, double top) const {
    struct Stop {
      Vec2 place;
      double metres_abroad;
      std::size_t next_wall = 0;
    };
    Chain chain{{seed.span().from}};
    for (std::vector<Stop> path{{seed.span().from, 0}}; !path.empty();) {
      Stop& here = path.back();
      const std::vector<Wall>& walls = at_end_.at(key_of(here.place));
      if (here.next_wall == walls.size()) {
        path.pop_back();
        if (!path.empty()) chain.ring.push_back(path.back().place);
        continue;
      }
      const Wall& wall = walls[here.next_wall++];
      const bool is_own = wall.model == seed.model;
      if (wall.span().top < top || (!is_own && here.metres_abroad > kOverlapM) ||
          !chain.walls.insert(wall).second)
        continue;
      const Vec2 far_end = wall.span().from == here.place ? wall.span().to : wall.span().from;
      chain.ring.push_back(far_end);
      path.push_back({far_end, is_own ? 0 : here.metres_abroad + length_of(wall.span())});
    }
    chain.ring.pop_back();
    // A ring has three corners at the least.
    if (const Ring ends = chain.ring; ends.size() == 2) {
      const Vec2 middle = snap((ends[0] + ends[1]) / 2.0);
      chain.ring = {ends[0], middle, ends[1], middle};
    }
    return chain;
  }

 private:
  static GridPoint key_of(const Vec2& p) { return to_grid(Vec3(p, 0)); }

  std::unordered_map<GridPoint, std::vector<Wall>, GridPointHash> at_end_;
};

/// Whether a solid of the model itself, or of the roof that seals it, is just as good.
bool has_solid_behind(const WallSpan& span, const std::vector<Model>& models, const Scene& index) {
  constexpr double kCloseM = 0.05;
  const Vec2 middle = (span.from + span.to) / 2.0;
  for (const ObjectId id : index.near({middle, middle}, kCloseM)) {
    for (const Occluder& solid : models[index_of(id)].occluders) {
      if (solid.top < span.top - kAlikeM) continue;
      bool is_behind = contains(solid.footprint, middle);
      for_each_edge(solid.footprint, [&](const Vec2& a, const Vec2& b) {
        is_behind = is_behind || glm::distance(middle, closest_on_segment(middle, a, b)) < kCloseM;
      });
      if (is_behind) return true;
    }
  }
  return false;
}

/// The heights that the most wall ends at, each the lowest of some that are alike.
std::vector<double> levels_of(std::vector<WallGraph::Wall> walls) {
  std::ranges::sort(walls, {}, [](const WallGraph::Wall& wall) { return wall.span().top; });
  std::vector<std::pair<double, double>> levels;  // A length, and its height.
  for (const WallGraph::Wall& wall : walls) {
    if (levels.empty() || wall.span().top > levels.back().second + kAlikeM)
      levels.emplace_back(0, wall.span().top);
    levels.back().first += length_of(wall.span());
  }
  std::ranges::sort(levels, std::greater{});
  std::vector<double> heights;
  for (const auto& [length, top] : levels) {
    if (length >= 1 && heights.size() < kMostWallLevels) heights.push_back(top);
  }
  return heights;
}

std::vector<std::pair<WallGraph::Chain, double>> chains_through(
    const std::vector<WallGraph::Wall>& walls, const WallGraph& graph) {
  std::vector<std::pair<WallGraph::Chain, double>> chains;
  for (const double top : levels_of(walls)) {
    std::set<WallGraph::Wall> taken;
    for (const WallGraph::Wall& wall : walls) {
      if (wall.span().top < top || wall.span().top > top + kAlikeM || taken.contains(wall))
        continue;
      WallGraph::Chain chain = graph.chain_from(wall, top);
      taken.insert(chain.walls.begin(), chain.walls.end());
      if (glm::length(bounds_of(chain.ring).size()) >= 1)
        chains.emplace_back(std::move(chain), top);
    }
  }
  return chains;
}

}  // namespace

void add_wall_chains(CityPlan& plan, std::span<const std::uint32_t> candidates, Footing& footing,
                     std::uint32_t first_shell) {
  const Scene index = index_models(plan.models);
  std::vector<UprightWalls> found(plan.models.size());
  std::vector<std::vector<WallGraph::Wall>> wanted(plan.models.size());
  parallel_for(candidates.size(), hardware_threads(), [&](std::size_t i) {
    const std::uint32_t model = candidates[i];
    found[model] = find_upright_walls(model, plan.models[model].mesh, footing);
    for (const UprightWall& wall : found[model].walls) {
      if (!has_solid_behind(wall.span, plan.models, index)) wanted[model].push_back({model, &wall});
    }
  });
  WallGraph graph;
  for (const std::uint32_t model : candidates) {
    for (const UprightWall& wall : found[model].walls) graph.add({model, &wall});
  }

  std::set<WallGraph::Wall> used;
  for (const std::uint32_t model : candidates) {
    for (auto& [chain, top] : chains_through(wanted[model], graph)) {
      for (const WallGraph::Wall& wall : chain.walls) {
        std::vector<std::uint32_t>& shells = plan.models[wall.model].shells;
        if (shells.empty() || shells.back() != first_shell + model)
          shells.push_back(first_shell + model);
      }
      used.merge(chain.walls);
      const double bottom = footing.bottom_under(bounds_of(chain.ring));
      plan.models[model].occluders.push_back(
          {.footprint = {std::move(chain.ring)}, .bottom = bottom, .top = top, .is_wall = true});
    }
  }
  for (const WallGraph::Wall& wall : used) {
    Model& model = plan.models[wall.model];
    model.walls.push_back(wall.span());
    for (const GridTriangle& sliver : std::exchange(found[wall.model].slivers, {}))
      draw_sliver(sliver, model.mesh);
    for (const auto& [from, to] : wall.found->feet) footing.underpin(from, to);
  }
}

}  // namespace sightline
