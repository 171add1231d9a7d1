#include "server/import/joining/doubles.h"

#include <nlohmann/json.hpp>

#include "common/statistics.h"
#include "server/import/map/rect_index.h"
#include "server/import/models/raster.h"
#include "server/import/scans/scan_spool.h"
#include "server/scene/object_rows.h"
#include "server/search/description.h"
#include "server/search/indexing.h"

namespace sightline {
namespace {

/// A survey often leaves out the sheds and porches that a map's outline takes in.
constexpr double kLeastShare = 0.4;
constexpr double kLowestRoofM = 2;

double area_of(const Rect& rect) {
  return rect.size().x * rect.size().y;
}

/// Whether some face of `mesh` is over each of the points, and higher than `floor` there.
std::vector<bool> roofed_among(std::span<const Vec2> points, const Mesh& mesh, double floor) {
  std::vector<bool> is_roofed(points.size());
  const Rect all = bounds_of({points.begin(), points.end()});
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Corners c = corners_of(mesh, t);
    const double area = normal_of(c).z;
    if (area == 0 || std::max({c[0].z, c[1].z, c[2].z}) < floor ||
        !all.overlaps(bounds_of({c[0], c[1], c[2]})))
      continue;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto weight = [&](int a, int b) {
        return cross(Vec2(c[a]) - points[i], Vec2(c[b]) - points[i]) / area;
      };
      if (std::min({weight(0, 1), weight(1, 2), weight(2, 0)}) >= -1e-9) is_roofed[i] = true;
    }
  }
  return is_roofed;
}

/// A building that another source may have too.
struct Incumbent {
  std::string name;
  std::string attributes;
  Look look;
  Rect area;
  /// Spread evenly over it.
  std::vector<Vec2> points;

  /// `keep(points)` says which of some are on it.
  template <typename Keep>
  void spread_points(const Keep& keep) {
    constexpr int kSide = 10;
    std::vector<Vec2> all;
    all.reserve(std::size_t{kSide} * kSide);
    for (int i = 0; i < kSide * kSide; ++i)
      all.push_back(area.min +
                    area.size() * (Vec2(glm::ivec2{i % kSide, i / kSide}) + 0.5) / (1.0 * kSide));
    const std::vector<bool> is_kept = keep(all);
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (is_kept[i]) points.push_back(all[i]);
    }
  }

  template <typename Holds>
  double share(const Holds& holds) const {
    return ratio(std::ranges::count_if(points, holds), points.size());
  }
};

class Replacer {
 public:
  Replacer(const ScanCover& scan, CityPlan& plan)
      : scan_(scan),
        has_houses_(plan.scan && !scan.is_bare()),
        plan_(plan),
        index_(plan.models,
               [](const Model& model) { return sightline::plan(model.mesh.bounds()); }),
        is_gone_(plan.models.size()),
        extents_(plan.layers.size()),
        is_textured_(plan.layers.size()) {
    for (const Model& model : plan.models) {
      extents_[model.layer].add(sightline::plan(model.mesh.bounds()));
      if (!model.mappings.empty() && model.mappings.back().picture != nullptr)
        is_textured_[model.layer] = true;
    }
  }

  void replace_models() {
    for (std::size_t i = 0;
         i < plan_.models.size() && plan_.layers.size() > 2 && plan_.finds_occluders; ++i) {
      const Model& model = plan_.models[i];
      const Rect area = plan(model.mesh.bounds());
      const auto is_rival = [&](std::uint32_t other) {
        return outranks(plan_.models[other], model);
      };
      if (!model.may_be_a_house() || !is_grounded(model) ||
          (!has_houses_ && std::ranges::none_of(index_.near(area), is_rival)))
        continue;
      Incumbent old{model.name, model.attributes, model.look, area};
      old.spread_points([&](const auto& all) { return roofed_among(all, model.mesh, -kInfinity); });
      is_gone_[i] = yields_to_models(old, &model);
      // A survey may be newer than the scan, so the scan must have a house there too.
      const auto is_built = [&](const Vec2& p) { return scan_.at(p) == ScanCover::Sample::kBuilt; };
      if (is_gone_[i] || !has_houses_ || old.share(is_built) < 0.7) continue;
      if (is_one_house(model) && !plan_.layers[model.layer].site)
        is_gone_[i] = yield_to_scan(old, "models");
      else if (plan_.layers[model.layer].name !=
               plan_.layers[plan_.scan->pieces().front().layer].name)
        ++plan_.notes["models that stand where the scan has a house or a tree; both stay"];
    }
  }

  bool is_replaced(const Building& building) {
    Incumbent old{building.name, building.attributes, building.look, building.bounds()};
    if (!has_houses_ && index_.near(old.area).empty()) return false;
    old.spread_points([footprints = building.all_footprints()](const std::vector<Vec2>& all) {
      std::vector<bool> is_inside(all.size());
      for (std::size_t i = 0; i < all.size(); ++i)
        is_inside[i] = std::ranges::any_of(
            footprints, [&](const Polygon& polygon) { return contains(polygon, all[i]); });
      return is_inside;
    });
    if (old.points.empty()) old.points = building.footprints[0][0];
    return yields_to_models(old, nullptr) ||
           (has_houses_ && old.share(std::bind_front(&ScanCover::covers, &scan_)) > 0.5 &&
            yield_to_scan(old, "footprints"));
  }

  bool is_replaced(const Tree& tree) const {
    return (has_houses_ && scan_.covers(tree.position)) ||
           std::ranges::any_of(index_.near({tree.position, tree.position}), [&](std::uint32_t i) {
             return plan_.models[i].kind == ObjectKind::kTree;
           });
  }

