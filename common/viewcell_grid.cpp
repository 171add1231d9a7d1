#include "common/viewcell_grid.h"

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

ViewcellGrid::ViewcellGrid(double cell_size_m, double ground_z)
    : size_(to_grid(cell_size_m)), ground_(to_grid(ground_z)) {}

Viewcell ViewcellGrid::cell_at(const Vec3& eye) const {
  const std::int64_t street_top = ground_ + to_grid(kStreetLayerHeightM);
  GridPoint min{step_start(eye.x, 0, size_), step_start(eye.y, 0, size_), ground_};
  GridPoint size{size_};
  if (eye.z > to_metres(street_top)) {
    min.z = step_start(eye.z, street_top, size_);
  } else if (eye.z < to_metres(ground_)) {
    min.z = step_start(eye.z, ground_, size_);
  } else {
    size.z = street_top - ground_;
  }
  return {to_metres(min), to_metres(min + size)};
}

std::array<Viewcell, 8> ViewcellGrid::neighbours(const Viewcell& cell) const {
  std::array<Viewcell, 8> around;
  std::size_t count = 0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) {
      if (x != 0 || y != 0)
        around[count++] = cell_at(cell.centre() + Vec3(x, y, 0) * cell_size_m());
    }
  }
  return around;
}

}  // namespace sightline
