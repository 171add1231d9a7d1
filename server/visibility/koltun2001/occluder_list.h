#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "server/visibility/koltun2001/shaft.h"

namespace sightline {

/// The occluders that a query has gathered, laid out to be tested against a shaft a vector at a
/// time. The test only saves work: to drop an occluder by a rounding error is conservative.
class OccluderList {
 public:
  /// Positions are kept as floats, relative to `origin`.
  explicit OccluderList(const Vec2& origin) : origin_(origin) {}

  /// `occluder` must outlive the list.
  void add(const Occluder& occluder);

  /// Those whose bounds reach the ceiling of `shaft`, in the order they were added. Valid until
  /// the next call.
  std::span<const Occluder* const> reaching_into(const Shaft& shaft);

  /// Bounds, padded to a whole number of vectors with entries that reach nothing.
  struct Columns {
    std::array<std::vector<float>, 2> min;
    std::array<std::vector<float>, 2> max;
    std::vector<float> top;
  };

 private:
  Vec2 origin_;
  std::vector<const Occluder*> occluders_;
  Columns columns_;
  std::vector<std::uint32_t> indices_;
  std::vector<const Occluder*> selected_;
};

}  // namespace sightline
