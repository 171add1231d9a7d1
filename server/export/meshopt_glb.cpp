#include "server/export/meshopt_glb.h"

#include <meshoptimizer.h>

#include <algorithm>

namespace sightline {
namespace {

constexpr const char* kMeshopt = "EXT_meshopt_compression";

}  // namespace

MeshoptGlb::MeshoptGlb(const std::string& credit) : json(gltf::document(credit)) {
  // The extension allows only these. They hold for the whole process, whose decoders read any.
  [[maybe_unused]] static const bool is_set =
      (meshopt_encodeVertexVersion(0), meshopt_encodeIndexVersion(1), true);
  require(kMeshopt);
}

void MeshoptGlb::declare(const char* list, const char* extension) {
  Json& names = json[list];
  if (std::find(names.begin(), names.end(), extension) == names.end()) names.push_back(extension);
}

void MeshoptGlb::use(const char* extension) {
  declare("extensionsUsed", extension);
}

void MeshoptGlb::require(const char* extension) {
  use(extension);
  declare("extensionsRequired", extension);
}

std::size_t MeshoptGlb::store(std::string_view bytes) {
  const std::size_t offset = binary_.size();
  binary_.append(bytes).append(-bytes.size() % 8, '\0');
  return offset;
}

std::size_t MeshoptGlb::add_bytes(std::string_view bytes) {
  return gltf::append(json["bufferViews"],
                      {{"buffer", 0}, {"byteOffset", store(bytes)}, {"byteLength", bytes.size()}});
}

std::size_t MeshoptGlb::add_compressed(std::span<const unsigned char> encoded, std::size_t count,
                                       std::size_t stride, const char* mode) {
  Json view{{"buffer", 1}, {"byteOffset", decoded_bytes_}, {"byteLength", count * stride}};
  decoded_bytes_ += (count * stride + 3) / 4 * 4;
  view["extensions"][kMeshopt] = {
      {"buffer", 0},
      {"byteOffset", store({reinterpret_cast<const char*>(encoded.data()), encoded.size()})},
      {"byteLength", encoded.size()},
      {"count", count},
      {"byteStride", stride},
      {"mode", mode}};
  return gltf::append(json["bufferViews"], std::move(view));
}

std::size_t MeshoptGlb::add_attribute(std::string_view bytes, std::size_t stride, Json accessor,
                                      Per per) {
  const std::size_t count = bytes.size() / stride;
  std::vector<unsigned char> encoded(meshopt_encodeVertexBufferBound(count, stride));
  encoded.resize(
      meshopt_encodeVertexBuffer(encoded.data(), encoded.size(), bytes.data(), count, stride));
  accessor["bufferView"] = add_compressed(encoded, count, stride, "ATTRIBUTES");
  accessor["count"] = count;
  if (per == Per::kVertex)
    json["bufferViews"].back().update({{"byteStride", stride}, {"target", gltf::kArrayBuffer}});
  return gltf::append(json["accessors"], std::move(accessor));
}

std::size_t MeshoptGlb::add_triangles(std::span<const std::uint32_t> indices,
                                      std::size_t vertices) {
  const bool is_short = vertices < 0xffff;
  std::vector<unsigned char> encoded(meshopt_encodeIndexBufferBound(indices.size(), vertices));
  encoded.resize(
      meshopt_encodeIndexBuffer(encoded.data(), encoded.size(), indices.data(), indices.size()));
  const std::size_t view = add_compressed(encoded, indices.size(), is_short ? 2 : 4, "TRIANGLES");
  json["bufferViews"].back()["target"] = gltf::kElementArrayBuffer;
  Json accessor = gltf::accessor(is_short ? gltf::kUnsignedShort : gltf::kUnsignedInt, "SCALAR");
  accessor.update({{"bufferView", view}, {"count", indices.size()}});
  return gltf::append(json["accessors"], std::move(accessor));
}

void MeshoptGlb::name_features(Json& owner, const char* extension, std::size_t count) {
  use(extension);
  owner["extensions"][extension]["featureIds"][0] = {
      {"featureCount", count}, {"attribute", 0}, {"propertyTable", 0}};
}

std::string MeshoptGlb::finish() && {
  json["buffers"][0]["byteLength"] = binary_.size();
  json["buffers"][1]["byteLength"] = decoded_bytes_;
  json["buffers"][1]["extensions"][kMeshopt]["fallback"] = true;
  return gltf::head(json, binary_.size()) + binary_;
}

}  // namespace sightline
