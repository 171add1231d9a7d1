// What joins cost a server that has the cores to itself. The clients only replay requests.
#include <sched.h>
#include <boost/endian/conversion.hpp>

#include <atomic>
#include <thread>

#include "client/core/translate.h"
#include "common/net/address.h"
#include "common/net/frame.h"
#include "proto/wire.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/replicas.h"

namespace sightline {
namespace {

/// Takes all that a walker who stands at `eye` is sent: nine cells, and their detail.
void join(std::uint16_t port, const Vec3& eye, double cell_size_m) {
  const RawSocket socket = RawSocket::connect_to(port);
  socket.write_frame(
      encode_request(Hello{cell_size_m, 512'000'000, 6 / 3.6, kPixelRadians, {}, true}));
  socket.write_frame(encode_request(Position{.eye = eye, .number = 1}));
  std::string unread;
  for (std::uint64_t received = 0, acknowledged = 0; socket.read_more(unread);) {
    std::string_view rest = unread;
    while (rest.size() >= kFrameHeaderBytes) {
      const std::size_t size =
          boost::endian::load_big_u32(reinterpret_cast<const unsigned char*>(rest.data()));
      if (rest.size() < kFrameHeaderBytes + size) break;
      wire::ServerMessage message;
      if (size < 16) message.ParseFromArray(&rest[kFrameHeaderBytes], static_cast<int>(size));
      if (message.detail_status().settled_position() != 0) return;
      received += kFrameHeaderBytes + size;
      rest.remove_prefix(kFrameHeaderBytes + size);
    }
    unread.erase(0, unread.size() - rest.size());
    if (received - acknowledged >= 2 * kAckEveryBytes)
      socket.write_frame(encode_ack(acknowledged = received));
  }
  throw Error("the server closed the connection");
}

/// Joins a second, until there have been `count`.
double join_rate(const ServerProcess& server, std::span<const Vec3> eyes, double cell_size_m,
                 std::size_t count) {
  constexpr int kAtOnce = 48;
  const std::uint16_t port = Address::parse(server.address()).port;
  std::atomic<std::size_t> next = 0;
  const Time start = Clock::now();
  std::vector<std::jthread> clients(kAtOnce);
  for (std::jthread& client : clients) {
    client = std::jthread([&] {
      // So that it does not take the core from the server for every frame.
      const sched_param none{};
      sched_setscheduler(0, SCHED_BATCH, &none);
      for (std::size_t i = next++; i < count; i = next++)
        join(port, eyes[i % eyes.size()], cell_size_m);
    });
  }
  clients.clear();
  return static_cast<double>(count) / seconds(Clock::now() - start);
}

/// At 200 places in Geneva, once the caches have them.
void joins(benchmark::State& state) {
  if (!has_data(state)) return;
  const CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  const Tours tours(scene, file.load_streets(), file.info().ground());
  std::vector<Vec3> eyes;
  for (int seed = 1; seed <= 200; ++seed) eyes.push_back(tours.walk(seed, 1).front());
  for (const double cell_size_m : {10, 25}) {
    double one_thread = 0;
    for (const char* threads : {"1", "2"}) {
      constexpr std::size_t kCount = 5000;
      const ServerProcess server(geneva_file(),
                                 {"--network-threads", threads, "--metrics", "127.0.0.1:0"});
      const auto used = [&] {
        return Vec2{metric_of(server.out(), "process_cpu_seconds_total"),
                    metric_of(server.out(), "sightline_sent_bytes_total")};
      };
      join_rate(server, eyes, cell_size_m, 6 * eyes.size());
      const Vec2 before = used();
      const double rate = join_rate(server, eyes, cell_size_m, kCount);
      const Vec2 each = (used() - before) / double{kCount};
      if (one_thread == 0) one_thread = rate;
      report(state, fmt::format("{} m, {} threads", cell_size_m, threads),
             {{"joins_per_s", rate},
              {"times_one_thread", rate / one_thread},
              {"cpu_ms", 1e3 * each.x},
              {"kb", each.y / 1e3}});
    }
  }
}
TABLE(joins);

}  // namespace
}  // namespace sightline
