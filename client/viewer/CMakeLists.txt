sightline_library(viewer
  SOURCES controls.cpp explorer.cpp explorer_panels.cpp frame_stats.cpp gl.cpp
          image_files.cpp imgui_backend.cpp map_view.cpp mesh_pool.cpp minimap.cpp outset.cpp overlay.cpp
          recorder.cpp render_target.cpp renderer.cpp shadow_map.cpp texture_atlas.cpp viewer.cpp
          window.cpp
  PUBLIC sightline::client sightline::graphics sightline::routes PkgConfig::epoxy
  PRIVATE PkgConfig::imgui PkgConfig::sdl2 PNG::PNG spdlog::spdlog)
# Those in ../shaders are the web client's too.
sightline_embed(sightline_viewer
  ../shaders/city.vert ../shaders/city.frag ../shaders/light.glsl ../shaders/shadow.frag
  ../shaders/sky.vert ../shaders/sky.frag ../shaders/texture.glsl
  shaders/overlay.vert shaders/overlay.frag)

sightline_program(sightline-client
  SOURCES main.cpp
  LIBRARIES sightline::viewer sightline::program sightline::text nlohmann_json::nlohmann_json)
sightline_optimise_less(sightline-client)
