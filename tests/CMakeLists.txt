find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)  # Tests are changed more often, and are longer.

sightline_library(test_support
  SOURCES support/files.cpp support/images.cpp support/lettered_house.cpp support/process.cpp
          support/scan.cpp support/slips.cpp support/town.cpp
  PUBLIC sightline::places sightline::readers sightline::verify
         GTest::gmock nlohmann_json::nlohmann_json)
target_compile_definitions(sightline_test_support PRIVATE
  SIGHTLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  SIGHTLINE_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
add_subdirectory(fuzz)
add_subdirectory(web)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# One program for the tests that match `patterns`, and one CTest entry for each test in it.
function(sightline_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PATTERNS;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${arg_PATTERNS})
  sightline_program(${name}_tests
    SOURCES ${sources}
    LIBRARIES sightline::test_support GTest::gmock_main ${arg_LIBRARIES})
  target_compile_options(${name}_tests PRIVATE -O0)  # The work is in the libraries.
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${name})
endfunction()

sightline_tests(common PATTERNS common/*.cpp LIBRARIES rapidcheck)
sightline_tests(server PATTERNS server/*.cpp
  LIBRARIES sightline::client sightline::net sightline::readers sightline::sampling hwy::hwy
            meshoptimizer::meshoptimizer ${DRACO_LIBRARY} rapidcheck ZLIB::ZLIB)
sightline_tests(client PATTERNS client/*.cpp LIBRARIES sightline::load sightline::viewer sightline::proto)
sightline_tests(e2e PATTERNS e2e/*.cpp LIBRARIES sightline::edit)
add_dependencies(server_tests sightline)
add_dependencies(client_tests sightline sightline-server)
add_dependencies(e2e_tests sightline sightline-server sightline-client sightline-load)

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cpp)
sightline_program(benchmarks
  SOURCES ${benchmarks}
  LIBRARIES sightline::test_support sightline::load sightline::net sightline::readers
            sightline::sampling hwy::hwy meshoptimizer::meshoptimizer PkgConfig::libzstd
            benchmark::benchmark_main spdlog::spdlog)
add_dependencies(benchmarks sightline sightline-server sightline-client sightline-load)
