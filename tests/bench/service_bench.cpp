// Edits, failures and time, on Geneva with facades.
#include <nlohmann/json.hpp>

#include <fstream>
#include <future>

#include "server/edit/edit_client.h"
#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/edits.h"
#include "tests/support/replicas.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

struct EditableGeneva {
  EditableGeneva() { std::filesystem::copy_file(geneva_file(), scene); }
  Command flags() const {
    return {"--admin-token-file", folder.write("token", admin.token), "--metrics", "127.0.0.1:0"};
  }

  TempFolder folder;
  std::string scene = folder / "geneva.city";
  Access admin{.token = "secret"};
};

Command walking(const std::string& address, int clients, int duration_s) {
  return {"sightline-load", "run",
          address,          "--json",
          "--clients",      std::to_string(clients),
          "--duration",     std::to_string(duration_s)};
}

/// From sending the removal of the nearest building until a client's view is whole without it.
void edit_latency(benchmark::State& state) {
  if (!has_data(state)) return;
  const EditableGeneva city;
  const ServerProcess server(city.scene, city.flags());
  const Address address = Address::parse(server.address());
  CityFile file(city.scene);
  const Scene scene = file.load_scene();
  for (const int others : {0, 500}) {
    std::optional<Process> load;
    if (others > 0) load.emplace(walking(server.address(), others, 60));
    std::this_thread::sleep_for(others * 20ms);
    std::vector<double> times;
    for (int i = 1; i <= 20; ++i) {
      Visitor visitor({address}, {.detail_tolerance_radians = kPixelRadians});
      visitor.network.send(TourRequest{static_cast<std::uint64_t>(i + others), 1});
      const Vec3 eye = visitor.await<Tour>().path.front();
      const ObjectId victim = std::ranges::min(visitor.look_from(eye).ids, {}, [&](ObjectId id) {
        return scene[id].occluders.empty() ? kInfinity : scene[id].bounds.distance_to(eye);
      });
      visitor.catch_up(200ms);
      const Time start = Clock::now();
      auto edit = std::async(std::launch::async, send_edit, address, city.admin,
                             removing(file.name(victim)));
      while (visitor.client.view() == nullptr ||
             std::ranges::binary_search(visitor.client.view()->ids, victim))
        visitor.next();
      times.push_back(milliseconds(Clock::now() - start));
      edit.get();
    }
    report(state, fmt::format("among {} walkers", others),
           {{"ms_p50", percentile(times, 50)},
            {"ms_max", percentile(times, 100)},
            {"sets_kept", metric_of(server.out(), "sightline_pvs_kept_total")}});
  }
}
TABLE(edit_latency);

/// The same kinds of edit in a town of 16 km² and in one of 160, until each is answered.
void edit_scale(benchmark::State& state) {
  const TempFolder folder;
  const std::string path = folder / "town.city";
  const Command flags{"--admin-token-file", folder.write("token", "secret"), "--metrics",
                      "127.0.0.1:0"};
  double small_ms = 0;
  for (const char* area : {"16", "160"}) {
    run({"sightline", "generate", "--discard-edits", "-o", path, "--area-km2", area})
        .require_success();
    CityFile file(path);
    const std::vector<Object> objects = file.load_objects();
    ServerProcess server(path, flags);
    const double before = metric_of(server.out(), "process_resident_memory_bytes");
    double most = before;
    // Resets the peak, which would otherwise be that of loading.
    std::ofstream(fmt::format("/proc/{}/clear_refs", server.id())) << 5;
    Random random(1);
    std::vector<double> times;
    while (times.size() < 60) {
      const std::size_t i = random.below(objects.size());
      if (objects[i].kind != ObjectKind::kBuilding) continue;
      const std::string name = file.name(static_cast<ObjectId>(i));
      // Most moves put a house in a street, which changes the tours.
      for (const wire::Edit& edit : {moving(name, {9, 9, 0}), removing(name)}) {
        times.push_back(best_ms(
            [&] { send_edit(Address::parse(server.address()), {.token = "secret"}, edit); }, 1));
        most = std::max(most, metric_of(server.out(), "process_resident_memory_bytes"));
      }
    }
    if (small_ms == 0) small_ms = mean(times);
    report(state, fmt::format("{} km2", area),
           {{"ms_mean", mean(times)},
            {"ms_max", percentile(times, 100)},
            {"times_the_smaller", mean(times) / small_ms},
            {"percent_more_memory", 100 * most / before - 100},
            {"percent_more_at_the_peak",
             1e8 * server.stop().require_success().peak_memory_mb / before - 100}});
  }
}
TABLE(edit_scale);

