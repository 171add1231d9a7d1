#include "server/import/mesh/bridge_mesh.h"

#include <algorithm>

#include "server/import/mesh/ground_mesh.h"
#include "server/import/mesh/mesh_builder.h"

namespace sightline {
namespace {

using Station = Bridge::Station;

constexpr Paint kStone = Paint::hex(0xb4ad9f);
constexpr Paint kParapet = Paint::hex(0xc4beb1, Material::kSheet);
constexpr double kParapetM = 0.9;

/// `offset` metres to the left of the centre line.
Vec3 beside(const Station& station, double offset, double rise = 0) {
  return station.centre + Vec3{offset * station.across, rise};
}

class Builder {
 public:
  Builder(const Bridge& bridge, const Ground& ground)
      : bridge_(bridge), ground_(ground), half_(bridge.width / 2) {}

  Mesh build() && {
    const std::vector<Station>& all = bridge_.stations;
    std::size_t from = 0;
    for (std::size_t to = 1; to < all.size(); ++to) {
      if (to + 1 < all.size() && runs_straight(from, to + 1)) continue;
      add_stretch(all[from], all[to]);
      from = to;
    }
    add_end(all.front(), 1);
    add_end(all.back(), -1);

    const double span_m = std::max(30.0, 2 * bridge_.width);
    double since_pier_m = span_m / 2;
    for (std::size_t i = 1; i + 1 < all.size(); ++i) {
      since_pier_m += glm::distance(all[i - 1].centre, all[i].centre);
      if (since_pier_m >= span_m && all[i].may_have_pier && add_pier(all[i])) since_pier_m = 0;
    }
    return std::move(mesh_).finish();
  }

 private:
  /// Whether one stretch will do for all the stations between two.
  bool runs_straight(std::size_t first, std::size_t last) const {
    constexpr std::size_t kMostStations = 12;
    const Station& from = bridge_.stations[first];
    const Vec3 way = glm::normalize(bridge_.stations[last].centre - from.centre);
    const auto is_in_line = [&](const Station& between) {
      return between.has_parapet == from.has_parapet &&
             glm::length(glm::cross(way, between.centre - from.centre)) < 0.02;
    };
    return last - first <= kMostStations &&
           std::ranges::all_of(std::span(bridge_.stations).subspan(first, last - first),
                               is_in_line);
  }

  Vec3 foot_of(const Vec2& p) const {
    constexpr double kFoundationM = 1;
    return {p, std::max(ground_.height_at(p) - kFoundationM, ground_.level)};
  }

  Vec3 underside(const Station& station, double offset) const {
    const double depth = std::clamp(bridge_.width / 15, 0.3, 0.7);
    const Vec3 p = beside(station, offset, -depth);
    return bridge_.is_ramp || p.z < ground_.level ? foot_of(p) : p;
  }

  void add_stretch(const Station& from, const Station& to) {
    const auto pave = [&](double right, double left, Surface surface) {
      mesh_.face({beside(from, right), beside(to, right), beside(to, left), beside(from, left)},
                 paint_of(surface));
    };
    // Where the next deck overlaps this, its road must not meet a pavement.
    const double left = half_ - (from.has_parapet[0] ? bridge_.pavement_width : 0);
    const double right = -half_ + (from.has_parapet[1] ? bridge_.pavement_width : 0);
    pave(left, half_, Surface::kPavement);
    pave(right, left, bridge_.surface);
    pave(-half_, right, Surface::kPavement);
    mesh_.face({underside(from, half_), underside(to, half_), underside(to, -half_),
                underside(from, -half_)},
               kStone.shaded(0.8));
    add_side(to, from, half_, from.has_parapet[0]);
    add_side(from, to, -half_, from.has_parapet[1]);
  }

  /// It faces to the right, on the way from `a` to `b`.
  void add_side(const Station& a, const Station& b, double offset, bool has_parapet) {
    mesh_.face({beside(a, offset), underside(a, offset), underside(b, offset), beside(b, offset)},
               kStone);
    if (!has_parapet) return;
    mesh_.face({beside(a, offset, kParapetM), beside(a, offset), beside(b, offset),
                beside(b, offset, kParapetM)},
               kParapet);
  }

  void add_end(const Station& station, double sign) {
    const double offset = sign * half_;
    mesh_.face({beside(station, offset), underside(station, offset), underside(station, -offset),
                beside(station, -offset)},
               kStone);
  }

  /// False if the deck is too low there to need one.
  bool add_pier(const Station& station) {
    const double top = underside(station, 0).z + 0.15;
    if (bridge_.is_ramp || top < ground_.height_at(station.centre) + 1) return false;
    const Vec2 middle = station.centre;
    const Vec2 across = 0.7 * half_ * station.across;
    const Vec2 along = -std::clamp(half_ / 6, 0.25, 1.0) * left_of(glm::normalize(station.across));
    for_each_edge(Ring{middle - along - across, middle + along - across, middle + along + across,
                       middle - along + across},
                  [&](const Vec2& a, const Vec2& b) {
                    mesh_.face({{a, top}, foot_of(a), foot_of(b), {b, top}}, kStone);
                  });
    return true;
  }

  const Bridge& bridge_;
  const Ground& ground_;
  double half_;
  MeshBuilder mesh_;
};

}  // namespace

Mesh bridge_mesh(const Bridge& bridge, const Ground& ground) {
  return Builder(bridge, ground).build();
}

}  // namespace sightline
