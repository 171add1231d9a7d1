#include "server/net/metrics.h"

#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <ctime>
#include <fstream>

#include "server/net/city_shard.h"

#include "server/net/heap.h"

namespace sightline {
namespace {

std::uint64_t resident_bytes() {
  std::uint64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;  // The second number.
  return pages * sysconf(_SC_PAGESIZE);
}

struct Families {
  void operator()(const std::string& name, const char* help, auto value) {
    prometheus::ClientMetric metric;
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
    const auto type =
        name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
    all.push_back({name, help, type, {metric}});
  }

  std::string to_text() const { return prometheus::TextSerializer().Serialize(all); }

  std::vector<prometheus::MetricFamily> all;
};

}  // namespace

Metrics::Metrics() {
  const prometheus::Histogram::BucketBoundaries buckets{0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01,
                                                        0.025,   0.1,    0.25,  1,      5};
  auto& compute = prometheus::BuildHistogram()
                      .Name("sightline_pvs_seconds")
                      .Help("Time to compute a set")
                      .Register(registry_);
  cell_seconds_ = &compute.Add({{"tier", "cell"}}, buckets);
  instant_seconds_ = &compute.Add({{"tier", "instant"}}, buckets);
  wait_seconds_ = &prometheus::BuildHistogram()
                       .Name("sightline_pvs_wait_seconds")
                       .Help("Time that a request waited for a worker")
                       .Register(registry_)
                       .Add({}, buckets);
}

void Metrics::record(const ViewRegion& region, const Timing& timing) {
  (std::holds_alternative<Viewcell>(region) ? cell_seconds_ : instant_seconds_)
      ->Observe(seconds(timing.finished - timing.started));
  wait_seconds_->Observe(seconds(timing.started - timing.queued));
}

ShardFigures ShardFigures::of(CityShard& city, const Traffic& traffic,
                              const Saturation& saturation) {
  const World& world = city.world();
  const PvsService& visibility = world.visibility;
  return {
      {{"sightline_clients", "Clients connected", traffic.walkers},
       {"sightline_strangers", "Connections that have yet to say Hello", traffic.handshakes},
       {"sightline_clients_dismissed_total", "Connections ended for a fault or a limit",
        traffic.dismissed + traffic.turned_away},
       {"sightline_clients_turned_away_total", "Those of them that found the server full",
        traffic.turned_away},
       {"sightline_pvs_queue_depth", "Requests that wait for a worker",
        world.workers.queue_length() + world.workers.backlog_length()},
       {"sightline_pvs_backlog_depth", "Those of them whose clients have had more than their share",
        world.workers.backlog_length()},
       {"sightline_pvs_cancelled_total", "Requests ended while they ran, as nobody waited any more",
        world.workers.cancelled_count()},
       {"sightline_read_queue_depth", "Clients that wait for the disk",
        city.readers().queue_length() + city.readers().backlog_length()},
       {"sightline_pvs_cache_hits_total", "Cells served from the cache", visibility.cache_hits()},
       {"sightline_pvs_kept_total", "Cached sets that an edit proved not to affect",
        visibility.sets_kept()},
       {"sightline_pvs_cache_bytes", "Memory in cached sets", visibility.cache_bytes()},
       {"sightline_instant_declined_total", "Instant requests shed under load",
        visibility.shed_count()},
       {"sightline_sent_bytes_total", "Bytes sent to clients", traffic.bytes_sent},
       {"sightline_received_bytes_total", "Bytes received from clients", traffic.bytes_received}},
      world.snapshot->revision(),
      saturation.fullness()};
}

std::string Metrics::to_text(std::span<const ShardFigures> shards, double fullness,
                             std::size_t damaged_objects) const {
  Families add{registry_.Collect()};
  for (std::size_t i = 0; const ShardFigures::Count& count : shards.front().counts) {
    std::uint64_t sum = 0;
    for (const ShardFigures& shard : shards) sum += shard.counts[i].value;
    add(count.name, count.help, sum);
    ++i;
  }
  add("sightline_fullness", "How near the server is to turning newcomers away, which it does at 1",
      fullness);
  add("sightline_scene_revision", "Edits that the scene has had",
      std::ranges::min(shards, {}, &ShardFigures::revision).revision);
  add("sightline_damaged_objects", "Objects for which a stand-in has been sent", damaged_objects);
  add("sightline_heap_bytes", "Memory that is allocated and in use", heap_bytes());
  add("process_resident_memory_bytes", "Resident memory", resident_bytes());
  add("process_cpu_seconds_total", "Processor time",
      static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  return add.to_text();
}

}  // namespace sightline
