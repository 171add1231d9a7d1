#pragma once

#include <cstddef>
#include <vector>

#include "client/graphics/mesh_layout.h"

namespace sightline {

/// The times and sizes of the frames drawn.
class FrameStats {
 public:
  void add(double ms, const DrawCount& count, bool is_instant);

  std::size_t frames() const { return times_ms_.size(); }
  const std::vector<double>& times_ms() const { return times_ms_; }

  /// These are zero before the first frame.
  double recent_ms() const { return recent_ms_; }
  double mean_objects() const;
  double mean_triangles() const;
  double mean_batches() const;
  /// Of the frames, those drawn from an ε-set.
  double instant_share() const;

 private:
  std::vector<double> times_ms_;
  double recent_ms_ = 0;
  DrawCount total_;
  std::size_t instant_frames_ = 0;
};

}  // namespace sightline
