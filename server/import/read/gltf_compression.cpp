#include "server/import/read/gltf_compression.h"

#include <draco/compression/decode.h>
#include <meshoptimizer.h>

namespace sightline {
namespace {

ScalarType integer_type_of(draco::DataType type) {
  const bool is_signed =
      type == draco::DT_INT8 || type == draco::DT_INT16 || type == draco::DT_INT32;
  return {is_signed ? ScalarType::Kind::kSigned : ScalarType::Kind::kUnsigned,
          static_cast<std::size_t>(draco::DataTypeLength(type))};
}

}  // namespace

std::string unpack_meshopt(std::string_view packed, const nlohmann::json& packing) {
  const std::size_t count = whole_number(packing.at("count"));
  const std::size_t stride = whole_number(packing.at("byteStride"));
  const std::string mode = packing.at("mode");
  const std::string filter = packing.value("filter", "NONE");
  // The library asserts these, and does not check them.
  const bool is_valid = mode == "ATTRIBUTES"
                            ? stride > 0 && stride <= 256 && stride % 4 == 0 &&
                                  (filter != "OCTAHEDRAL" || stride <= 8) &&
                                  (filter != "QUATERNION" || stride == 8)
                            : (stride == 2 || stride == 4) && filter == "NONE" &&
                                  (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0));
  constexpr std::size_t kBestCompression = 1024;
  if (!is_valid || count * stride > kBestCompression * packed.size() ||
      count * stride > kMaxMeshFileMb * 1'000'000)
    fail_as_damaged("a meshopt buffer has an impossible layout");

  std::string plain(count * stride, '\0');
  const auto decode =
      mode == "ATTRIBUTES" ? meshopt_decodeVertexBuffer
      : mode == "TRIANGLES"
          ? static_cast<decltype(&meshopt_decodeVertexBuffer)>(meshopt_decodeIndexBuffer)
          : static_cast<decltype(&meshopt_decodeVertexBuffer)>(meshopt_decodeIndexSequence);
  if (decode(plain.data(), count, stride, reinterpret_cast<const unsigned char*>(packed.data()),
             packed.size()) != 0)
    fail_as_damaged("a meshopt buffer does not decode");
  if (filter == "OCTAHEDRAL") meshopt_decodeFilterOct(plain.data(), count, stride);
  if (filter == "QUATERNION") meshopt_decodeFilterQuat(plain.data(), count, stride);
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(plain.data(), count, stride);
  return plain;
}

GltfPrimitive unpack_draco(std::string_view packed, const std::map<std::string, std::size_t>& ids,
                           const std::set<std::string>& fractions) {
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  const auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  if (!decoded.ok())
    fail_as_damaged("a Draco mesh does not decode: " + decoded.status().error_msg_string());
  draco::Mesh& mesh = *decoded.value();
  require_few_triangles(std::max(mesh.num_faces(), mesh.num_points() / 3));

  GltfPrimitive primitive;
  for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
    for (const draco::PointIndex& point : mesh.face(face))
      primitive.triangles.push_back(point.value());
  }
  for (const auto& [name, id] : ids) {
    draco::PointAttribute* attribute = nullptr;
    if (const int place = mesh.GetAttributeIdByUniqueId(static_cast<std::uint32_t>(id)); place >= 0)
      attribute = mesh.attribute(place);
    if (attribute == nullptr || attribute->num_components() == 0)
      fail_as_damaged("a Draco mesh lacks its " + name);
    // The stream need not say that its integers are normalised.
    const bool is_scaled =
        fractions.contains(name) && draco::IsDataTypeIntegral(attribute->data_type());
    if (is_scaled) attribute->set_normalized(false);
    GltfValues& values = primitive.attributes[name] = {attribute->num_components()};
    values.numbers.resize(values.width * mesh.num_points());
    for (draco::PointIndex point(0); point < mesh.num_points(); ++point)
      attribute->ConvertValue(attribute->mapped_index(point),
                              &values.numbers[values.width * point.value()]);
    if (!is_scaled) continue;
    const double largest = integer_type_of(attribute->data_type()).largest();
    for (double& number : values.numbers) number = std::max(number / largest, -1.0);
  }
  return primitive;
}

}  // namespace sightline
