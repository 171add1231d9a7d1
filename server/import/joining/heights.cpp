#include "server/import/joining/heights.h"

#include <fmt/core.h>

#include "common/statistics.h"
#include "server/import/map/rect_index.h"
#include "server/import/models/height_field.h"
#include "server/import/models/standing.h"
#include "server/import/scans/scan_spool.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

constexpr double kSquareM = 40;

/// The lowest point of some layers in one square, and the lowest ground under any of their points.
struct Foot {
  Vec3 lowest{kInfinity};
  double ground = kInfinity;

  double gap() const { return lowest.z - ground; }
};

/// Layers that are tiles of one set, and must move together.
struct Stratum {
  std::vector<std::size_t> layers;
  Box bounds;
  std::vector<Foot> feet;
  bool is_scan = false;
  /// And not only bridges, or the like.
  bool has_houses = false;

  bool has(std::size_t layer) const { return std::ranges::count(layers, layer) > 0; }
  double floor() const {
    std::vector<double> heights(feet.size());
    std::ranges::transform(feet, heights.begin(), [](const Foot& foot) { return foot.lowest.z; });
    return percentile(std::move(heights), 50);
  }
  double gap() const {
    std::vector<double> gaps(feet.size());
    std::ranges::transform(feet, gaps.begin(), &Foot::gap);
    return percentile(std::move(gaps), 50);
  }
  /// As no survey of real ground is.
  bool is_level() const {
    const auto is_on_it = [level = floor()](const Foot& foot) {
      return std::abs(foot.lowest.z - level) < 0.05;
    };
    return !is_scan && 10 * std::ranges::count_if(feet, is_on_it) >= 7 * std::ssize(feet);
  }
  bool is_from_zero() const { return is_level() && std::abs(floor()) < 0.05; }
};

std::span<const ScanSpool::Piece> pieces_of(const CityPlan& plan) {
  return plan.scan ? plan.scan->pieces() : std::span<const ScanSpool::Piece>();
}

void move_layer(std::size_t layer, const Vec3& way, CityPlan& plan) {
  for (Model& model : plan.models) {
    for (Vertex& vertex : model.layer == layer ? model.mesh.vertices : std::span<Vertex>())
      vertex.position += to_grid(way);
  }
  if (plan.scan) plan.scan->move(layer, to_grid(way));
}

std::vector<Foot> feet_of(const Stratum& stratum, const Ground& ground, const CityPlan& plan) {
  std::map<std::pair<double, double>, Foot> squares;
  const auto add = [&](const Mesh& mesh) {
    // A house on a slope begins at its lower side, so it stays in one square.
    const Box bounds = mesh.bounds();
    const bool is_small = glm::length(Vec2(bounds.size())) < 3 * kSquareM;
    for (const Vertex& vertex : mesh.vertices) {
      const Vec3 p = to_metres(vertex.position);
      const Vec3 square = glm::floor((is_small ? bounds.centre() : p) / kSquareM);
      Foot& foot = squares[{square.x, square.y}];
      if (p.z < foot.lowest.z) foot.lowest = p;
      foot.ground = std::min(foot.ground, ground.height_at(p));
    }
  };
  // Roads and land use are often published flat, beside buildings at their true heights.
  for (const bool takes_flat : {false, true}) {
    for (const Model& model :
         takes_flat && !squares.empty() ? std::span<const Model>() : plan.models) {
      if (stratum.has(model.layer) &&
          (takes_flat || !model.is_classified || model.mesh.bounds().size().z > 0))
        add(model.mesh);
    }
  }
  constexpr std::size_t kMostPieces = 1000;
  const auto pieces = pieces_of(plan);
  for (std::size_t i = 0; i < pieces.size(); i += 1 + pieces.size() / kMostPieces) {
    if (stratum.has(pieces[i].layer)) add(plan.scan->load(i).mesh);
  }
  std::vector<Foot> feet;
  feet.reserve(squares.size());
  for (const auto& [square, foot] : squares) feet.push_back(foot);
  return feet;
}

/// One for each layer, and empty if it has nothing.
std::vector<Stratum> layers_alone(const CityPlan& plan) {
  std::vector<Stratum> all(plan.layers.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i].layers = {i};
  for (const Model& model : plan.models) {
    all[model.layer].bounds.add(model.mesh.bounds());
    if (model.may_be_a_house() || model.kind != ObjectKind::kBuilding)
      all[model.layer].has_houses = true;
  }
  for (const ScanSpool::Piece& piece : pieces_of(plan)) {
    all[piece.layer].bounds.add(piece.bounds);
    all[piece.layer].is_scan = all[piece.layer].has_houses = true;
  }
  return all;
}

