// Small glTF files, built in memory.
#pragma once

#include <nlohmann/json.hpp>

#include "tests/server/import/faces.h"

namespace sightline {

inline std::string padded(std::string bytes, char filler) {
  bytes.resize((bytes.size() + 7) / 8 * 8, filler);
  return bytes;
}

inline std::string words(std::initializer_list<std::size_t> numbers) {
  return bytes_of(std::vector<std::uint32_t>(numbers.begin(), numbers.end()));
}

/// At first, one node with boxes that are 2 m wide, 9 m high, and 10 m apart along x.
struct Gltf {
  explicit Gltf(int boxes = 1) {
    std::vector<float> ids;
    for (int i = 0; i < boxes; ++i) {
      const Mesh mesh = model_of("", box_of({{10 * i, 0, 0}, {10 * i + 2, 2, 9}})).mesh;
      for (const std::uint32_t index : mesh.indices) {
        const glm::vec3 p = to_metres(mesh.vertices[index].position);
        positions.insert(positions.end(), {p.x, p.z, -p.y});
        ids.push_back(static_cast<float>(i));
      }
    }
    primitive()["attributes"] = {{"POSITION", add_floats(positions, 3)}};
    feature_ids = add_floats(ids, 1);
  }

  nlohmann::json& primitive() { return document["meshes"][0]["primitives"][0]; }

  std::size_t add_view(const std::string& bytes) {
    document["bufferViews"].push_back(
        {{"buffer", 0}, {"byteOffset", buffer.size()}, {"byteLength", bytes.size()}});
    buffer += padded(bytes, '\0');
    return document["bufferViews"].size() - 1;
  }

  std::size_t add_floats(const std::vector<float>& numbers, std::size_t width) {
    document["accessors"].push_back(
        {{"bufferView", add_view(bytes_of(numbers))},
         {"componentType", 5126},
         {"count", numbers.size() / width},
         {"type", width == 1 ? "SCALAR" : fmt::format("VEC{}", width)}});
    return document["accessors"].size() - 1;
  }

  std::string glb() const {
    const std::string text = padded(document.dump(), ' ');
    return "glTF" + words({2, 28 + text.size() + buffer.size(), text.size()}) + "JSON" + text +
           words({buffer.size(), 0x4e4942}) + buffer;
  }

  nlohmann::json document =
      nlohmann::json::parse(R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
      "nodes": [{"mesh": 0}], "meshes": [{"primitives": [{}]}], "buffers": [{}]})");
  std::string buffer;
  std::vector<float> positions;
  /// An accessor that has the number of its box for each vertex.
  std::size_t feature_ids = 0;
};

}  // namespace sightline
