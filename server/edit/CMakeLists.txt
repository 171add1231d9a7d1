sightline_library(edit
  SOURCES carry.cpp compaction.cpp edit_client.cpp edit_transaction.cpp edited_names.cpp
          editor.cpp new_objects.cpp redis.cpp same_place.cpp shared_log.cpp standing_edits.cpp
          unapplied_edits.cpp
  PUBLIC sightline::streaming
  PRIVATE sightline::framing PkgConfig::hiredis spdlog::spdlog)
