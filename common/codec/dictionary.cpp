#include "common/codec/dictionary.h"

#include "common/codec/compression.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/varint.h"

namespace sightline {

std::string Dictionary::encode() const {
  std::string plain;
  GridPoint zero{0};
  for (int axis = 0; axis < 3; ++axis) put_coordinate(plain, centre[axis], zero[axis]);
  put_varint(plain, palette.size());
  for (const Paint& paint : palette) put_paint(plain, paint);
  put_varint(plain, shapes.size());
  for (const Mesh& shape : shapes) {
    const std::string mesh = encode_mesh(shape);
    put_varint(plain, mesh.size());
    plain += mesh;
  }
  constexpr int kLevel = 15;
  return compress(plain + priors.bytes(), kLevel);
}

Dictionary Dictionary::decode(std::string_view bytes) {
  const std::string plain = decompress(bytes, "the dictionary");
  ByteReader reader(plain, "the dictionary");
  Dictionary dictionary;
  for (int axis = 0; axis < 3; ++axis) reader.coordinate(dictionary.centre[axis]);
  const std::size_t paints = reader.count();
  reader.require(paints <= kMaxPaints);
  for (std::size_t i = 0; i < paints; ++i) dictionary.palette.push_back(reader.paint());
  const std::size_t shapes = reader.count();
  reader.require(shapes <= kMaxShapes);
  for (std::size_t i = 0; i < shapes; ++i) {
    const Mesh& shape = dictionary.shapes.emplace_back(decode_mesh(reader.bytes(reader.count())));
    reader.require(shape.triangle_count() <= kMaxShapeTriangles &&
                   shape.vertices.size() <= shape.indices.size());
  }
  dictionary.priors = Priors::from_bytes(reader.rest());
  return dictionary;
}

}  // namespace sightline
