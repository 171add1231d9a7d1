#pragma once

#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "server/net/capacity.h"
#include "server/net/traffic.h"
#include "server/streaming/compute/pvs_service.h"

namespace sightline {

class CityShard;

/// What one network thread has to say.
struct ShardFigures {
  struct Count {
    const char* name;
    const char* help;
    std::uint64_t value;
  };

  static ShardFigures of(CityShard& city, const Traffic& traffic, const Saturation& saturation);

  /// They add up over the threads.
  std::vector<Count> counts;
  std::uint64_t revision = 0;
  double fullness = 0;
};

/// The server's figures for Prometheus. docs/service.md lists them.
class Metrics {
 public:
  Metrics();

  /// Any thread may call either. The second reads a file and takes the allocator's locks.
  void record(const ViewRegion& region, const Timing& timing);
  std::string to_text(std::span<const ShardFigures> shards, double fullness,
                      std::size_t damaged_objects) const;

 private:
  prometheus::Registry registry_;
  prometheus::Histogram* cell_seconds_;
  prometheus::Histogram* instant_seconds_;
  prometheus::Histogram* wait_seconds_;
};

}  // namespace sightline
