#include "server/import/models/shells.h"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "common/disjoint_sets.h"
#include "common/parallel.h"
#include "server/import/models/split_model.h"

namespace sightline {
namespace {

/// Facets, with those that meet at each edge.
class Surface {
 public:
  Surface(std::span<const Facet> facets, const Footing& footing) : footing_(footing) {
    for (const Facet& facet : facets) add(facet);
    original_count_ = facets_.size();
  }

  /// The edges that an odd number of facets meet at: those at the base, or all the others.
  std::vector<GridEdge> odd_edges(bool at_base) const {
    std::vector<GridEdge> edges;
    for (std::uint32_t i = 0; i < facets_.size(); ++i) {
      for (int side = 0; side < 3 && is_kept_[i]; ++side) {
        const GridEdge edge = edge_of(facets_[i].corners, side);
        const Users& users = users_.at(edge);
        if (users.size() % 2 == 1 && users.front() == i && is_at_base(edge, facets_[i]) == at_base)
          edges.push_back(edge);
      }
    }
    return edges;
  }

  void patch_cracks() {
    const std::vector<GridEdge> open = odd_edges(false);
    for (const Sliver& sliver : slivers_for(open))
      add({sliver.corners, facets_[users_.at(open[sliver.edge]).front()].model});
  }

  /// Drops each facet with an edge that no other shares, again and again. Trimmings fall away, and
  /// so does the whole of a surface with a hole in it.
  void prune() {
    std::vector<std::uint32_t> suspects(facets_.size());
    std::iota(suspects.begin(), suspects.end(), 0);
    while (!suspects.empty()) {
      const std::uint32_t i = suspects.back();
      suspects.pop_back();
      const auto is_loose = [&](int side) {
        const GridEdge edge = edge_of(facets_[i].corners, side);
        return users_.at(edge).size() == 1 && !is_at_base(edge, facets_[i]);
      };
      if (!is_kept_[i] || !(is_loose(0) || is_loose(1) || is_loose(2))) continue;
      is_kept_[i] = false;
      for (int side = 0; side < 3; ++side) {
        Users& users = users_.at(edge_of(facets_[i].corners, side));
        std::erase(users, i);
        if (users.size() == 1) suspects.push_back(users.front());
      }
    }
  }

  /// What is left, in parts that share no edge; those that are sealed.
  std::vector<Shell> sealed_shells() const {
    DisjointSets parts(facets_.size());
    for (const auto& [edge, users] : users_) {
      for (const std::uint32_t user : users) parts.join(users.front(), user);
    }
    std::vector<Shell> shells;
    for (const std::vector<std::uint32_t>& part : parts.sets()) {
      if (!is_kept_[part.front()]) continue;
      Shell shell;
      for (const std::uint32_t i : part) {
        shell.facets.push_back(facets_[i]);
        shell.patches += i >= original_count_ ? 1 : 0;
      }
      const Surface alone(shell.facets, footing_);
      shell.base = alone.odd_edges(true);
      if (!shell.base.empty() && alone.odd_edges(false).empty()) shells.push_back(std::move(shell));
    }
    return shells;
  }

 private:
  using Users = std::vector<std::uint32_t>;

  bool is_at_base(const GridEdge& edge, const Facet& facet) const {
    return footing_.is_at_ground(facet.model, to_metres(edge[0])) &&
           footing_.is_at_ground(facet.model, to_metres(edge[1]));
  }

  void add(const Facet& facet) {
    for (int side = 0; side < 3; ++side)
      users_[edge_of(facet.corners, side)].push_back(static_cast<std::uint32_t>(facets_.size()));
    facets_.push_back(facet);
    is_kept_.push_back(true);
  }

  const Footing& footing_;
  std::vector<Facet> facets_;
  std::vector<bool> is_kept_;
  std::size_t original_count_ = 0;
  std::unordered_map<GridEdge, Users, GridEdgeHash> users_;
};

std::vector<Shell> seal(std::vector<Facet> facets, const Footing& footing) {
  Surface surface(facets, footing);
  surface.patch_cracks();
  surface.prune();
  return surface.sealed_shells();
}

/// A connected part of one model.
struct Patch {
  std::vector<Facet> facets;
  std::vector<Shell> shells;
  std::vector<GridEdge> open_edges;
};

std::vector<Patch> patches_of(std::uint32_t index, const Mesh& mesh, const Footing& footing) {
  std::vector<Patch> patches;
  for (const std::vector<std::uint32_t>& part : connected_parts(mesh)) {
    Patch& patch = patches.emplace_back();
    for (const std::uint32_t triangle : part) {
      Facet facet{{}, index};
      bool is_clear = false;
      bool is_floor = true;
      for (int i = 0; i < 3; ++i) {
        facet.corners[i] = mesh.corner(triangle, i).position;
        is_clear = is_clear || mesh.corner(triangle, i).paint.material == Material::kClearSheet;
        is_floor = is_floor && footing.is_at_ground(index, to_metres(facet.corners[i]));
      }
      if (!is_clear && !is_floor) patch.facets.push_back(facet);
    }
    // One with no facet at the base cannot stand alone.
    const auto touches_base = [&](const Facet& facet) {
      return std::ranges::any_of(facet.corners, [&](const GridPoint& p) {
        return footing.is_at_ground(index, to_metres(p));
      });
    };
    if (std::ranges::any_of(patch.facets, touches_base)) patch.shells = seal(patch.facets, footing);
    if (patch.shells.empty()) patch.open_edges = Surface(patch.facets, footing).odd_edges(false);
    if (patch.open_edges.empty()) patch.facets = std::vector<Facet>();
  }
  return patches;
}

}  // namespace

std::vector<Shell> find_shells(std::span<const Model> models,
                               std::span<const std::uint32_t> candidates, const Footing& footing) {
  std::vector<std::vector<Patch>> by_model(candidates.size());
  parallel_for(candidates.size(), hardware_threads(), [&](std::size_t i) {
    by_model[i] = patches_of(candidates[i], models[candidates[i]].mesh, footing);
  });

  std::vector<Shell> shells;
  std::vector<const Patch*> open;
  for (std::vector<Patch>& patches : by_model) {
    for (Patch& patch : patches) {
      std::ranges::move(patch.shells, std::back_inserter(shells));
      if (!patch.open_edges.empty()) open.push_back(&patch);
    }
  }

  // Pieces that are open alone may close each other, as walls and their roof do.
  DisjointSets groups(open.size());
  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> first_user;
  for (std::uint32_t i = 0; i < open.size(); ++i) {
    for (const GridEdge& edge : open[i]->open_edges) {
      for (const GridPoint& end : edge)
        groups.join(first_user.try_emplace(end, i).first->second, i);
    }
  }
  for (const std::vector<std::uint32_t>& group : groups.sets()) {
    if (group.size() == 1) continue;
    std::vector<Facet> facets;
    for (const std::uint32_t i : group)
      facets.insert(facets.end(), open[i]->facets.begin(), open[i]->facets.end());
    std::ranges::move(seal(std::move(facets), footing), std::back_inserter(shells));
  }
  return shells;
}

}  // namespace sightline