  void finish() {
    std::erase_if(plan_.models,
                  [&, i = std::size_t{0}](const Model&) mutable { return bool{is_gone_[i++]}; });
  }

 private:
  static bool is_one_house(const Model& model) {
    return model.is_one_feature || !model.building.empty();
  }
  bool is_grounded(const Model& model) const {
    const Box bounds = model.mesh.bounds();
    return bounds.min.z < plan_.info.ground().range_over(plan(bounds)).second + kLowestRoofM;
  }

  /// A design outranks a town, and then a photograph plain colours, and then the earlier input.
  bool outranks(const Model& model, const Model& other) const {
    const Layer& own = plan_.layers[model.layer];
    const Layer& others = plan_.layers[other.layer];
    // Meshes in the same plain metres are parts of one scene.
    if (model.layer == other.layer || (own.crs == others.crs && (own.site || own.crs == "local")))
      return false;
    if (own.site || others.site) return own.site.has_value();
    const double size = area_of(extents_[model.layer]) / area_of(extents_[other.layer]);
    if (size < 0.25 || size > 4) return size < 1;
    return is_textured_[model.layer] != is_textured_[other.layer] ? is_textured_[model.layer]
                                                                  : model.layer < other.layer;
  }

  /// It is a footprint, unless it `was` a model.
  bool yields_to_models(const Incumbent& old, const Model* was) {
    const char* what = was != nullptr ? "models" : "footprints";
    const double floor = plan_.info.ground().range_over(old.area).first + kLowestRoofM;
    std::vector<bool> is_roofed(old.points.size());
    std::vector<Model*> heirs;
    // What is built on its roof does not replace it.
    bool has_walls = false;
    for (const std::uint32_t i : index_.near(old.area)) {
      Model& model = plan_.models[i];
      if (is_gone_[i] || !model.may_be_a_house() || (was != nullptr && !outranks(model, *was)))
        continue;
      has_walls = has_walls || is_grounded(model);
      const std::vector<bool> own = roofed_among(old.points, model.mesh, floor);
      for (std::size_t k = 0; k < own.size(); ++k) is_roofed[k] = is_roofed[k] || own[k];
      if (ratio(std::ranges::count(own, true), own.size()) > 0.05) heirs.push_back(&model);
    }
    const double share = ratio(std::ranges::count(is_roofed, true), is_roofed.size());
    if (heirs.empty() || !has_walls) return false;
    if (share < (was == nullptr || is_one_house(*was) ? kLeastShare : 0.9)) {
      if (share > 0.15)
        ++plan_.notes[fmt::format("{} that another source's model overlaps in part; both stay",
                                  what)];
      return false;
    }
    ++plan_.notes[fmt::format("{} replaced by the buildings of {}", what,
                              plan_.layers[heirs.front()->layer].name)];
    // A mesh of a whole block is not any one of its houses, and nor is a neighbour.
    std::erase_if(heirs, [&](const Model* heir) {
      const Rect own = plan(heir->mesh.bounds());
      const Rect shared{glm::max(own.min, old.area.min), glm::min(own.max, old.area.max)};
      return area_of(shared) < 0.5 * area_of(own);
    });
    for (Model* heir : heirs) hand_down(old, *heir);
    keep_findable(old, heirs.empty() ? Description() : describe(heirs.front()->attributes));
    return true;
  }

  bool yield_to_scan(const Incumbent& old, const char* what) {
    ++plan_.notes[fmt::format("{} replaced by the scan in {}", what,
                              plan_.layers[plan_.scan->pieces().front().layer].name)];
    keep_findable(old, {});
    return true;
  }

  /// What the heir says of itself holds. Half of one address and half of another would be neither.
  static void hand_down(const Incumbent& old, Model& heir) {
    heir.look.inherit(old.look);
    if (old.attributes.empty() ||
        old.attributes.size() + heir.attributes.size() > kMaxAttributeBytes)
      return;
    const Description own = describe(heir.attributes);
    nlohmann::json all =
        heir.attributes.empty() ? nlohmann::json::object() : nlohmann::json::parse(heir.attributes);
    const nlohmann::json more = nlohmann::json::parse(old.attributes);
    for (const auto& item : more.items()) {
      if (own.address.street.empty() || !item.key().starts_with("addr"))
        all.emplace(item.key(), item.value());
    }
    heir.attributes = all.dump();
  }

  /// Search gets what it was called, as far as its `heir` is not.
  void keep_findable(const Incumbent& old, const Description& heir) {
    Description own = describe(old.attributes);
    if (is_for_people(old.name)) own.names.push_back(old.name);
    std::erase_if(own.names, [&](const std::string& name) {
      return std::ranges::count(heir.names, name) > 0;
    });
    plan_.add_landmark(Landmark::kPlace, own.names, {old.area.centre()});
    if (!own.address.street.empty() && own.address.line() != heir.address.line())
      plan_.add_landmark(Landmark::kAddress, {own.address.text()}, {old.area.centre()});
  }

  const ScanCover& scan_;
  bool has_houses_;
  CityPlan& plan_;
  RectIndex index_;
  std::vector<bool> is_gone_;
  /// For each layer.
  std::vector<Rect> extents_;
  std::vector<bool> is_textured_;
};

}  // namespace

void replace_doubles(const ScanCover& scan, CityPlan& plan) {
  if (plan.models.empty() && !plan.scan) return;
  Replacer replacer(scan, plan);
  replacer.replace_models();
  std::erase_if(plan.buildings,
                [&](const Building& building) { return replacer.is_replaced(building); });
  if (const std::size_t count =
          std::erase_if(plan.trees, [&](const Tree& tree) { return replacer.is_replaced(tree); });
      count > 0)
    plan.notes["trees replaced by those of a scan or a survey"] += count;
  replacer.finish();
}

}  // namespace sightline
