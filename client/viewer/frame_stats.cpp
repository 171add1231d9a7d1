#include "client/viewer/frame_stats.h"

#include "common/statistics.h"

namespace sightline {

void FrameStats::add(double ms, const DrawCount& count, bool is_instant) {
  instant_frames_ += is_instant ? 1 : 0;
  recent_ms_ = times_ms_.empty() ? ms : 0.8 * recent_ms_ + 0.2 * ms;
  times_ms_.push_back(ms);
  total_.objects += count.objects;
  total_.triangles += count.triangles;
  total_.batches += count.batches;
}

double FrameStats::mean_objects() const {
  return ratio(total_.objects, frames());
}

double FrameStats::mean_triangles() const {
  return ratio(total_.triangles, frames());
}

double FrameStats::mean_batches() const {
  return ratio(total_.batches, frames());
}

double FrameStats::instant_share() const {
  return ratio(instant_frames_, frames());
}

}  // namespace sightline
