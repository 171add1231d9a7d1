sightline_library(scene
  SOURCES city_copy.cpp city_editor.cpp city_file.cpp city_output.cpp city_writer.cpp damage.cpp
          edit_lock.cpp file_watch.cpp group_rows.cpp map_rows.cpp object_rows.cpp pedigree.cpp
          schema.cpp sqlite.cpp texture_rows.cpp
  PUBLIC sightline::model
  PRIVATE SQLite::SQLite3)
