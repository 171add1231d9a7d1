#include "common/codec/dense_codec.h"

#include <algorithm>

#include "common/codec/dense_charts.h"
#include "common/codec/varint.h"

namespace sightline {
namespace {

/// A zstd frame begins with 0x28.
constexpr char kDenseMark = 'D';

struct Sections {
  std::string_view shape;
  std::string_view charts;
  std::string_view colours;

  static Sections of(std::string_view bytes, DenseParts parts) {
    ByteReader reader(bytes, "a mesh");
    reader.require(reader.byte() == kDenseMark);
    Sections all{reader.bytes(reader.count()), reader.bytes(reader.count()), reader.rest()};
    if (parts == DenseParts::kColours) all.charts = {};
    if (parts == DenseParts::kCharts) all.colours = {};
    return all;
  }

  std::string joined() const {
    std::string bytes(1, kDenseMark);
    for (const std::string_view section : {shape, charts}) {
      put_varint(bytes, section.size());
      bytes += section;
    }
    return bytes.append(colours);
  }
};

const Priors& even_priors() {
  static const Priors priors;
  return priors;
}

/// A section that is there must not be empty, though all its decisions went one way.
std::string section_of(RangeCoder&& coder) {
  std::string bytes = std::move(coder).finish();
  return bytes.empty() ? std::string(1, '\0') : bytes;
}

/// Each from the mean of the two vertices that it was found from. The lowest `dropped_bits` go.
void code_colours(RangeCoder& coder, CodedShape& shape, int dropped_bits, const DenseMesh* source) {
  const int step = 1 << coder.choice(Context().with(0), dropped_bits, 8);
  std::vector<Vertex>& vertices = shape.mesh.vertices;
  const auto steps_of = [&](const Paint& paint) {
    return glm::ivec3{paint.red, paint.green, paint.blue} / step;
  };
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    const glm::ivec3 a = steps_of(vertices[shape.found_from[i][0]].paint);
    const glm::ivec3 b = steps_of(vertices[shape.found_from[i][1]].paint);
    glm::ivec3 colour = (a + b) / 2;
    const glm::ivec3 wanted =
        source != nullptr ? steps_of(source->mesh.vertices[shape.source_vertices[i]].paint) : a;
    std::int64_t shift = 0;  // The channels mostly change together.
    for (int channel = 0; channel < 3; ++channel) {
      const Context context = Context().with(1, channel, std::min(std::abs(a.g - b.g), 3));
      shift += coder.signed_number(context, wanted[channel] - colour[channel] - shift, 1);
      colour[channel] = static_cast<int>((colour[channel] + shift) & 255);
    }
    const Texel texel(colour * step + step / 2, 0);
    vertices[i].paint = {texel.r, texel.g, texel.b, vertices[i].paint.material};
  }
}

}  // namespace

std::string encode_dense(const DenseMesh& dense) {
  // Under a texture, a vertex's colour is only for those who take no textures.
  constexpr int kBitsDroppedUnderTextures = 4;
  const bool is_plain =
      std::ranges::count(dense.charts, DenseMesh::Chart::Kind::kPlain, &DenseMesh::Chart::kind) > 0;
  RangeCoder shapes(even_priors());
  RangeCoder charts(even_priors());
  RangeCoder colours(even_priors());
  CodedShape shape = code_dense_shape(shapes, &dense);
  code_dense_charts(charts, shape, &dense);
  code_colours(colours, shape, is_plain ? 0 : kBitsDroppedUnderTextures, &dense);
  return Sections{section_of(std::move(shapes)), section_of(std::move(charts)),
                  section_of(std::move(colours))}
      .joined();
}

bool is_dense(std::string_view bytes) {
  return bytes.starts_with(kDenseMark);
}

DenseMesh decode_dense(std::string_view bytes, DenseParts parts) {
  const Sections sections = Sections::of(bytes, parts);
  RangeCoder shapes(even_priors(), sections.shape);
  CodedShape shape = code_dense_shape(shapes, nullptr);
  DenseMesh dense{.charts = {{}}};
  dense.chart_of.resize(shape.mesh.triangle_count());
  if (!sections.charts.empty()) {
    RangeCoder coder(even_priors(), sections.charts);
    dense = code_dense_charts(coder, shape, nullptr);
  }
  dense.has_colours = !sections.colours.empty();
  if (dense.has_colours) {
    RangeCoder coder(even_priors(), sections.colours);
    code_colours(coder, shape, 0, nullptr);
  }
  dense.origin = shape.origin;
  dense.mesh = std::move(shape.mesh);
  return dense;
}

bool has_plain_charts(std::string_view bytes) {
  RangeCoder coder(even_priors(), Sections::of(bytes, DenseParts::kAll).colours);
  return coder.choice(Context().with(0), 0, 8) == 0;  // Only then are its colours exact.
}

std::string dense_with(std::string_view bytes, DenseParts parts) {
  return Sections::of(bytes, parts).joined();
}

}  // namespace sightline
