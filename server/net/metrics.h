#pragma once

#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "server/net/served_city.h"
#include "server/net/traffic.h"

namespace sightline {

/// The server's figures for Prometheus. docs/service.md lists them.
class Metrics {
 public:
  Metrics();

  void record(const ViewRegion& region, const Timing& timing);

  std::string to_text(ServedCity& city, const Traffic& traffic) const;

  /// The rest of the page. It reads a file and takes the allocator's locks.
  static std::string of_the_process();

 private:
  prometheus::Registry registry_;
  prometheus::Histogram* cell_seconds_;
  prometheus::Histogram* instant_seconds_;
  prometheus::Histogram* wait_seconds_;
};

}  // namespace sightline
