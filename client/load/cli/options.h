// The commands of sightline-load, and what `run` and `sweep` share.
#pragma once

#include "client/load/results/setup.h"
#include "client/load/simulated_client.h"
#include "common/cli/program.h"

namespace sightline {

constexpr double kMaxClients = 100'000;

struct SharedOptions {
  Traveller traveller;
  std::optional<double> ramp_s;
  unsigned threads = 1;
  std::uint64_t seed = 1;
  double cache_mb = 512;
  glm::ivec2 size{1280, 720};
  std::filesystem::path route;

  void add_flags(CLI::App& command);

  /// With all of these settings but the route. Throws Error if so many cannot run at once.
  Traveller traveller_for(std::size_t clients) const;
};

/// Whether a line of progress is due, when it is asked about once a second.
bool is_time_to_report(double elapsed_s);

/// `setup` has what is known before the flags are read.
void add_run_command(CLI::App& app, const Setup& setup);
void add_sweep_command(CLI::App& app, const Setup& setup);
void add_merge_command(CLI::App& app);
void add_compare_command(CLI::App& app);

}  // namespace sightline
