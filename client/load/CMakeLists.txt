sightline_library(load
  SOURCES chronicle.cpp events_file.cpp fleet.cpp given_route.cpp simulated_client.cpp tally.cpp
          results/combination.cpp results/comparison.cpp results/interval.cpp results/lag_map.cpp
          results/recorder.cpp results/result.cpp results/result_file.cpp results/run_summary.cpp
          results/setup.cpp
          study/findings.cpp study/local_server.cpp study/plan.cpp study/sweep.cpp
          study/sweep_charts.cpp study/sweep_folder.cpp study/sweep_report.cpp study/sweep_table.cpp
  PUBLIC sightline::client sightline::report nlohmann_json::nlohmann_json
  PRIVATE sightline::routes sightline::text Boost::headers)

sightline_program(sightline-load
  SOURCES cli/main.cpp cli/options.cpp cli/result_commands.cpp cli/run_command.cpp
          cli/sweep_command.cpp
  LIBRARIES sightline::load sightline::program sightline::text)
sightline_optimise_less(sightline-load)
if(NOT SIGHTLINE_SANITIZE)
  target_link_libraries(sightline-load PRIVATE PkgConfig::jemalloc)
endif()