void failover(benchmark::State& state) {
  if (!has_data(state)) return;
  for (const auto& [name, signal] :
       {std::pair{"SIGKILL", SIGKILL}, {"SIGSTOP", SIGSTOP}, {"SIGTERM", SIGTERM}}) {
    const Replicas replicas(geneva_file());
    Process load(walking(replicas.address(), 200, 25));
    std::this_thread::sleep_for(12s);
    replicas.kill("replica1", signal);
    const Time start = Clock::now();
    wait_until([&] { return replicas.metric(2, "sightline_clients") == 200; });
    const double moved_ms = milliseconds(Clock::now() - start);
    const auto result = nlohmann::json::parse(load.wait().out);
    if (signal == SIGSTOP) replicas.kill("replica1");
    Figures figures{{"all_moved_ms", moved_ms}};
    for (const char* key :
         {"failed", "reconnects", "resume_ms_max", "resent_fraction", "lag_fraction"})
      figures.emplace_back(key, result[key]);
    report(state, fmt::format("200 walkers, {}", name), figures);
  }
}
TABLE(failover);

/// What one more walker costs a crowded server, apart from instant sets, which take only spare
/// time.
void walker_cost(benchmark::State& state) {
  if (!has_data(state)) return;
  constexpr int kWalkers = 5000;
  const ServerProcess server(geneva_file(), {"--metrics", "127.0.0.1:0", "--no-instant"});
  const auto costs_each = [&] {
    return Vec3{metric_of(server.out(), "process_cpu_seconds_total") * 1e3,
                metric_of(server.out(), "sightline_sent_bytes_total") / 1e3,
                metric_of(server.out(), "process_resident_memory_bytes") / 1e3} /
           double{kWalkers};
  };
  const Vec3 idle = costs_each();
  const Process load(walking(server.address(), kWalkers, 90));
  std::this_thread::sleep_for(70s);  // All have joined after 50.
  const Vec3 joined = costs_each() - idle;
  std::this_thread::sleep_for(60s);
  const Vec3 walked = (costs_each() - idle - joined) / 60.0;
  report(state, "to join", {{"cpu_ms", joined.x}, {"sent_kb", joined.y}, {"memory_kb", joined.z}});
  report(state, "each second", {{"cpu_ms", walked.x}, {"sent_kb", walked.y}});
}
TABLE(walker_cost);

/// The caches are small, so that they are full early and any later growth is a leak.
void soak(benchmark::State& state) {
  if (!has_data(state)) return;
  const EditableGeneva city;
  const ServerProcess server(city.scene,
                             city.flags() + Command{"--pvs-cache-mb", "4", "--mesh-cache-mb", "4"});
  const Address address = Address::parse(server.address());
  Random random(1);
  double failed = 0;
  int towers = 0;
  for (int round = 1; round <= 60; ++round) {
    Process load(walking(server.address(), 50, 9) + Command{"--seed", std::to_string(round),
                                                            "--drivers", "0.2", "--teleporters",
                                                            "0.1", "--teleport-every", "3"});
    for (const Time start = Clock::now(); Clock::now() - start < 9s;
         std::this_thread::sleep_for(1s)) {
      const Vec2 place{random.between(-1000, 1000), random.between(-1000, 1000)};
      const std::string name = fmt::format("tower/{}", ++towers);
      for (const wire::Edit& edit : {adding(block(name, {place, place + 15.0}, 40)),
                                     moving(name, {9, 0, 0}), removing(name)})
        send_edit(address, city.admin, edit);
    }
    failed += nlohmann::json::parse(load.wait().out)["failed"].get<double>();
    if (round % 6 != 0) continue;
    report(state, fmt::format("minute {}", round / 6),
           {{"joins", 50 * round},
            {"edits", 3 * towers},
            {"failed", failed},
            {"heap_mb", metric_of(server.out(), "sightline_heap_bytes") / 1e6},
            {"server_mb", metric_of(server.out(), "process_resident_memory_bytes") / 1e6}});
  }
}
TABLE(soak);

}  // namespace
}  // namespace sightline
