#include "server/edit/same_place.h"

#include "server/places/georeference.h"

namespace sightline {

Rebasing::Rebasing(std::string crs) : crs_(std::move(crs)), to_(graticule_of(crs_, Vec2(0))) {}

std::optional<Vec2> Rebasing::operator()(const std::string& crs, const Vec2& p) {
  if (crs == crs_) return p;
  if (!from_.contains(crs)) from_[crs] = graticule_of(crs, Vec2(0));
  const std::optional<Graticule>& from = from_[crs];
  return from && to_ ? to_->point_at(from->lon_lat_of(p)) : std::nullopt;
}

std::optional<Box> Rebasing::operator()(const std::string& crs, const Box& box) {
  const std::optional<Vec2> centre = (*this)(crs, Vec2(box.centre()));
  if (!centre) return std::nullopt;
  const Vec3 shift(*centre - Vec2(box.centre()), 0);
  return Box{box.min + shift, box.max + shift};
}

bool Rebasing::agree(const std::string& crs, const Box& box, const Box& here) {
  const std::optional<Box> place = (*this)(crs, box);
  return place && is_same_place(*place, here);
}

bool is_same_place(const Box& a, const Box& b) {
  const Vec2 smaller = glm::min(a.size(), b.size());
  const double side = std::min(smaller.x, smaller.y);
  const double tolerance_m = std::max(std::clamp(side / 2, 0.5, 2.0), side / 20);
  return glm::distance(Vec2(a.centre()), Vec2(b.centre())) <= tolerance_m &&
         glm::all(glm::lessThanEqual(Vec2(glm::max(a.size(), b.size())), 1.5 * smaller + 1.5));
}

std::vector<Box> places_named(const CityFile& file, const std::string& name, bool with_removed) {
  sqlite::Statement row(file.database(),
                        "SELECT x0_mm, y0_mm, z0_mm, x1_mm, y1_mm, z1_mm FROM objects WHERE name = "
                        "? AND (? OR id NOT IN removals)");
  const auto point = [&](int i) {
    return to_metres(GridPoint{row.integer(i), row.integer(i + 1), row.integer(i + 2)});
  };
  std::vector<Box> places;
  for (row.with(name, with_removed ? 1 : 0); row.step();) places.push_back({point(0), point(3)});
  return places;
}

bool has_passed_to_another(const std::string& name, const CityFile& before, const CityFile& now) {
  const std::vector<Box> meant = places_named(before, name, false);
  Rebasing rebased(now.info().crs);
  return !meant.empty() &&
         std::ranges::any_of(places_named(now, name, false), [&](const Box& here) {
           return std::ranges::none_of(
               meant, [&](const Box& box) { return rebased.agree(before.info().crs, box, here); });
         });
}

}  // namespace sightline
