#include "server/import/city_plan.h"

#include <algorithm>
#include <utility>

#include "common/error.h"
#include "server/import/models/split_model.h"
#include "server/import/region.h"
#include "server/import/scans/scan_spool.h"

namespace sightline {
namespace {

/// Too wide, with too many triangles, to be taken for one building.
bool is_sprawling(const Mesh& mesh) {
  const Vec3 size = mesh.bounds().size();
  return std::max(size.x, size.y) > 60 && (mesh.triangle_count() > 1000 || size.z < 0.5);
}

void keep_within(Model& model, const Rect& area) {
  const Mesh& mesh = model.mesh;
  std::vector<std::uint32_t> kept;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const auto at = [&](int i) { return Vec2(to_metres(mesh.corner(t, i).position)); };
    if (area.overlaps(bounds_of({at(0), at(1), at(2)}))) kept.push_back(t);
  }
  take_triangles(model, kept, model);
}

/// Empty if the building can be used.
std::string fault_of(const Building& building) {
  std::size_t corners = 0;
  for (const Polygon& footprint : building.footprints) {
    if (!is_in_range(footprint)) return "a coordinate is out of range";
    for (const Ring& ring : footprint)
      corners += ring.size() - (ring.size() > 1 && ring.front() == ring.back() ? 1 : 0);
  }
  if (corners > kMaxFootprintCorners) return fmt::format("over {} corners", kMaxFootprintCorners);
  if (building.top > kMaxBuildingHeightM) return fmt::format("over {} m high", kMaxBuildingHeightM);
  if (to_grid(building.top) <= to_grid(building.bottom)) return "min_height is not below height";
  return {};
}

std::vector<Path> stretches_in_district(const CityPlan& plan, const std::vector<Vec2>& line) {
  std::vector<Path> stretches;
  if (!is_in_range(Polygon{line})) return stretches;
  bool was_inside = false;
  for (const Vec2& p : line) {
    const bool is_inside = plan.is_in_district(p);
    if (!std::exchange(was_inside, is_inside) && is_inside) stretches.emplace_back();
    if (is_inside) stretches.back().emplace_back(snap(p), 0);
  }
  return stretches;
}

}  // namespace

bool is_in_range(const Polygon& polygon) {
  return std::ranges::all_of(polygon, [](const Ring& ring) {
    return std::ranges::all_of(ring, [](const Vec2& p) { return in_range(Vec3(p, 0)); });
  });
}

std::vector<Polygon> Building::all_footprints() const {
  std::vector<Polygon> all = footprints;
  for (const Block& annex : annexes) std::ranges::copy(annex.footprints, std::back_inserter(all));
  std::ranges::copy(roof_outline, std::back_inserter(all));
  return all;
}

Rect Building::bounds() const {
  Rect rect;
  for (const Polygon& footprint : footprints) rect.add(bounds_of(footprint.front()));
  for (const Block& annex : annexes) {
    for (const Polygon& footprint : annex.footprints) rect.add(bounds_of(footprint.front()));
  }
  return rect;
}

bool CityPlan::is_in_district(const Vec2& p) const {
  return in_range({p, 0}) && (district.empty() || contains(district, p));
}

bool CityPlan::repair(Building& building) {
  if (const Vec2 middle = bounds_of(building.footprints[0][0]).centre();
      !district.empty() && !is_in_district(middle)) {
    ++notes["features left out: beyond --bbox"];
    return false;
  }
  if (const std::string fault = fault_of(building); !fault.empty()) {
    ++notes["buildings skipped: " + fault];
    return false;
  }
  bool repaired = false;
  for (const Polygon& footprint : std::exchange(building.footprints, {})) {
    Cleaned cleaned = clean(footprint);
    repaired = repaired || cleaned.repaired;
    std::ranges::move(cleaned.polygons, std::back_inserter(building.footprints));
  }
  if (building.footprints.empty()) {
    ++notes["buildings skipped: the footprint has no area"];
    return false;
  }
  if (repaired) ++notes["invalid footprints repaired"];
  return true;
}

void CityPlan::add_building(Building building) {
  if (repair(building)) buildings.push_back(std::move(building));
}

std::size_t CityPlan::add_layer(Layer layer) {
  for (std::size_t i = layers.size() - 1; i > 0 && layers[i].name.empty(); --i) {
    if (layers[i].crs == layer.crs && layers[i].format == layer.format) return i;
  }
  layers.push_back(std::move(layer));
  return layers.size() - 1;
}

void CityPlan::add_model(Model model) {
  if (model.mesh.indices.empty()) return;
  std::vector<Model> pieces = split_model(std::move(model));
  if (pieces.size() > 1) ++notes["large meshes split into smaller objects"];
  for (Model& piece : pieces) {
    // Ground and scans run on across the district's edge, and are cut there.
    const Box bounds = piece.mesh.bounds();
    const bool is_cut =
        !district.empty() && !piece.is_one_feature &&
        (piece.kind == ObjectKind::kGround || (!piece.is_classified && is_sprawling(piece.mesh)));
    if (is_cut) keep_within(piece, bounds_of(district.front()));
    const bool is_kept = is_cut ? !piece.mesh.indices.empty() : is_in_district(bounds.centre());
    is_kept ? models.push_back(std::move(piece))
            : void(++notes["features left out: beyond --bbox"]);
  }
}

std::map<std::string, std::size_t> CityPlan::all_notes() const {
  std::map<std::string, std::size_t> all = pictures->notes();
  all.insert(notes.begin(), notes.end());
  return all;
}

void CityPlan::credit(const std::string& source) {
  if (info.attribution.find(source) == std::string::npos)
    info.attribution += (info.attribution.empty() ? "" : "; ") + source;
}

void CityPlan::add_patch(const Polygon& area, Surface surface) {
  if (!is_in_range(area) ||
      (!district.empty() && !bounds_of(area[0]).overlaps(bounds_of(district[0]).grown(200))))
    return;
  for (Polygon& polygon : clean(area).polygons) ground.push_back({std::move(polygon), surface});
}

void CityPlan::add_strip(const std::vector<Vec2>& centre_line, double width, Surface surface) {
  if (!is_in_range(Polygon{centre_line})) return;
  for (const Polygon& area : widen(centre_line, width)) add_patch(area, surface);
}

void CityPlan::add_street(const std::vector<Vec2>& centre_line) {
  for (Path& street : stretches_in_district(*this, centre_line)) {
    if (street.size() >= 2) streets.push_back(std::move(street));
  }
}

void CityPlan::add_landmark(const char* kind, const std::vector<std::string>& names,
                            const std::vector<Vec2>& shape) {
  if (names.empty()) return;
  for (Path& part : stretches_in_district(*this, shape))
    landmarks.push_back({kind, names, std::move(part)});
}

Rect CityPlan::bounds() const {
  Rect rect = reserved;
  for (const Building& building : buildings) rect.add(building.bounds());
  for (const Model& model : models) rect.add(plan(model.mesh.bounds()));
  if (scan) rect.add(plan(scan->bounds()));
  for (const Tree& tree : trees) rect.add(tree.position);
  for (const Path& street : streets) {
    for (const Vec3& p : street) rect.add(Vec2(p));
  }
  return rect;
}

}  // namespace sightline
