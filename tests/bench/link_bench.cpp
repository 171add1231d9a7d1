// How true the simulated links are.
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <fstream>
#include <future>

#include "client/core/link.h"
#include "client/load/fleet.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/csv.h"
#include "tests/support/raw_socket.h"

namespace sightline {
namespace {

int checked(long result) {
  if (result < 0) throw Error("this takes root and /dev/net/tun: {}", last_system_error());
  return static_cast<int>(result);
}

/// Puts the calling thread in a network of its own, where whatever is sent to 127.1.0.2 comes back
/// from there, packet by packet, as `link` would carry it.
class ShapedMirror {
 public:
  static constexpr std::uint32_t kFarEnd = 0x7f010002;

  explicit ShapedMirror(const Link& link) : link_(link) {
    checked(unshare(CLONE_NEWNET));
    device_ = checked(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
    ifreq request{.ifr_ifrn = {"mirror"}};
    request.ifr_flags = IFF_TUN | IFF_NO_PI;
    checked(ioctl(device_, TUNSETIFF, &request));
    std::ofstream("/proc/sys/net/ipv4/conf/mirror/route_localnet") << 1;
    run({"ip", "address", "add", "127.1.0.1/24", "dev", "mirror", "scope", "link"})
        .require_success();
    run({"ip", "link", "set", "mirror", "up"}).require_success();
    thread_ = std::jthread([this](const std::stop_token& stop) { reflect(stop); });
  }
  ~ShapedMirror() {
    thread_ = {};
    close(device_);
  }

 private:
  void reflect(const std::stop_token& stop) {
    constexpr std::size_t kHeaderBytes = 52;
    constexpr std::size_t kLargestAckBytes = 100;
    Random random(1);
    std::multimap<Time, std::string> on_the_way;
    Time free_at;
    while (!stop.stop_requested()) {
      pollfd wanted{device_, POLLIN, 0};
      poll(&wanted, 1, 1);
      const Time now = Clock::now();
      std::array<char, 2000> bytes{};
      for (ssize_t size = 0; (size = read(device_, bytes.data(), bytes.size())) > 0;) {
        std::string packet(bytes.data(), size);
        std::swap_ranges(&packet[12], &packet[16], &packet[16]);  // The checksums stay right.
        const bool has_data = packet.size() > kLargestAckBytes;
        if (has_data)
          free_at = std::max(free_at, now) +
                    from_seconds(ratio(8 * (packet.size() - kHeaderBytes), link_.bits_per_s));
        if (!random.chance(link_.loss))
          on_the_way.emplace((has_data ? free_at : now) + link_.round_trip / 2, packet);
      }
      for (; !on_the_way.empty() && on_the_way.begin()->first <= now;
           on_the_way.erase(on_the_way.begin()))
        checked(
            write(device_, on_the_way.begin()->second.data(), on_the_way.begin()->second.size()));
    }
  }

  Link link_;
  int device_ = -1;
  std::jthread thread_;
};

/// Bursts follow each other, each once the last has arrived.
constexpr double kTransferSeconds = 60;

double real_seconds_each(const Link& link, std::size_t bytes, const std::string& control) {
  const ShapedMirror mirror(link);
  const auto open_socket = [] { return checked(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)); };
  const int listener = open_socket();
  const int sender = open_socket();
  sockaddr_in address{AF_INET, htons(7450), {htonl(ShapedMirror::kFarEnd - 1)}};
  checked(bind(listener, reinterpret_cast<sockaddr*>(&address), sizeof address));
  checked(listen(listener, 1));
  const int yes = 1;
  checked(setsockopt(sender, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes));
  checked(setsockopt(sender, IPPROTO_TCP, TCP_CONGESTION, control.data(),
                     static_cast<socklen_t>(control.size())));
  address.sin_addr.s_addr = htonl(ShapedMirror::kFarEnd);
  checked(connect(sender, reinterpret_cast<sockaddr*>(&address), sizeof address));
  const int receiver = checked(accept(listener, nullptr, nullptr));

