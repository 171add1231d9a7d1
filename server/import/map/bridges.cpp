#include "server/import/map/bridges.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "server/import/build_city.h"
#include "server/import/map/deck_network.h"
#include "server/import/map/rect_index.h"

namespace sightline {
namespace {

using Run = DeckNetwork::Run;

/// From one node of a run to the next.
struct Stretch {
  const Run* run;
  std::uint32_t from;
  std::uint32_t to;
};

bool cross_over(const Vec2& a, const Vec2& b, const Vec2& c, const Vec2& d) {
  return segment_distance(a, b, c, d) < 1e-6 && a != c && a != d && b != c && b != d;
}

/// From the surface of a way to that of a deck over it.
double clearance_for(const WayStyle& style) {
  return style.width < 3 ? 3.2 : 5.2;
}

/// Where decks overlap, the surfaces show in the order that they do on the ground.
double lift_of(Surface surface) {
  return 0.115 - 0.015 * static_cast<int>(surface);
}

std::vector<Stretch> stretches_of(const std::vector<Run>& runs) {
  std::vector<Stretch> stretches;
  for (const Run& run : runs) {
    for (std::size_t i = 1; i < run.nodes.size(); ++i)
      stretches.push_back({&run, run.nodes[i - 1], run.nodes[i]});
  }
  return stretches;
}

class Raiser {
 public:
  Raiser(CityPlan& plan, std::span<const Way> ways)
      : plan_(plan),
        waters_(plan.waters, {}),
        network_(ways, plan.info.ground(), waters_),
        nodes_(network_.nodes),
        stretches_(stretches_of(network_.runs)),
        index_(stretches_, [this](const Stretch& stretch) { return area_of(stretch); }),
        is_over_a_way_(nodes_.size()) {
    for (const Stretch& stretch : stretches_) {
      if (waters_.is_water(place(stretch.to))) over_water_.insert(stretch.run);
    }
    for (const Way& way : ways) {
      for (std::size_t i = 1; i < way.line.size() && !way.style.is_bridge; ++i)
        pass_over(way.line[i - 1], way.line[i], way.style);
    }
    meet_other_decks();
    // Each round lifts one more layer over the one below.
    for (int round = 0; round < (crossings_.empty() ? 1 : 4); ++round) {
      heights_ = deck_heights(nodes_);
      for (const auto& [upper, lower] : crossings_)
        keep_over(*upper, heights_[lower->from] + clearance_for(lower->run->way->style));
    }
  }

  void add_decks() {
    const Rect area =
        plan_.info.terrain ? plan_.info.terrain->extent() : plan_.bounds().grown(kGroundMarginM);
    for (const Run& run : network_.runs) add_decks(run, area);
    const Landscape decks({}, decks_of(plan_));
    for (Bridge& bridge : plan_.bridges) add_parapets(bridge, decks);
  }

  void lift_streets() {
    for (Path& street : plan_.streets) {
      Path lifted{street.front()};
      for (std::size_t i = 1; i < street.size(); ++i) {
        const std::vector<std::uint32_t> along = network_.nodes_between(street[i - 1], street[i]);
        along.empty() ? lifted.push_back(street[i]) : lifted.pop_back();
        for (const std::uint32_t node : along) {
          const double z =
              height_over_ground(node) + (is_raised(node) ? lift_of(Surface::kRoad) : 0);
          lifted.emplace_back(nodes_[node].place, snap(z));
        }
      }
      street = std::move(lifted);
    }
  }

 private:
  Vec2 place(std::uint32_t node) const { return nodes_[node].place; }
  double height_over_ground(std::uint32_t node) const {
    return heights_[node] - nodes_[node].ground;
  }
  bool is_raised(std::uint32_t node) const { return height_over_ground(node) > 0.01; }

  Rect area_of(const Stretch& stretch) const {
    return bounds_of({place(stretch.from), place(stretch.to)})
        .grown(stretch.run->way->style.full_width() / 2);
  }

