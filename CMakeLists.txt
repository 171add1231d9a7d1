cmake_minimum_required(VERSION 3.25...3.31)
project(Sightline VERSION 0.1.0 LANGUAGES C CXX)

option(SIGHTLINE_WERROR "Treat compiler warnings as errors" OFF)
option(SIGHTLINE_VIEWER "Build the desktop viewer" ON)
option(SIGHTLINE_TESTS "Build the tests and benchmarks, which need the viewer" ON)
option(SIGHTLINE_BATCHES "Compile a dozen files at a time, which parses their headers once" ON)
set(SIGHTLINE_SANITIZE "" CACHE STRING "Sanitizers to build with, as given to -fsanitize")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # There are none, and to look for them would undo the batches.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)  # An engine's plug-in is a shared library.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

add_subdirectory(common)
add_subdirectory(proto)
add_subdirectory(server)
add_subdirectory(client)

if(SIGHTLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples/visible EXCLUDE_FROM_ALL)  # For the linter; a test builds it.
endif()

include(cmake/Install.cmake)
