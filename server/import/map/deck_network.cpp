#include "server/import/map/deck_network.h"

#include <algorithm>
#include <numbers>

#include "common/statistics.h"

namespace sightline {
namespace {

constexpr double kStationsApartM = 4;
constexpr double kLongestRampM = 90;

std::pair<double, double> place_of(const Vec2& p) {
  return {p.x, p.y};
}

double width_at(const DeckNode& node) {
  return std::ranges::max(node.links, {}, &DeckNode::Link::width).width;
}

/// A bridge may end on a quay that overhangs the water.
bool is_offshore(const Vec2& p, const Landscape& waters) {
  constexpr double kQuayM = 12;
  constexpr int kLooks = 8;
  for (int i = 0; i < kLooks; ++i) {
    if (!waters.is_water(p + kQuayM * direction_at(2 * std::numbers::pi * i / kLooks)))
      return false;
  }
  return waters.is_water(p);
}

}  // namespace

DeckNetwork::DeckNetwork(std::span<const Way> ways, const Ground& ground, const Landscape& waters)
    : ground_(ground) {
  for (const Way& way : ways) {
    bool is_running = false;
    for (std::size_t i = 1; i < way.line.size(); ++i) {
      const Vec2& from = way.line[i - 1];
      const Vec2& to = way.line[i];
      if (way.style.is_bridge) {
        if (!is_running) runs.push_back({&way});
        is_running = extend_run(from, to);
      } else {
        exits_.emplace(place_of(from), Exit{&way, to});
        exits_.emplace(place_of(to), Exit{&way, from});
      }
    }
  }

  std::vector<std::pair<std::uint32_t, Exit>> approaches;
  for (const auto& [place, index] : corners_) {
    DeckNode& node = nodes[index];
    const bool is_end = node.links.size() == 1;
    const std::vector<Exit> exits = exits_at(node.place, width_at(node));
    node.is_on_land = !exits.empty() || (is_end && !is_offshore(node.place, waters));
    node.is_anchor = node.is_on_land && (exits.size() != 1 || exits.front().way->style.is_passage);
    if (node.is_on_land && !node.is_anchor) approaches.emplace_back(index, exits.front());
  }
  for (const auto& [abutment, exit] : approaches) fill_brink(add_ramp(abutment, exit));
  std::erase_if(runs, [](const Run& run) { return run.nodes.empty(); });
}

std::vector<std::uint32_t> DeckNetwork::nodes_between(const Vec2& from, const Vec2& to) const {
  if (const auto found = segments_.find({place_of(from), place_of(to)}); found != segments_.end())
    return found->second;
  const auto found = segments_.find({place_of(to), place_of(from)});
  if (found == segments_.end()) return {};
  return {found->second.rbegin(), found->second.rend()};
}

std::uint32_t DeckNetwork::node_at(const Vec2& p) {
  const auto [entry, is_new] = corners_.try_emplace(place_of(p), nodes.size());
  if (is_new) nodes.push_back({p, ground_.height_at(p)});
  return entry->second;
}

bool DeckNetwork::extend_run(const Vec2& from, const Vec2& to) {
  if (!nodes_between(from, to).empty()) return false;
  Run& run = runs.back();
  std::vector<std::uint32_t>& along = segments_[{place_of(from), place_of(to)}];
  const int parts =
      std::clamp(static_cast<int>(std::ceil(glm::distance(from, to) / kStationsApartM)), 2, 2000);
  along.push_back(node_at(from));
  for (int part = 1; part < parts; ++part) {
    const Vec2 p = snap(glm::mix(from, to, ratio(part, parts)));
    along.push_back(static_cast<std::uint32_t>(nodes.size()));
    nodes.push_back({p, ground_.height_at(p)});
  }
  along.push_back(node_at(to));
  for (std::size_t i = 1; i < along.size(); ++i) {
    nodes[along[i - 1]].links.push_back({along[i], run.way->style.full_width()});
    nodes[along[i]].links.push_back({along[i - 1], run.way->style.full_width()});
  }
  run.nodes.insert(run.nodes.end(), along.begin() + (run.nodes.empty() ? 0 : 1), along.end());
  return true;
}

std::vector<DeckNetwork::Exit> DeckNetwork::exits_at(const Vec2& p, double width) const {
  std::vector<Exit> exits;
  for (auto [at, end] = exits_.equal_range(place_of(p)); at != end; ++at) {
    const Exit& exit = at->second;
    const bool matters = exit.way->style.is_toured || exit.way->style.full_width() > 0.45 * width;
    if (matters && std::ranges::count(exits, exit.to, &Exit::to) == 0) exits.push_back(exit);
  }
  return exits;
}

/// It follows the one way that leads on, as far as the first junction.
std::vector<std::uint32_t> DeckNetwork::add_ramp(std::uint32_t abutment, Exit exit) {
  Vec2 here = nodes[abutment].place;
  std::vector<std::uint32_t> ramp;
  runs.push_back({exit.way});
  for (double length = 0; extend_run(here, exit.to);) {
    for (const std::uint32_t i : nodes_between(here, exit.to))
      nodes[ramp.emplace_back(i)].is_on_land = true;
    length += glm::distance(here, exit.to);
    std::vector<Exit> onward = exits_at(exit.to, exit.way->style.full_width());
    std::erase_if(onward, [&](const Exit& other) { return other.to == here; });
    here = exit.to;
    DeckNode& end = nodes[node_at(here)];
    if (end.links.size() > 1) break;  // At another deck.
    end.is_anchor =
        onward.size() != 1 || length > kLongestRampM || onward.front().way->style.is_passage;
    if (end.is_anchor) break;
    if (onward.front().way != exit.way) runs.push_back({onward.front().way});
    exit = onward.front();
  }
  return ramp;
}

/// A lattice rounds off the brink of a valley, and would let the whole deck sink with it. So the
/// way keeps the slope that it has a square further back.
void DeckNetwork::fill_brink(std::span<const std::uint32_t> ramp) {
  if (ground_.terrain == nullptr || ramp.empty()) return;
  const auto distance_of = [&](std::uint32_t i) {
    return glm::distance(nodes[i].place, nodes[ramp[0]].place);
  };
  const auto first_beyond = [&](double squares) {
    return std::find_if(ramp.begin(), ramp.end() - 1, [&](std::uint32_t i) {
      return distance_of(i) >= squares * ground_.terrain->spacing;
    });
  };
  const auto back = first_beyond(1.5);
  const double back_z = nodes[*back].ground;
  const double brink_z = std::min(back_z, 2 * back_z - nodes[*first_beyond(3)].ground);
  if (brink_z <= nodes[ramp[0]].ground) return;
  for (const std::uint32_t i : std::span(ramp.begin(), back)) {
    const double z = std::lerp(brink_z, back_z, ratio(distance_of(i), distance_of(*back)));
    nodes[i].fill = std::max(z - nodes[i].ground, 0.0);
  }
}

}  // namespace sightline
