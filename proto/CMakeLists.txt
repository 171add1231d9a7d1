set(generated ${CMAKE_CURRENT_BINARY_DIR}/sightline.pb.cc ${CMAKE_CURRENT_BINARY_DIR}/sightline.pb.h)
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc --proto_path=${PROJECT_SOURCE_DIR} --cpp_out=${PROJECT_BINARY_DIR}
          proto/sightline.proto
  DEPENDS sightline.proto
  VERBATIM)

# Generated code is held to neither our warnings nor our linters.
add_library(sightline_messages STATIC ${generated})
target_include_directories(sightline_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}>)
target_link_libraries(sightline_messages PUBLIC protobuf::libprotobuf-lite)

sightline_library(proto SOURCES place_wire.cpp wire.cpp PUBLIC sightline_messages sightline::common)
