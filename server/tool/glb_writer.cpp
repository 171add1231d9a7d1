// Written directly, and a mesh at a time: a library's exporter would hold the whole city, twice.
#include <glm/gtc/color_space.hpp>

#include <bit>

#include "server/tool/mesh_writers.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

static_assert(std::endian::native == std::endian::little, "glTF is little-endian");

// OpenGL's numbers, which glTF borrows.
constexpr int kUnsignedShort = 5123;
constexpr int kUnsignedInt = 5125;
constexpr int kFloat = 5126;
constexpr int kArrayBuffer = 34962;
constexpr int kElementArrayBuffer = 34963;

struct PackedVertex {
  glm::vec3 position;
  glm::vec<4, std::uint16_t> colour;
};

Vec3 y_up(const Vec3& p) {
  return {p.x, p.z, -p.y};
}

/// About a point of its own, because glTF has only floats.
struct PackedMesh {
  explicit PackedMesh(const Mesh& mesh) : origin(glm::round(y_up(mesh.bounds().centre()))) {
    for (const auto& [position, paint] : mesh.vertices) {
      const glm::vec3 linear =
          glm::convertSRGBToLinear(glm::vec3(paint.red, paint.green, paint.blue) / 255.0F);
      const bool is_clear = paint.material == Material::kClearSheet;
      vertices.push_back({y_up(to_metres(position)) - origin,
                          glm::round(65535.0F * glm::vec4(linear, is_clear ? 0.5F : 1.0F))});
      bounds.add(Vec3(vertices.back().position));
      material = std::max(material, is_clear ? 2 : paint.material == Material::kSheet ? 1 : 0);
    }
  }

  Vec3 origin;
  Box bounds;
  std::vector<PackedVertex> vertices;
  int material = 0;
};

template <typename Item>
std::string_view bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

Json empty_document(const CityInfo& info) {
  Json document{
      {"asset", {{"version", "2.0"}, {"generator", "Sightline"}, {"extras", {{"crs", info.crs}}}}},
      {"scene", 0}};
  if (!info.attribution.empty()) document["asset"]["copyright"] = info.attribution;
  for (const std::string name : {"solid", "sheet", "clear"}) {
    document["materials"].push_back({{"name", name},
                                     {"pbrMetallicRoughness", {{"metallicFactor", 0}}},
                                     {"doubleSided", name != "solid"},
                                     {"alphaMode", name == "clear" ? "BLEND" : "OPAQUE"}});
  }
  return document;
}

/// Returns the offset after the mesh's bytes.
std::uint64_t describe(Json& document, const std::string& name, const Mesh& mesh,
                       std::uint64_t offset) {
  const PackedMesh packed(mesh);
  const std::size_t n = document["nodes"].size();
  const std::size_t vertex_bytes = bytes_of(packed.vertices).size();
  const std::size_t index_bytes = bytes_of(mesh.indices).size();
  document["scenes"][0]["nodes"].push_back(n);
  document["nodes"].push_back(
      {{"name", name}, {"mesh", n}, {"translation", to_json(packed.origin)}});
  document["meshes"][n]["primitives"][0] = {
      {"attributes", {{"POSITION", 3 * n}, {"COLOR_0", 3 * n + 1}}},
      {"indices", 3 * n + 2},
      {"material", packed.material}};
  Json& views = document["bufferViews"];
  views.push_back({{"buffer", 0},
                   {"byteOffset", offset},
                   {"byteLength", vertex_bytes},
                   {"byteStride", sizeof(PackedVertex)},
                   {"target", kArrayBuffer}});
  views.push_back({{"buffer", 0},
                   {"byteOffset", offset + vertex_bytes},
                   {"byteLength", index_bytes},
                   {"target", kElementArrayBuffer}});
  Json& accessors = document["accessors"];
  accessors.push_back({{"bufferView", 2 * n},
                       {"componentType", kFloat},
                       {"type", "VEC3"},
                       {"count", mesh.vertices.size()},
                       {"min", to_json(packed.bounds.min)},
                       {"max", to_json(packed.bounds.max)}});
  accessors.push_back({{"bufferView", 2 * n},
                       {"byteOffset", offsetof(PackedVertex, colour)},
                       {"componentType", kUnsignedShort},
                       {"normalized", true},
                       {"type", "VEC4"},
                       {"count", mesh.vertices.size()}});
  accessors.push_back({{"bufferView", 2 * n + 1},
                       {"componentType", kUnsignedInt},
                       {"type", "SCALAR"},
                       {"count", mesh.indices.size()}});
  return offset + vertex_bytes + index_bytes;
}

}  // namespace

void write_glb(CityFile& file, const IdSet& ids, AtomicFile& out) {
  if (ids.empty()) throw Error("nothing can be seen from that cell; it is wholly indoors");
  Json document = empty_document(file.info());
  std::uint64_t binary_bytes = 0;
  for (const ObjectId id : ids) {
    binary_bytes = describe(document, file.name(id), file.mesh(id), binary_bytes);
    if (binary_bytes > 3'500'000'000)
      throw Error(
          "the meshes are too large for one GLB file, which holds 4 GB; write OBJ, or one --cell");
  }
  document["buffers"][0]["byteLength"] = binary_bytes;
  std::string text = document.dump(-1, ' ', false, Json::error_handler_t::replace);
  text.resize((text.size() + 3) / 4 * 4, ' ');

  const auto words = [&](std::initializer_list<std::uint64_t> values) {
    out.append(bytes_of(std::vector<std::uint32_t>(values.begin(), values.end())));
  };
  out.append("glTF");
  words({2, 28 + text.size() + binary_bytes, text.size()});
  out.append("JSON" + text);
  words({binary_bytes});
  out.append({"BIN\0", 4});
  for (const ObjectId id : ids) {
    const Mesh mesh = file.mesh(id);
    out.append(bytes_of(PackedMesh(mesh).vertices));
    out.append(bytes_of(mesh.indices));
  }
}

}  // namespace sightline
