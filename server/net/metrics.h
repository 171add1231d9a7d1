#pragma once

#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "server/net/traffic.h"
#include "server/streaming/world.h"

namespace sightline {

/// The server's figures for Prometheus. docs/server.md lists them.
class Metrics {
 public:
  Metrics();

  void record(const ViewRegion& region, const Timing& timing);

  std::string to_text(const World& world, const Traffic& traffic) const;

 private:
  prometheus::Registry registry_;
  prometheus::Histogram* cell_seconds_;
  prometheus::Histogram* instant_seconds_;
  prometheus::Histogram* wait_seconds_;
};

}  // namespace sightline
