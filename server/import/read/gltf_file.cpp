#include "server/import/read/gltf_file.h"

#include <cpl_string.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "server/import/read/file_names.h"
#include "server/import/read/files.h"
#include "server/import/read/gltf_1.h"
#include "server/import/read/gltf_compression.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// Those that are read, and those that change only how a surface is shaded.
bool is_understood(const std::string& extension) {
  static const std::set<std::string> known{"KHR_mesh_quantization",
                                           "EXT_meshopt_compression",
                                           "KHR_draco_mesh_compression",
                                           "EXT_mesh_gpu_instancing",
                                           "CESIUM_RTC",
                                           "EXT_mesh_features",
                                           "EXT_instance_features",
                                           "EXT_structural_metadata",
                                           "KHR_texture_transform",
                                           "KHR_texture_basisu",
                                           "EXT_texture_webp",
                                           "EXT_texture_avif",
                                           "KHR_lights_punctual",
                                           "KHR_node_visibility",
                                           "KHR_techniques_webgl",
                                           "CESIUM_primitive_outline"};
  return known.contains(extension) || extension.starts_with("KHR_materials_");
}

ScalarType component_type(const Json& code) {
  static const std::map<std::size_t, const char*> names{{5120, "int8"},   {5121, "uint8"},
                                                        {5122, "int16"},  {5123, "uint16"},
                                                        {5125, "uint32"}, {5126, "float"}};
  const auto name = names.find(whole_number(code));
  return scalar_type_named(name != names.end() ? name->second : code.dump());
}