  const std::string burst(bytes, 'x');
  std::string inbox = burst;
  const Time start = Clock::now();
  int count = 0;
  for (; seconds(Clock::now() - start) < kTransferSeconds; ++count) {
    const std::jthread sending([&] { send(sender, burst.data(), bytes, MSG_NOSIGNAL); });
    checked(recv(receiver, inbox.data(), bytes, MSG_WAITALL));
    std::this_thread::sleep_for(link.round_trip / 2);
  }
  for (const int descriptor : {listener, sender, receiver}) close(descriptor);
  return seconds(Clock::now() - start) / count;
}

double simulated_seconds_each(const Link& link, std::size_t bytes) {
  Pipe pipe(link, 1);
  Time now;
  int count = 0;
  for (; seconds(now - Time()) < 20 * kTransferSeconds; ++count)
    now = pipe.carry(bytes, now) + link.round_trip / 2;
  return seconds(now - Time()) / count;
}

/// The time to ask for a burst and get it, against the kernel's own TCP. All run at once.
void tcp_loss(benchmark::State& state) {
  struct Case {
    const char* link;
    std::size_t bytes;
    std::future<double> cubic;
    std::future<double> bbr;
  };
  std::vector<Case> cases;
  for (const char* link :
       {"20mbit,60ms,0.1%", "20mbit,60ms,1%", "20mbit,60ms,3%", "1mbit,100ms,1%"}) {
    for (const std::size_t bytes : {10'000, 500'000}) {
      const auto measure = [&](const char* control) {
        return std::async(std::launch::async, real_seconds_each, Link::parse(link), bytes, control);
      };
      cases.push_back({link, bytes, measure("cubic"), measure("bbr")});
    }
  }
  try {
    for (Case& own : cases) {
      report(state, fmt::format("{}, {} kB", own.link, own.bytes / 1000),
             {{"simulated_ms", 1000 * simulated_seconds_each(Link::parse(own.link), own.bytes)},
              {"cubic_ms", 1000 * own.cubic.get()},
              {"bbr_ms", 1000 * own.bbr.get()}});
    }
  } catch (const Error& error) {
    state.SkipWithError(error.what());
  }
}
TABLE(tcp_loss);

/// How long the nine cells round an eye last it, from `metres` along its route.
double seconds_held(const Route& route, double metres, double speed, double cell_size_m) {
  const Rect held =
      plan(ViewcellGrid(cell_size_m, 0).cell_at(route.point_at(metres))).grown(cell_size_m);
  int steps = 0;
  while (held.contains(route.point_at(metres + 0.1 * steps))) ++steps;
  return 0.1 * steps / speed;
}

/// Drivers on a trace that is dead from 10 s to 30 s. What they should lag is worked out from their
/// routes, and from where they were at their first crossing.
void dead_link(benchmark::State& state) {
  if (!has_data(state)) return;
  constexpr double kSpeed = 50 / 3.6;
  constexpr int kDrivers = 4;
  const TempFolder folder;
  std::string trace;
  for (int ms = 1; ms < 60'000; ++ms)
    trace += ms < 10'000 || ms >= 30'000 ? std::to_string(ms) + '\n' : "";
  const ServerProcess server(geneva_file());
  const CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  const Tours tours(scene, file.load_streets(), 0);
  for (const int size : {25, 100}) {
    run({"sightline-load", "run", server.address(), "--clients", std::to_string(kDrivers), "--ramp",
         "0", "--duration", "36", "--speed", "50", "--cell-size", std::to_string(size), "--link",
         "4g", "--link-trace", folder.write("dead", trace), "--events", folder / "events.csv"})
        .require_success();
    const std::vector<CsvRow> events = read_csv(folder / "events.csv");
    for (int driver = 0; driver < kDrivers; ++driver) {
      const Route route(tours.walk(route_seed(1, driver), 36 * kSpeed));
      double lag_s = 0;
      double recovery_s = 0;
      std::optional<double> metres_at_death;
      for (const CsvRow& row : events) {
        const auto number = [&](const char* column) { return std::stod(row.at(column)); };
        if (number("client") != driver) continue;
        if (row.at("event") == "lag") {
          lag_s += number("duration_s");
          recovery_s = std::max(recovery_s, number("time_s") + number("duration_s") - 30);
        } else if (row.at("event") == "crossing" && !metres_at_death) {
          double metres = 0;
          while (metres < route.length_m() &&
                 glm::distance(Vec2(route.point_at(metres)), {number("x"), number("y")}) > 0.2)
            metres += 0.1;
          metres_at_death = metres + (10 - number("time_s")) * kSpeed;
        }
      }
      const double held_s =
          std::min(seconds_held(route, metres_at_death.value(), kSpeed, size), 20.0);
      report(state, fmt::format("{} m, driver {}", size, driver),
             {{"lag_s", lag_s},
              {"held_s", held_s},
              {"recovery_s", recovery_s},
              {"error_s", lag_s - (20 - held_s + recovery_s)}});
    }
  }
}
TABLE(dead_link);

}  // namespace
}  // namespace sightline
