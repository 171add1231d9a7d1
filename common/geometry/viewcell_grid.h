#pragma once

#include <array>
#include <cstdint>

#include "common/geometry/terrain.h"

namespace sightline {

/// A box that the eye may be anywhere in.
using Viewcell = Box;

constexpr double kEyeHeightM = 1.7;
constexpr double kMinCellSizeM = 5;
constexpr double kMaxCellSizeM = 1000;
constexpr double kDefaultCellSizeM = 100;
constexpr double kMaxTourLengthM = 50'000;
constexpr double kMaxAltitudeM = 10'000;

/// Tiles all of space with viewcells, in square columns. In each, the street cell reaches from the
/// lowest ground to just over the head of a walker on the highest. Cubes stack above and below it,
/// cut short where they meet it.
class ViewcellGrid {
 public:
  static constexpr double kHeadroomM = 2;

  ViewcellGrid(double cell_size_m, const Ground& ground);

  double cell_size_m() const { return to_metres(size_); }

  /// The cell that contains `eye`, which must be in_range(). Its corners lie on the grid.
  Viewcell cell_at(const Vec3& eye) const;

  /// In the eight columns around: from a street cell the street cells, and otherwise those at the
  /// eye's height.
  std::array<Viewcell, 8> neighbours(const Vec3& eye) const;

 private:
  Viewcell street_cell_at(const Vec2& p) const;

  std::int64_t size_;
  Ground ground_;
};

}  // namespace sightline
