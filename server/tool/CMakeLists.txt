sightline_program(sightline
  SOURCES analysis_report.cpp analyze_command.cpp build_commands.cpp cells.cpp check_command.cpp
          edit_command.cpp export_command.cpp info_command.cpp main.cpp plan_map.cpp pvs_command.cpp
          upgrade_command.cpp upkeep_commands.cpp verify_command.cpp
  LIBRARIES sightline::edit sightline::export sightline::program sightline::readers
            sightline::report sightline::sampling nlohmann_json::nlohmann_json PkgConfig::cairo)
sightline_optimise_less(sightline)
