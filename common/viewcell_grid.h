#pragma once

#include <array>
#include <cstdint>

#include "common/geometry.h"

namespace sightline {

/// A box that the eye may be anywhere in.
using Viewcell = Box;

constexpr double kEyeHeightM = 1.7;
constexpr double kMinCellSizeM = 5;
constexpr double kMaxCellSizeM = 1000;
constexpr double kDefaultCellSizeM = 100;
constexpr double kMaxTourLengthM = 50'000;

/// Tiles all of space with viewcells. The street layer reaches from the ground to just over a
/// walker's head; cubes stack above and below it.
class ViewcellGrid {
 public:
  static constexpr double kStreetLayerHeightM = 2;

  ViewcellGrid(double cell_size_m, double ground_z);

  double cell_size_m() const { return to_metres(size_); }

  /// The cell that contains `eye`, which must be in_range(). Its corners lie on the grid.
  Viewcell cell_at(const Vec3& eye) const;

  /// The cells around one of this grid's, in the same layer.
  std::array<Viewcell, 8> neighbours(const Viewcell& cell) const;

 private:
  std::int64_t size_;
  std::int64_t ground_;
};

}  // namespace sightline
