#pragma once

#include <span>
#include <vector>

#include "common/codec/range_coder.h"
#include "common/geometry/mesh.h"

namespace sightline {

/// Codes a paint as one that was used lately, as one of the scene's palette, or in full.
class PaintCoder {
 public:
  /// Both must outlive this.
  PaintCoder(RangeCoder& coder, std::span<const Paint> palette)
      : coder_(coder), palette_(palette) {}

  Paint code(Context context, Paint paint);

 private:
  Paint code_fresh(Context context, Paint paint);

  RangeCoder& coder_;
  std::span<const Paint> palette_;
  /// The newest first.
  std::vector<Paint> recent_;
  /// One more than the place in the palette of the last fresh paint, or zero.
  std::size_t last_place_ = 0;
};

}  // namespace sightline
