#include "server/import/map/building_parts.h"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "server/import/map/rect_index.h"
#include "server/import/region.h"
#include "server/scene/object_rows.h"

namespace sightline {
namespace {

/// Heights that differ by less are taken to be the same.
constexpr double kFlushM = 0.05;

bool is_repeat(const MappedBuilding& earlier, const MappedBuilding& later) {
  if (earlier.input >= later.input || earlier.is_part != later.is_part) return false;
  const Building& a = earlier.building;
  const Building& b = later.building;
  const double apart = std::max(glm::distance(a.bounds().min, b.bounds().min),
                                glm::distance(a.bounds().max, b.bounds().max));
  // It may have been redrawn between two extracts; and in another map it has another name.
  if (apart > (a.name == b.name ? 0.25 * glm::length(a.bounds().size()) : 0.3)) return false;
  const Region first = Region::covered_by(a.footprints);
  const Region second = Region::covered_by(b.footprints);
  return std::abs(a.bottom - b.bottom) < kFlushM &&
         first.intersection(second).area() > 0.7 * std::max(first.area(), second.area());
}

/// The part's own, and whatever else is said of the whole.
std::string merged(const std::string& whole, const std::string& part) {
  if (whole.empty() || part.empty() || whole.size() + part.size() > kMaxAttributeBytes) return part;
  nlohmann::json attributes = nlohmann::json::parse(whole);
  attributes.update(nlohmann::json::parse(part));
  return attributes.dump();
}

void inherit(MappedBuilding& part, const MappedBuilding& outline) {
  Building& piece = part.building;
  const Building& whole = outline.building;
  if (part.has_guessed_height && whole.top > piece.bottom + kFlushM) {
    piece.top = whole.top;
    part.has_guessed_height = outline.has_guessed_height;
  }
  if (!piece.wall_paint) piece.wall_paint = whole.wall_paint;
  if (!piece.roof_paint) piece.roof_paint = whole.roof_paint;
  piece.is_blank = piece.is_blank || whole.is_blank;
  piece.look.inherit(whole.look);
  piece.style_name = whole.name;
  piece.attributes = merged(whole.attributes, piece.attributes);
}

/// Without the slivers that are left where a part does not quite follow its outline.
std::vector<Polygon> solid_polygons(const Region& region) {
  std::vector<Polygon> polygons = region.polygons();
  std::erase_if(polygons,
                [](const Polygon& polygon) { return Region(polygon).shrunk(0.3).area() == 0; });
  return polygons;
}

/// Cuts the parts out of an outline, the lowest first.
class Carver {
 public:
  explicit Carver(MappedBuilding& outline)
      : outline_(outline),
        whole_(outline.building),
        rest_(Region::covered_by(whole_.footprints)),
        area_(rest_.area()) {}

  void cut(const Building& part, const Region& shape) {
    // It sits on the roof, unless that is only a guess. Or it stands under a canopy.
    if (part.bottom > whole_.top - kFlushM && !outline_.has_guessed_height) return;
    if (part.top + part.roof.rise < whole_.bottom + kFlushM) return;
    is_cut_ = true;
    is_roof_whole_ = is_roof_whole_ && part.top > whole_.top - kFlushM;
    if (part.bottom > whole_.bottom + kFlushM)
      beneath_[part.bottom].push_back(rest_.intersection(shape));
    rest_ = rest_.minus(shape);
  }

  /// False if no part has touched it.
  bool finish() {
    if (!is_cut_) return false;
    const double share_left = rest_.area() / area_;
    if (share_left < 0.5) {
      whole_.top += std::exchange(whole_.roof, {}).rise;
    } else if (is_roof_whole_ && whole_.roof.rise > 0) {
      whole_.roof_outline = whole_.footprints;
    }
    for (auto& [top, regions] : beneath_) {
      Block annex{solid_polygons(Region::union_of(std::move(regions))), whole_.bottom, top};
      if (!annex.footprints.empty()) whole_.annexes.push_back(std::move(annex));
    }
    whole_.footprints = share_left < 0.1 ? std::vector<Polygon>() : solid_polygons(rest_);
    if (whole_.footprints.empty() && !whole_.annexes.empty()) {
      whole_.footprints = std::move(whole_.annexes.back().footprints);
      whole_.top = whole_.annexes.back().top;
      whole_.annexes.pop_back();
    }
    return true;
  }

 private:
  const MappedBuilding& outline_;
  Building& whole_;
  Region rest_;
  double area_;
  /// What lies under raised parts, by its top.
  std::map<double, std::vector<Region>> beneath_;
  bool is_cut_ = false;
  bool is_roof_whole_ = true;
};

void absorb(MappedBuilding& outline, std::vector<MappedBuilding*> parts, CityPlan& plan) {
  std::ranges::stable_sort(parts, {},
                           [](const MappedBuilding* part) { return part->building.bottom; });
  const Region region = Region::covered_by(outline.building.footprints);
  Carver carver(outline);
  for (MappedBuilding* part : parts) {
    const Region shape = Region::covered_by(part->building.footprints);
    const double share = shape.intersection(region).area() / shape.area();
    if (share >= 0.5) inherit(*part, outline);
    if (share >= 0.2) carver.cut(part->building, shape);
  }
  if (!carver.finish()) return;
  ++plan.notes[outline.building.footprints.empty() ? "outlines replaced by their parts"
                                                   : "outlines cut back to what their parts leave"];
}

void erase_empty(std::vector<MappedBuilding>& buildings) {
  std::erase_if(buildings,
                [](const MappedBuilding& one) { return one.building.footprints.empty(); });
}

}  // namespace

std::size_t drop_repeats(std::vector<MappedBuilding>& buildings) {
  if (buildings.empty() || buildings.front().input == buildings.back().input) return 0;
  const RectIndex index(buildings, [](const MappedBuilding& one) { return one.building.bounds(); });
  const std::size_t count = buildings.size();
  for (MappedBuilding& later : buildings) {
    for (const std::uint32_t i : index.near(later.building.bounds())) {
      MappedBuilding& earlier = buildings[i];
      if (earlier.building.footprints.empty() || !is_repeat(earlier, later)) continue;
      const bool knows_better = earlier.has_guessed_height && !later.has_guessed_height;
      (knows_better ? earlier : later).building.footprints.clear();
      break;
    }
  }
  erase_empty(buildings);
  return count - buildings.size();
}

void fit_parts(std::vector<MappedBuilding>& buildings, CityPlan& plan) {
  std::vector<MappedBuilding*> parts;
  for (MappedBuilding& one : buildings) {
    if (one.is_part) parts.push_back(&one);
  }
  const RectIndex index(parts, [](const MappedBuilding* part) { return part->building.bounds(); });
  for (MappedBuilding& outline : buildings) {
    if (outline.is_part) continue;
    std::vector<MappedBuilding*> near;
    for (const std::uint32_t i : index.near(outline.building.bounds())) near.push_back(parts[i]);
    if (!near.empty()) absorb(outline, std::move(near), plan);
  }
  erase_empty(buildings);
}

}  // namespace sightline
