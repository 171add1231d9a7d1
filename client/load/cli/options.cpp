#include "client/load/cli/options.h"

#include <unistd.h>

#include "client/core/client_flags.h"

namespace sightline {

void SharedOptions::add_flags(CLI::App& command) {
  command
      .add_option_function<double>(
          "--ramp", [this](double value) { ramp_s = value; },
          "Seconds over which clients join, before the duration begins")
      ->check(number_in(0, 1e5))
      ->type_name("S");
  add_size_flag(command, size, "The picture that --pixels is of");
  add_number(command, "--cache-mb", cache_mb, "N", 1, 1e6, "Each client's memory budget");
  add_number(command, "--threads", threads, "N", 1, 256, "Threads to run the clients on");
  add_connection_flags(command, traveller.connection);
  add_seed(command, seed, "Picks the routes, or where on --route each client begins");
  command.add_option("--route", route, "Spread the clients along a GPX or GeoJSON line")
      ->type_name("FILE");
}

Traveller SharedOptions::traveller_for(std::size_t clients) const {
  constexpr std::size_t kOtherFiles = 64;
  if (const std::size_t limit = allow_many_open_files(); clients + kOtherFiles > limit) {
    throw Error(
        "{} clients need as many open files, and the limit is {}; raise it with `ulimit -n`",
        clients, limit);
  }
  Traveller own = traveller;
  own.connection.decoding = Decoding::kIdsOnly;
  own.connection.handshake_timeout = std::chrono::seconds(30);
  own.client.memory_budget_bytes = std::llround(cache_mb * 1e6);
  own.client.detail_tolerance_radians *= pixel_radians(size.y) / kPixelRadians;
  own.aspect = 1.0 * size.x / size.y;
  return own;
}

bool is_time_to_report(double elapsed_s) {
  return isatty(STDERR_FILENO) != 0 || std::lround(elapsed_s) % 10 == 1;
}

}  // namespace sightline
