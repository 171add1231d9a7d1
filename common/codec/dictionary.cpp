#include "common/codec/dictionary.h"

#include <algorithm>
#include <bit>

#include "common/error.h"

namespace sightline {
namespace {

void require_sound(bool condition) {
  if (!condition) throw Error("the dictionary is malformed");
}

// Each of these writes its argument, or reads into it.

template <typename Item>
void code_length(RangeCoder& coder, std::vector<Item>& list, std::size_t most) {
  const std::uint64_t count = coder.number(Context().with(0), list.size());
  require_sound(count <= most);
  list.resize(count);
}

void code_point(RangeCoder& coder, GridPoint& point, const GridPoint& before) {
  for (int axis = 0; axis < 3; ++axis)
    point[axis] =
        before[axis] + coder.signed_number(Context().with(1, axis), point[axis] - before[axis]);
  require_sound(in_range(to_metres(point) / 2.0));
}

void code_paint(RangeCoder& coder, Paint& paint, const Paint& before) {
  const bool is_same = coder.bit(Context().with(2), paint == before);
  auto bytes = std::bit_cast<std::array<std::uint8_t, 4>>(is_same ? before : paint);
  for (int i = 0; i < 4 && !is_same; ++i)
    bytes[i] = static_cast<std::uint8_t>(coder.number(Context().with(3, i == 3), bytes[i]));
  paint = std::bit_cast<Paint>(bytes);
}

/// Exactly, since instances go by the order of its corners.
void code_shape(RangeCoder& coder, Mesh& shape) {
  code_length(coder, shape.indices, 3 * Dictionary::kMaxShapeTriangles);
  code_length(coder, shape.vertices, shape.indices.size());
  require_sound(!shape.indices.empty() && shape.indices.size() % 3 == 0);
  for (Vertex before{GridPoint(0)}; Vertex & vertex : shape.vertices) {
    code_point(coder, vertex.position, before.position);
    code_paint(coder, vertex.paint, before.paint);
    before = vertex;
  }
  std::int64_t highest = 0;
  for (std::size_t i = 0; i < shape.indices.size(); ++i) {
    const std::int64_t index =
        highest + coder.signed_number(Context().with(4, i % 3), shape.indices[i] - highest);
    require_sound(index >= 0 && index < std::ssize(shape.vertices));
    shape.indices[i] = static_cast<std::uint32_t>(index);
    highest = std::max(highest, index);
  }
}

void code_dictionary(RangeCoder& coder, Dictionary& dictionary) {
  code_point(coder, dictionary.centre, GridPoint(0));
  code_length(coder, dictionary.palette, Dictionary::kMaxPaints);
  for (Paint& paint : dictionary.palette) code_paint(coder, paint, {});
  code_length(coder, dictionary.shapes, Dictionary::kMaxShapes);
  for (Mesh& shape : dictionary.shapes) code_shape(coder, shape);
  std::string priors = dictionary.priors.bytes();
  for (char& byte : priors) {
    const auto chance = static_cast<unsigned char>(byte);
    if (coder.bit(Context().with(5), chance != 0))
      byte = static_cast<char>(coder.number(Context().with(6), chance, 7));
  }
  dictionary.priors = Priors::from_bytes(priors);
  // A reader takes zeros to follow the end, so one that was cut short would pass without this.
  constexpr std::uint64_t kEndMark = 0x534c4359;
  require_sound(coder.number(Context().with(7), kEndMark, 0) == kEndMark);
}

}  // namespace

std::string Dictionary::encode() const {
  RangeCoder coder{Priors()};
  Dictionary copy = *this;
  code_dictionary(coder, copy);
  return std::move(coder).finish();
}

Dictionary Dictionary::decode(std::string_view bytes) {
  RangeCoder coder(Priors(), bytes);
  Dictionary dictionary;
  code_dictionary(coder, dictionary);
  return dictionary;
}

}  // namespace sightline
