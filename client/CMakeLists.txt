add_subdirectory(core)
add_subdirectory(load)
add_subdirectory(viewer)
