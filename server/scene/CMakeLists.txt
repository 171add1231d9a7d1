sightline_library(scene
  SOURCES city_copy.cpp city_editor.cpp city_file.cpp city_output.cpp city_writer.cpp cut.cpp
          damage.cpp edit_lock.cpp file_watch.cpp group_rows.cpp kd_tree.cpp landmark.cpp
          landscape.cpp object_rows.cpp open_place.cpp party_walls.cpp pedigree.cpp
          scene.cpp side.cpp sqlite.cpp stand_in.cpp
          street_graph.cpp texture_rows.cpp tours.cpp
  PUBLIC sightline::common Boost::headers
  PRIVATE SQLite::SQLite3)
