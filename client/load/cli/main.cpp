#include "client/load/cli/options.h"

int main(int argc, char** argv) {
  using namespace sightline;
  return run_program(argc, argv, "sightline-load",
                     "Loads a sightline-server with simulated clients.", [&](CLI::App& app) {
                       const Setup setup = Setup::here_and_now(std::string(program_version()),
                                                               {argv + 1, argv + argc});
                       add_run_command(app, setup);
                       add_sweep_command(app, setup);
                       add_compare_command(app);
                       add_merge_command(app);
                       require_a_command(app, "run");
                       app.footer(
                           "Examples:\n"
                           "  sightline-load run 127.0.0.1:7450 --clients 2000 --duration 60\n"
                           "  sightline-load sweep town.city -o sweep\n"
                           "Each command has its own --help.");
                     });
}
