# Against an installed Sightline:  cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(Visible LANGUAGES CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(Sightline REQUIRED)
endif()

add_library(visible_plugin SHARED plugin.cpp)
target_link_libraries(visible_plugin PRIVATE sightline::visibility sightline::client)

add_executable(visible main.cpp)
target_link_libraries(visible PRIVATE visible_plugin)