  void keep_over(const Stretch& stretch, double z) {
    for (const std::uint32_t i : {stretch.from, stretch.to})
      nodes_[i].least_z = std::max(nodes_[i].least_z, z);
  }

  void pass_over(const Vec2& from, const Vec2& to, const WayStyle& style) {
    for (const std::uint32_t i : index_.near(bounds_of({from, to}), style.full_width())) {
      const Stretch& stretch = stretches_[i];
      const WayStyle& own = stretch.run->way->style;
      if (!own.is_bridge) continue;
      const Vec2 p = place(stretch.from);
      if (glm::distance(p, closest_on_segment(p, from, to)) <
          style.width / 2 + 0.35 * own.full_width() + 1)
        is_over_a_way_[stretch.from] = true;
      // A towpath dips under a river's bridge, and does not lift it.
      const bool gives_way = style.width < 3 && own.width > 3 && over_water_.contains(stretch.run);
      if (!gives_way && cross_over(p, place(stretch.to), from, to))
        keep_over(stretch, nodes_[stretch.from].ground + clearance_for(style));
    }
  }

  /// Decks that lie side by side rise together. Of two that cross, one passes over.
  void meet_other_decks() {
    for (const Stretch& own : stretches_) {
      const WayStyle& style = own.run->way->style;
      const Vec2 way = glm::normalize(place(own.to) - place(own.from));
      std::set<const Run*> met{own.run};
      for (const std::uint32_t i : index_.near(area_of(own), 1)) {
        const Stretch& other = stretches_[i];
        const WayStyle& others = other.run->way->style;
        if (!style.is_bridge || !others.is_bridge) continue;
        if (style.layer > others.layer &&
            cross_over(place(own.from), place(own.to), place(other.from), place(other.to))) {
          crossings_.emplace_back(&own, &other);
          is_over_a_way_[own.from] = is_over_a_way_[own.to] = true;
        }
        const Vec2 apart = place(other.from) - place(own.from);
        const bool is_alongside =
            style.layer == others.layer && own.from != other.from &&
            std::abs(glm::dot(apart, way)) < 2 &&
            glm::length(apart) < (style.full_width() + others.full_width()) / 2 + 1;
        if (!is_alongside || !met.insert(other.run).second) continue;
        const double width = std::min(style.full_width(), others.full_width());
        nodes_[own.from].links.push_back({other.from, width, true});
        nodes_[other.from].links.push_back({own.from, width, true});
      }
    }
  }

  /// Mitred, also where one run ends and the next begins.
  Vec2 across_at(const Run& run, std::size_t i) const {
    const std::uint32_t node = run.nodes[i];
    const std::uint32_t beside = run.nodes[i > 0 ? i - 1 : 1];
    const double sign = i > 0 ? 1 : -1;
    const Vec2 in = glm::normalize(place(node) - place(beside));
    std::vector<DeckNode::Link> onward = nodes_[node].links;
    std::erase_if(
        onward, [&](const DeckNode::Link& link) { return link.is_sideways || link.to == beside; });
    if (i > 0 && i + 1 < run.nodes.size()) onward = {{run.nodes[i + 1]}};
    const Vec2 out = onward.size() == 1 ? glm::normalize(place(onward[0].to) - place(node)) : in;
    return sign * left_of(glm::dot(in, out) < -0.2 ? in : (in + out) / (1 + glm::dot(in, out)));
  }