/// Their feet must have been measured against the terrain, if there is one.
bool belong_together(const Stratum& a, const Stratum& b, bool has_terrain, const CityPlan& plan) {
  const Layer& first = plan.layers[a.layers.front()];
  const Layer& second = plan.layers[b.layers.front()];
  if (first.crs != second.crs) return false;
  if (first.site) return true;
  // Walls and roofs may come in files of their own.
  const Box near = a.bounds.grown(3);
  if (first.crs == kLocalCrs && near.min.z < b.bounds.max.z && b.bounds.min.z < near.max.z)
    return true;
  constexpr double kLeastDatumStepM = 15;
  return first.format == second.format && a.is_scan == b.is_scan &&
         a.is_from_zero() == b.is_from_zero() &&
         (!has_terrain || a.is_from_zero() || std::abs(a.gap() - b.gap()) < kLeastDatumStepM);
}

/// The one that the others should follow comes first.
std::vector<Stratum> strata_of(const Terrain* terrain, const CityPlan& plan) {
  std::vector<Stratum> strata;
  for (Stratum& own : layers_alone(plan)) {
    if (own.bounds.empty()) continue;
    own.feet = feet_of(own, {0, terrain}, plan);
    const auto all = std::ranges::find_if(strata, [&](const Stratum& other) {
      return belong_together(other, own, terrain != nullptr, plan);
    });
    if (all == strata.end()) {
      strata.push_back(std::move(own));
      continue;
    }
    all->layers.push_back(own.layers.front());
    all->bounds.add(own.bounds);
    all->is_scan = all->is_scan || own.is_scan;
    all->has_houses = all->has_houses || own.has_houses;
  }
  for (Stratum& stratum : strata) {
    if (stratum.layers.size() > 1) stratum.feet = feet_of(stratum, {0, terrain}, plan);
  }
  std::ranges::stable_sort(strata, std::greater{}, [&](const Stratum& stratum) {
    const bool has_true_heights =
        !plan.layers[stratum.layers.front()].site && !stratum.is_from_zero();
    return std::tuple(stratum.is_scan, has_true_heights, stratum.feet.size());
  });
  return strata;
}

/// An architect's zero is the ground floor, unless the model is simply centred on it.
double floor_of_a_design(const Box& bounds) {
  return bounds.min.z < 0 && bounds.max.z > -1.2 * bounds.min.z ? 0 : bounds.min.z;
}

void give_floor(const Stratum& stratum, double floor, CityPlan& plan) {
  for (const std::size_t layer : stratum.layers) plan.layers[layer].floor = floor;
}

/// What the others are brought to.
class Reference {
 public:
  Reference(const GivenTerrain& given, CityPlan& plan)
      : plan_(plan), terrain_(given.terrain), name_("the terrain"), most_gap_m_(1) {
    plan.info.datum = {given.datum};
    for (const Polygon& outline : given.outlines) known_.push_back(bounds_of(outline.front()));
  }

  /// Its ground is known only roughly.
  Reference(const Stratum& first, CityPlan& plan)
      : plan_(plan),
        terrain_(lattice_over(plan.bounds().grown(kTileSizeM), kSquareM)),
        name_(plan.layers[first.layers.front()].name),
        most_gap_m_(5) {
    std::vector<Vec3> points;
    for (const Foot& foot : first.feet) {
      points.push_back(foot.lowest);
      known_.push_back(Rect{foot.lowest, foot.lowest}.grown(3 * kSquareM));
    }
    fit_terrain(terrain_, points);
  }

  const Terrain& terrain() const { return terrain_; }

  /// Its feet must have been measured against terrain().
  void bring(const Stratum& stratum) {
    const Layer& layer = plan_.layers[stratum.layers.front()];

    const std::vector<double> gaps = gaps_of(stratum);
    const double gap = percentile(gaps, 50);
    const auto fits = [&](double shift) {
      return gaps.empty() || is_plausible(stratum, gap + shift);
    };
    const bool is_uneven =
        gaps.size() > 2 && percentile(gaps, 90) - percentile(gaps, 10) > 2 * most_gap_m_;
    constexpr double kDeepestPlinthM = 5;
    const bool is_a_design = layer.crs == kLocalCrs && !stratum.is_scan &&
                             stratum.bounds.min.z < 0.05 && stratum.bounds.min.z > -kDeepestPlinthM;
    if (is_a_design && !fits(0))
      return give_floor(stratum, floor_of_a_design(stratum.bounds), plan_);
    if (stratum.is_level() && stratum.has_houses && is_uneven)
      return give_floor(stratum, stratum.floor(), plan_);

    const std::optional<double> by_datums =
        shift_between_datums(layer.datum, stratum.bounds.centre());
    const bool is_by_datums = by_datums && fits(*by_datums);
    const double shift = snap(is_by_datums ? *by_datums : fits(0) ? 0 : -gap);
    if (plan_.info.datum.name.empty() && !gaps.empty()) plan_.info.datum = {layer.datum, -shift};
    if (std::abs(shift) < 0.01) return;
    for (const std::size_t each : stratum.layers) move_layer(each, {0, 0, shift}, plan_);
    plan_.notes[fmt::format(
        "{} {} by {:.1f} m to stand with {}: {}",
        stratum.layers.size() > 1 ? "inputs like " + layer.name : "input, " + layer.name + ",",
        shift > 0 ? "raised" : "lowered", std::abs(shift), name_,
        is_by_datums ? "the offset between their datums" : "a measured offset")] +=
        stratum.layers.size();
  }

