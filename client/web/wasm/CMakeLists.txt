# The codec and the client core as WebAssembly, from the same sources as the native clients.
set(calls atlas_calls.cpp call.cpp client_calls.cpp decoder_calls.cpp draw_calls.cpp
          pilot_calls.cpp)
add_library(sightline_wasm_calls OBJECT EXCLUDE_FROM_ALL ${calls})  # For the linter.
target_link_libraries(sightline_wasm_calls PRIVATE sightline::common)
sightline_configure(sightline_wasm_calls)
if(NOT WASM_CXX)
  return()
endif()

list(TRANSFORM calls PREPEND client/web/wasm/)
set(codec dense_charts dense_codec dense_shape dictionary id_set_codec instance_coder instant_changes
          node_lists paint_coder piece_codec point_coder
          polygon_codec range_coder repeats skin_coder surface_coder texture_codec triangle_source)
list(TRANSFORM codec PREPEND common/codec/)
set(core camera client floors gestures holdings instant_asker lag_meter obstacles outage_meter
         piece_reader pilot route surroundings wayfinder)
list(TRANSFORM core PREPEND client/core/)
set(graphics atlas_layout facing_order mesh_layout packed_mesh packed_texture range_allocator
             shelf_packer sun_view)
list(TRANSFORM graphics PREPEND client/graphics/)
set(shared ${codec} ${core} ${graphics} client/routes/simplify common/id_set common/geometry/course
           common/geometry/dense_mesh common/geometry/geometry common/geometry/graticule
           common/geometry/mesh common/geometry/terrain
           common/geometry/piece common/geometry/wall_set common/texture/image)
list(TRANSFORM shared APPEND .cpp)
list(JOIN shared "\"\n#include \"" shared)
list(JOIN calls "\"\n#include \"" calls)
file(CONFIGURE OUTPUT all.cpp CONTENT "#include \"@shared@\"\n#include \"@calls@\"\n" @ONLY)

add_custom_command(
  OUTPUT ${wasm}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${here}/generated
  COMMAND ${WASM_CXX} --target=wasm32-wasi -mexec-model=reactor -mbulk-memory -mnontrapping-fptoint
          -std=c++20 -Os -flto -DNDEBUG -ffp-contract=off
          -DFMT_HEADER_ONLY -DFMT_STATIC_THOUSANDS_SEPARATOR=0 -DFMT_USE_LONG_DOUBLE=0
          -DFMT_USE_DOUBLE=0 -DFMT_USE_FLOAT=0
          -I${PROJECT_SOURCE_DIR} -idirafter /usr/include  # For glm and fmt.
          -Wl,--strip-all,--compress-relocations,--export=__stack_pointer,--stack-first
          -MD -MF all.d -MT ${wasm} all.cpp -o ${wasm}
  DEPFILE all.d
  VERBATIM)
add_custom_target(sightline_wasm DEPENDS ${wasm})
