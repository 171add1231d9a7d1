// Dual ray space as a bitmap (Koltun et al. 2001, section 5.2), drawn with SIMD instructions in
// place of the paper's graphics card.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/visibility/koltun2001/shaft.h"

namespace sightline {

/// The unit square of rays (u, v), in rows of u and columns of v. A pixel is set only when one
/// piece blocks every ray in it. The bits are the same on every instruction set.
class RayBitmap {
 public:
  /// `side` is a power of two, from 16.
  explicit RayBitmap(int side);

  void clear();

  /// Sets the pixels whose rays all pass between two corners of a connected piece.
  void cover(std::span<const DualLine> corners);

  bool full() const { return open_bands_ == 0; }
  bool covered(int row, int column) const;

 private:
  int side_;
  /// Columns 32 w to 32 w + 31 of a row are at [w * side + row], so that a vector holds many rows.
  std::vector<std::uint32_t> words_;
  /// A bit for each band of 16 rows that still has an open pixel.
  std::uint64_t open_bands_ = 0;
};

}  // namespace sightline