  /// In pieces short enough to be culled. A ramp ends where it has come down.
  void add_decks(const Run& run, const Rect& area) {
    constexpr std::size_t kMostStations = 64;
    const Way& way = *run.way;
    const auto station_at = [&](std::size_t i) {
      const std::uint32_t node = run.nodes[i];
      return Bridge::Station{{place(node), snap(heights_[node] + lift_of(way.style.surface))},
                             across_at(run, i),
                             !is_over_a_way_[node]};
    };
    bool is_open = false;
    for (std::size_t i = 1; i < run.nodes.size(); ++i) {
      const std::uint32_t from = run.nodes[i - 1];
      const std::uint32_t to = run.nodes[i];
      const bool is_drawn = area.contains(place(from)) && area.contains(place(to)) &&
                            (way.style.is_bridge || is_raised(from) || is_raised(to));
      if (is_drawn && !is_open) {
        const int piece = pieces_[way.name]++;
        plan_.bridges.push_back({piece == 0 ? way.name : fmt::format("{}#{}", way.name, piece),
                                 way.attributes,
                                 way.style.surface,
                                 way.style.full_width(),
                                 way.style.pavement_width,
                                 !way.style.is_bridge,
                                 {station_at(i - 1)}});
      }
      if (is_drawn) plan_.bridges.back().stations.push_back(station_at(i));
      is_open = is_drawn && plan_.bridges.back().stations.size() < kMostStations;
    }
  }

  static void add_parapets(Bridge& bridge, const Landscape& decks) {
    constexpr double kStepM = 1.5;
    for (std::size_t i = 0; i + 1 < bridge.stations.size(); ++i) {
      Bridge::Station& from = bridge.stations[i];
      const Vec3 middle = (from.centre + bridge.stations[i + 1].centre) / 2.0;
      const Vec2 across = (from.across + bridge.stations[i + 1].across) / 2.0;
      for (const int side : {0, 1}) {
        const Vec2 beyond = Vec2(middle) + (1 - 2 * side) * (bridge.width / 2 + 0.5) * across;
        from.has_parapet.at(side) =
            decks.deck_at(beyond, 0, middle.z + kStepM).value_or(-kInfinity) < middle.z - kStepM;
      }
    }
  }

  CityPlan& plan_;
  Landscape waters_;
  DeckNetwork network_;
  std::vector<DeckNode>& nodes_;
  std::vector<Stretch> stretches_;
  RectIndex index_;
  std::vector<bool> is_over_a_way_;
  std::set<const Run*> over_water_;
  /// The upper, and the lower.
  std::vector<std::pair<const Stretch*, const Stretch*>> crossings_;
  std::vector<double> heights_;
  std::map<std::string, int> pieces_;
};

}  // namespace

void raise_bridges(CityPlan& plan, std::span<const Way> ways) {
  if (std::ranges::none_of(ways, [](const Way& way) { return way.style.is_bridge; })) return;
  Raiser raiser(plan, ways);
  raiser.add_decks();
  raiser.lift_streets();
}

void keep_streets_clear(CityPlan& plan, std::span<const Polygon> waters) {
  if (waters.empty() && plan.bridges.empty()) return;
  const Landscape landscape(waters, decks_of(plan));
  const auto is_clear_at = [&](const Vec3& p) {
    constexpr double kHeadroomM = 2.6;
    constexpr double kKerbM = 0.7;
    const double feet = plan.info.ground().height_at(p) + p.z;
    const std::optional<double> deck = landscape.deck_at(p, 0.3, feet + kHeadroomM);
    return deck ? *deck < feet + kKerbM : !landscape.is_water(p);
  };
  for (const Path& street : std::exchange(plan.streets, {})) {
    bool is_open = false;
    for (std::size_t i = 1; i < street.size(); ++i) {
      const int steps = 1 + static_cast<int>(glm::distance(street[i - 1], street[i]) / 2);
      bool is_clear = true;
      for (int step = 0; step < steps && is_clear; ++step)
        is_clear = is_clear_at(glm::mix(street[i - 1], street[i], (step + 0.5) / steps));
      if (is_clear && !is_open) plan.streets.push_back({street[i - 1]});
      is_clear
          ? plan.streets.back().push_back(street[i])
          : void(++plan.notes["stretches of street not toured: in water, or under a low bridge"]);
      is_open = is_clear;
    }
  }
}

}  // namespace sightline