std::size_t width_of(const std::string& type) {
  static const std::map<std::string, std::size_t> widths{
      {"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}};
  if (!widths.contains(type)) fail_as_damaged("an attribute is of type " + type);
  return widths.at(type);
}

std::vector<std::uint32_t> triangles_of(std::vector<std::uint32_t> indices, std::size_t mode) {
  constexpr std::size_t kList = 4;
  constexpr std::size_t kStrip = 5;
  if (mode == kList) {
    indices.resize(indices.size() / 3 * 3);
    return indices;
  }
  std::vector<std::uint32_t> triangles;
  for (std::size_t i = 2; i < indices.size() && mode > kList; ++i) {
    const bool is_turned = mode == kStrip && i % 2 == 1;
    triangles.insert(triangles.end(),
                     {indices[mode == kStrip ? i - 2 : 0], indices[is_turned ? i : i - 1],
                      indices[is_turned ? i - 1 : i]});
  }
  return triangles;
}

}  // namespace

std::string read_uri(const std::filesystem::path& referrer, const std::string& uri) {
  if (uri.starts_with("data:")) {
    const std::size_t comma = uri.find(',');
    std::string bytes = uri.substr(comma + 1);
    if (!uri.substr(0, comma).ends_with(";base64")) return percent_decoded(bytes);
    bytes.resize(CPLBase64DecodeInPlace(reinterpret_cast<GByte*>(bytes.data())));
    return bytes;
  }
  auto path = file_named(referrer, uri);
  if (!path) path = resolve_uri(referrer, uri);
  if (!path)
    throw Error("needs '{}', and nothing is fetched; put it beside the file, under a relative name",
                uri);
  try {
    return read_bytes(*path, kMaxMeshFileMb);
  } catch (const Error& error) {
    throw Error("needs {}: {}", display_name(*path), error.what());
  }
}

GltfFile::GltfFile(std::string bytes, std::filesystem::path path) : path_(std::move(path)) {
  if (bytes.starts_with("glTF")) {
    // After a header of 12 bytes come the chunks, each with its length and its type.
    const std::string_view whole = slice(bytes, 0, number_at<std::uint32_t>(bytes, 8));
    const std::string_view text = slice(whole, 20, number_at<std::uint32_t>(whole, 12));
    document_ = parse_json(text.substr(0, text.find('\0')));
    if (number_at<std::uint32_t>(bytes, 4) == 1) {
      binary_chunk_ = whole.substr(20 + text.size());  // In version 1 it is all the rest.
    } else if (const std::size_t next = 20 + text.size(); next + 8 <= whole.size())
      binary_chunk_ = slice(whole, next + 8, number_at<std::uint32_t>(whole, next));
  } else {
    bytes = to_utf8(bytes);
    document_ = parse_json(bytes);
  }
  if (is_gltf_1(document_)) document_ = gltf_2_from(document_);
  for (const Json& name : member(document_, "extensionsRequired")) {
    if (!is_understood(name))
      throw Error("needs the glTF extension {}, which is not read; export it without",
                  name.get<std::string>());
  }
}

const Json& GltfFile::item(const char* list, const Json& index) const {
  const Json& items = member(document_, list);
  if (whole_number(index) >= items.size())
    fail_as_damaged(fmt::format("its {} have no number {}", list, index.dump()));
  return items.at(whole_number(index));
}

const Json& GltfFile::metadata_schema() {
  if (schema_) return *schema_;
  const Json& metadata = extension_of(document_, "EXT_structural_metadata");
  const Json& uri = member(metadata, "schemaUri");
  const auto path = uri.is_string() ? resolve_uri(path_, uri.get<std::string>()) : std::nullopt;
  return schema_.emplace(path && is_file(*path)
                             ? parse_json(to_utf8(read_bytes(*path, kMaxMeshFileMb)))
                             : member(metadata, "schema"));
}

std::string_view GltfFile::buffer(const Json& index) {
  const Json& uri = member(item("buffers", index), "uri");
  if (uri.is_null()) return binary_chunk_;
  const auto [entry, is_new] = buffers_.try_emplace(whole_number(index));
  if (is_new) entry->second = read_uri(path_, uri);
  return entry->second;
}

std::string_view GltfFile::view(const Json& index) {
  const auto bytes_of = [this](const Json& range) {
    return slice(buffer(range.at("buffer")), whole_number_or(range, "byteOffset", 0),
                 whole_number(range.at("byteLength")));
  };
  const Json& description = item("bufferViews", index);
  const Json& packing = extension_of(description, "EXT_meshopt_compression");
  if (packing.is_null()) return bytes_of(description);
  const auto [entry, is_new] = unpacked_views_.try_emplace(whole_number(index));
  if (!is_new) return entry->second;
  entry->second = unpack_meshopt(bytes_of(packing), packing);
  if ((unpacked_bytes_ += entry->second.size()) > 2 * kMaxMeshFileMb * 1'000'000)
    throw Error("unpacks to over {} MB, which is the limit; split the model", 2 * kMaxMeshFileMb);
  return entry->second;
}

GltfValues GltfFile::values(const Json& accessor_index) {
  const Json& accessor = item("accessors", accessor_index);
  const ScalarType type = component_type(accessor.at("componentType"));
  const std::size_t count = whole_number(accessor.at("count"));
  if (count > 3 * kMaxMeshTriangles)
    throw Error("has an accessor whose count is over the limit of {}; split the model",
                3 * kMaxMeshTriangles);
  GltfValues result{width_of(accessor.at("type"))};
  std::string_view bytes;
  std::size_t stride = type.bytes * result.width;
  if (accessor.contains("bufferView") && count > 0) {
    const std::size_t row_bytes = stride;
    // In version 1 it is the accessor's.
    stride =
        std::max({whole_number_or(item("bufferViews", accessor["bufferView"]), "byteStride", 0),
                  whole_number_or(accessor, "byteStride", 0), row_bytes});
    if (stride > 256) fail_as_damaged("a buffer view's stride is too long");
    bytes = slice(view(accessor["bufferView"]), whole_number_or(accessor, "byteOffset", 0),
                  (count - 1) * stride + row_bytes);
  }
  result.numbers.resize(count * result.width);
  for (std::size_t i = 0; i < result.numbers.size() && !bytes.empty(); ++i)
    result.numbers[i] = type.read(bytes, i / result.width * stride + i % result.width * type.bytes);
  if (accessor.contains("sparse")) apply_sparse(accessor["sparse"], type, result);
  if (member(accessor, "normalized") == true) {
    for (double& number : result.numbers) number = std::max(number / type.largest(), -1.0);
  }
  return result;
}

void GltfFile::apply_sparse(const Json& sparse, ScalarType type, GltfValues& values) {
  const auto number_in = [this](const Json& list, ScalarType stored, std::size_t i) {
    return stored.read(view(list.at("bufferView")),
                       whole_number_or(list, "byteOffset", 0) + i * stored.bytes);
  };
  const ScalarType index_type = component_type(sparse.at("indices").at("componentType"));
  for (std::size_t i = 0; i < whole_number(sparse.at("count")); ++i) {
    const std::size_t row = whole_number(number_in(sparse["indices"], index_type, i));
    if (row >= values.count()) fail_as_damaged("a sparse index is out of range");
    for (std::size_t column = 0; column < values.width; ++column)
      values.numbers[row * values.width + column] =
          number_in(sparse.at("values"), type, i * values.width + column);
  }
}

GltfPrimitive GltfFile::primitive(const Json& description, const std::vector<std::string>& wanted) {
  const std::size_t mode = whole_number_or(description, "mode", 4);
  const Json& attributes = description.at("attributes");
  if (mode < 4 || !attributes.contains("POSITION")) return {};
  const Json& draco = extension_of(description, "KHR_draco_mesh_compression");
  std::map<std::string, std::size_t> packed_ids;
  std::set<std::string> fractions;
  for (const std::string& name : wanted) {
    if (!member(draco, "attributes").contains(name)) continue;
    packed_ids[name] = whole_number(draco["attributes"][name]);
    if (name.starts_with("COLOR") ||
        (attributes.contains(name) &&
         member(item("accessors", attributes[name]), "normalized") == true))
      fractions.insert(name);
  }
  GltfPrimitive result = draco.is_null()
                             ? GltfPrimitive{}
                             : unpack_draco(view(draco.at("bufferView")), packed_ids, fractions);
  for (const std::string& name : wanted) {
    if (attributes.contains(name) && !packed_ids.contains(name))
      result.attributes[name] = values(attributes[name]);
  }

  const std::size_t count = result.attributes["POSITION"].count();
  for (const auto& [name, attribute] : result.attributes) {
    if (attribute.count() != count) fail_as_damaged(name + " and POSITION differ in count");
  }
  if (draco.is_null()) {
    std::vector<std::uint32_t> indices(description.contains("indices") ? 0 : count);
    std::iota(indices.begin(), indices.end(), 0);
    for (const double index : description.contains("indices")
                                  ? values(description["indices"]).numbers
                                  : std::vector<double>())
      indices.push_back(index >= 0 && index < 4e9 ? static_cast<std::uint32_t>(index) : ~0U);
    result.triangles = triangles_of(std::move(indices), mode);
  }
  if (std::ranges::any_of(result.triangles, [&](std::uint32_t index) { return index >= count; }))
    fail_as_damaged("an index names no vertex");
  return result;
}

}  // namespace sightline
