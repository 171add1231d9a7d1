# sightline_page has the built page as C++, so that sightline-server needs no files beside it.
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(page_source ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
find_program(NODE node)
file(GLOB packages CONFIGURE_DEPENDS node_modules/.package-lock.json)
find_program(WASM_CXX clang++-19)
set(wasm ${here}/generated/sightline.wasm)
add_subdirectory(wasm)

if(NODE AND packages AND WASM_CXX)
  set(messages ${here}/generated/sightline_pb.ts)
  add_custom_command(
    OUTPUT ${messages}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${here}/generated
    COMMAND protobuf::protoc --plugin=${here}/node_modules/.bin/protoc-gen-es --es_opt=target=ts
            --es_out=${here}/generated --proto_path=${PROJECT_SOURCE_DIR}/proto sightline.proto
    DEPENDS ${PROJECT_SOURCE_DIR}/proto/sightline.proto ${packages}
    VERBATIM)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/* ../shaders/*)
  add_custom_command(
    OUTPUT ${page_source}
    COMMAND ${NODE} ${here}/build.js page ${CMAKE_CURRENT_BINARY_DIR}
    DEPENDS build.js sightline_wasm ${wasm} ${messages} ${sources}
    VERBATIM)
  # So that clang-tidy knows how the stand-in is compiled.
  add_library(sightline_no_page OBJECT EXCLUDE_FROM_ALL no_page.cpp)
  target_include_directories(sightline_no_page PRIVATE ${PROJECT_SOURCE_DIR})
else()
  message(WARNING "Without Node.js, client/web/node_modules and clang++-19, sightline-server has no "
                  "--http. scripts/setup installs them.")
  set(page_source no_page.cpp)
endif()

add_library(sightline_page STATIC ${page_source})
target_include_directories(sightline_page PRIVATE ${PROJECT_SOURCE_DIR})