 private:
  std::vector<double> gaps_of(const Stratum& stratum) const {
    const RectIndex index(known_, std::identity{});
    std::vector<double> gaps;
    for (const Foot& foot : stratum.feet) {
      if (!index.near({foot.lowest, foot.lowest}).empty()) gaps.push_back(foot.gap());
    }
    return gaps;
  }

  std::optional<double> shift_between_datums(const std::string& datum, const Vec2& place) const {
    const HeightDatum& own = plan_.info.datum;
    if (datum.empty() || own.name.empty() || plan_.info.crs == kLocalCrs) return std::nullopt;
    const Vec2 lon_lat = lon_lat_of(plan_.info.crs, place);
    const std::optional<double> from = zero_of_datum(datum, lon_lat);
    const std::optional<double> to = zero_of_datum(own.name, lon_lat);
    return from && to ? std::optional(*from - *to - own.zero_m) : std::nullopt;
  }

  /// Whether it may be meant to begin so far over the ground. One building may have deep cellars,
  /// or be meant for the roof of another.
  bool is_plausible(const Stratum& stratum, double gap) const {
    // Some surveys carry their walls 3 m into the ground.
    if (gap <= most_gap_m_ && gap >= -most_gap_m_ - (stratum.is_scan ? 0 : 3)) return true;
    constexpr double kHighestDeckM = 25;
    if (!stratum.has_houses && gap > 0 && gap < kHighestDeckM) return true;
    constexpr std::size_t kSquaresOfABuilding = 4;
    if (stratum.is_scan || stratum.feet.size() > kSquaresOfABuilding) return false;
    if (gap < 0) return gap > -stratum.bounds.size().z / 3;
    constexpr double kStoreyM = 3;
    const Vec2 middle = stratum.bounds.centre();
    const double z = stratum.feet.front().ground + gap;
    return std::ranges::any_of(plan_.buildings,
                               [&](const Building& building) {
                                 return building.bounds().contains(middle) &&
                                        std::abs(building.top - gap) < kStoreyM;
                               }) ||
           std::ranges::any_of(plan_.models, [&](const Model& model) {
             const Box bounds = model.mesh.bounds();
             return !stratum.has(model.layer) && plan(bounds).contains(middle) &&
                    std::abs(bounds.max.z - z) < kStoreyM;
           });
  }

  CityPlan& plan_;
  Terrain terrain_;
  std::string name_;
  double most_gap_m_;
  /// Where the terrain is no guess.
  std::vector<Rect> known_;
};

}  // namespace

void centre_on_sites(CityPlan& plan) {
  const std::vector<Stratum> layers = layers_alone(plan);
  Box placed;
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (plan.layers[i].site) placed.add(layers[i].bounds);
  }
  for (std::size_t i = 0; i < layers.size() && !placed.empty(); ++i) {
    if (const std::optional<Vec2> site = plan.layers[i].site)
      move_layer(i, {*site - Vec2(placed.centre()), 0}, plan);
  }
}

void reconcile_heights(const GivenTerrain* given, CityPlan& plan) {
  std::optional<Reference> reference;
  if (given != nullptr) reference.emplace(*given, plan);
  std::vector<Stratum> strata = strata_of(given != nullptr ? &given->terrain : nullptr, plan);
  for (Stratum& stratum : strata) {
    const Layer& layer = plan.layers[stratum.layers.front()];
    // Over a level map, a mesh in the scene's own metres may hang in the air, but not so high.
    constexpr double kHighestM = 100;
    const bool is_aloft = !reference && !plan.buildings.empty() && layer.crs == kLocalCrs &&
                          stratum.bounds.min.z > kHighestM;
    if (!stratum.is_scan && (layer.site || is_aloft)) {
      give_floor(stratum, floor_of_a_design(stratum.bounds), plan);
    } else if (stratum.is_from_zero()) {
      if (reference) give_floor(stratum, 0, plan);
    } else if (reference) {
      if (given == nullptr) stratum.feet = feet_of(stratum, {0, &reference->terrain()}, plan);
      reference->bring(stratum);
    } else {
      plan.info.datum = {layer.datum};
      if (strata.size() > 1) reference.emplace(stratum, plan);
    }
  }
}

void stand_on_zero(CityPlan& plan) {
  for (const Stratum& stratum : strata_of(nullptr, plan)) {
    if (plan.layers[stratum.layers.front()].site || stratum.is_from_zero())
      give_floor(stratum, floor_of_a_design(stratum.bounds), plan);
  }
  stand_on_ground(take_those_with_floors(plan), 0, plan);
}

}  // namespace sightline
