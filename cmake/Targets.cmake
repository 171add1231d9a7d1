# How every target of the project is declared.

if(SIGHTLINE_SANITIZE)
  add_compile_options(-fsanitize=${SIGHTLINE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SIGHTLINE_SANITIZE})
  # GCC warns of each fence in Asio's headers, which ThreadSanitizer does not model.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
endif()

# Each batch reads the headers and instantiates their templates once.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 28)

# Warnings, includes written from the root of the repository, and batches. The files of a batch are
# one translation unit, so names that are local to a file must still differ within its target.
function(sightline_configure target)
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${SIGHTLINE_BATCHES}
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
    -Wno-missing-field-initializers
    -ffp-contract=off  # The same seed gives the same city on machines with and without FMA.
    -fno-semantic-interposition  # Or position-independent code would inline far less.
    $<$<BOOL:${SIGHTLINE_WERROR}>:-Werror>)
endfunction()

# Other builds only know it, for the linter.
add_library(sanitizer_hooks OBJECT EXCLUDE_FROM_ALL tests/support/sanitizer_hooks.cpp)
sightline_configure(sanitizer_hooks)

# sightline_library(name SOURCES ... [PUBLIC ...] [PRIVATE ...]) declares sightline::name.
function(sightline_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(sightline_${name} STATIC ${arg_SOURCES})
  add_library(sightline::${name} ALIAS sightline_${name})
  target_link_libraries(sightline_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  sightline_configure(sightline_${name})
endfunction()

# sightline_program(name SOURCES ... [LIBRARIES ...]) builds bin/name.
function(sightline_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  if(SIGHTLINE_SANITIZE)
    target_link_libraries(${name} PRIVATE sanitizer_hooks)
  endif()
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  sightline_configure(${name})
endfunction()

# For a target that only reads flags and calls the libraries. Its templates take far longer to
# optimise than to run.
function(sightline_optimise_less target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Makes each text file available to `target` as a string literal: #include "NAME.inc".
function(sightline_embed target)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/embedded)
  foreach(path ${ARGN})
    cmake_path(GET path FILENAME name)
    file(READ ${path} text)
    file(CONFIGURE OUTPUT ${folder}/${name}.inc CONTENT "R\"embedded(@text@)embedded\"\n" @ONLY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  target_include_directories(${target} PRIVATE ${folder})
endfunction()
