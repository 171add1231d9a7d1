#include "common/geometry/viewcell_grid.h"

namespace sightline {
namespace {

/// Where the step that contains `metres` begins, among steps of `size` from `origin`.
std::int64_t step_start(double metres, std::int64_t origin, std::int64_t size) {
  // Compared in metres, as a client will compare them, so that rounding cannot pick a neighbour.
  std::int64_t start = origin + ((to_grid(metres) - origin) / size + 1) * size;
  while (to_metres(start) > metres) start -= size;
  return start;
}

}  // namespace

ViewcellGrid::ViewcellGrid(double cell_size_m, const Ground& ground)
    : size_(to_grid(cell_size_m)), ground_(ground) {}

Viewcell ViewcellGrid::street_cell_at(const Vec2& p) const {
  const GridPoint corner{step_start(p.x, 0, size_), step_start(p.y, 0, size_), 0};
  const Rect column{to_metres(corner), to_metres(corner + size_)};
  const auto [lowest, highest] = ground_.range_over(column);
  return {{column.min, snap(lowest)}, {column.max, snap(highest + kHeadroomM)}};
}

Viewcell ViewcellGrid::cell_at(const Vec3& eye) const {
  const Viewcell street = street_cell_at(eye);
  if (street.contains(eye)) return street;
  const std::int64_t start = step_start(eye.z, to_grid(ground_.level + kHeadroomM), size_);
  Viewcell cell = street;
  cell.min.z = eye.z > street.max.z ? std::max(to_metres(start), street.max.z) : to_metres(start);
  cell.max.z = eye.z > street.max.z ? to_metres(start + size_)
                                    : std::min(to_metres(start + size_), street.min.z);
  return cell;
}

std::array<Viewcell, 8> ViewcellGrid::neighbours(const Vec3& eye) const {
  const Viewcell street = street_cell_at(eye);
  std::array<Viewcell, 8> around;
  std::size_t count = 0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) {
      const Vec2 p = Vec2(street.centre()) + Vec2{x, y} * cell_size_m();
      if (x != 0 || y != 0)
        around[count++] = street.contains(eye) ? street_cell_at(p) : cell_at({p, eye.z});
    }
  }
  return around;
}

}  // namespace sightline
