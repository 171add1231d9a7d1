# The `fuzz` preset links these with libFuzzer. Other builds only know them, for the linter.
add_custom_target(fuzzers)

sightline_program(fuzz_seeds SOURCES seeds.cpp LIBRARIES sightline::proto PkgConfig::libzstd)
foreach(name file frames id_set length mesh piece)
  sightline_program(fuzz_${name} SOURCES ${name}_fuzzer.cpp LIBRARIES sightline::common)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(fuzz_file PRIVATE sightline::readers sightline::routes)
target_link_libraries(fuzz_frames PRIVATE sightline::client sightline::framing sightline::proto)
target_link_libraries(fuzz_mesh PRIVATE PkgConfig::libzstd)
target_sources(fuzz_length PRIVATE ${PROJECT_SOURCE_DIR}/server/import/read/length.cpp)

foreach(name seeds file frames id_set length mesh piece)
  set_target_properties(fuzz_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
