# The tests themselves are in client/web/test, where they find its packages.
sightline_program(replay_frames SOURCES replay_frames.cpp LIBRARIES sightline::client sightline::graphics)

set(web ${PROJECT_SOURCE_DIR}/client/web)
if(NOT NODE OR NOT EXISTS ${web}/node_modules)
  add_test(NAME Web.NeedsItsPackages_RunScriptsSetup COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${web}/src/* ${web}/test/*)
add_custom_command(
  OUTPUT bundled
  COMMAND ${NODE} ${web}/build.js tests ${web}/generated
  COMMAND ${CMAKE_COMMAND} -E touch bundled
  DEPENDS sightline_page ${sources}
  VERBATIM)
add_custom_target(web_tests ALL DEPENDS bundled)
add_dependencies(web_tests replay_frames sightline sightline-server sightline-client)

file(GLOB files CONFIGURE_DEPENDS ${web}/test/*.test.ts)
foreach(file ${files})
  cmake_path(GET file STEM name)
  add_test(NAME Web.${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/offline
           ${NODE} --enable-source-maps ${web}/generated/tests/${name}.test.mjs)
  set_tests_properties(Web.${name} PROPERTIES
    LABELS web ENVIRONMENT SIGHTLINE_PROGRAMS=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()
