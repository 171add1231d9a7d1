#include "server/import/read/ply_parser.h"

#include <glm/vec4.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "server/import/read/binary.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/files.h"
#include "server/import/read/pictures.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

struct Property {
  std::string name;
  ScalarType type;
  /// Only a list has one.
  std::optional<ScalarType> count_type;
};

struct Element {
  std::string name;
  std::size_t rows = 0;
  std::vector<Property> properties;
};

std::vector<Element> elements_in(const std::string& header) {
  std::vector<Element> elements;
  for (const std::string_view line : split(header, '\n')) {
    const std::vector<std::string_view> words = words_of(line);
    if (words.size() == 3 && words[0] == "element") {
      const std::optional<std::size_t> rows = parse_number<std::size_t>(words[2]);
      if (!rows) fail_as_damaged(fmt::format("'{}' has no count", line));
      elements.push_back({std::string(words[1]), *rows});
    } else if (words.size() >= 3 && words[0] == "property" && !elements.empty()) {
      elements.back().properties.push_back(
          {std::string(words.back()), scalar_type_named(words[words.size() - 2]),
           words.size() == 5 ? std::optional(scalar_type_named(words[2])) : std::nullopt});
    }
  }
  return elements;
}

/// The numbers after the header, one by one.
struct Body {
  double next(ScalarType type) {
    if (is_text) rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n"), rest.size()));
    const std::size_t size =
        is_text ? std::min(rest.find_first_of(" \t\n"), rest.size()) : type.bytes;
    std::string word(slice(rest, 0, std::max<std::size_t>(size, 1)));
    rest.remove_prefix(size);
    if (is_big_endian) std::ranges::reverse(word);
    return is_text ? lenient_number(word) : type.read(word, 0);
  }

  std::string_view rest;
  bool is_text = false;
  bool is_big_endian = false;
};

/// What matters of one vertex or one face.
struct Row {
  Vec3 position{kInfinity};
  Vec3 normal{0};
  std::optional<glm::dvec4> colour;
  std::vector<std::uint32_t> corners;
  /// Two numbers for a vertex, or for each corner of a face.
  std::vector<double> uv;
  /// Which of the header's.
  double texture = 0;

  /// Some programs write an alpha of 0 for all that is opaque.
  Paint paint() const {
    return colour ? material_paint(*colour, colour->a > 0 && colour->a < 0.999) : kUnpainted;
  }
};

Row read_row(const Element& element, Body& body) {
  static constexpr std::array<std::string_view, 4> kChannels{"red", "green", "blue", "alpha"};
  Row row;
  for (const auto& [name, type, count_type] : element.properties) {
    if (count_type) {
      const double count = body.next(*count_type);
      for (std::size_t i = 0; static_cast<double>(i) < count; ++i) {
        const double index = body.next(type);
        if (name == "texcoord") row.uv.push_back(index);
        if (name.starts_with("vertex_ind"))
          row.corners.push_back(index >= 0 && index < 4e9 ? static_cast<std::uint32_t>(index)
                                                          : ~0U);
      }
      continue;
    }
    const double value = body.next(type);
    if (name == "x" || name == "y" || name == "z") row.position[name[0] - 'x'] = value;
    if (name == "nx" || name == "ny" || name == "nz") row.normal[name[1] - 'x'] = value;
    if (name == "texnumber") row.texture = value;
    if (const std::string axis = name.substr(name.starts_with("texture_") ? 8 : 0);
        axis == "s" || axis == "t" || axis == "u" || axis == "v") {
      row.uv.resize(2);
      row.uv[axis == "s" || axis == "u" ? 0 : 1] = value;
    }
    for (int channel = 0; channel < 4; ++channel) {
      if (name != kChannels[channel] &&
          !(name.starts_with("diffuse_") && name.ends_with(kChannels[channel])))
        continue;
      if (!row.colour) row.colour.emplace(1);
      (*row.colour)[channel] =
          value / (type.bytes == 4 && type.kind != ScalarType::Kind::kFloat ? 255 : type.largest());
    }
  }
  return row;
}

/// The images that MeshLab and its like name in comments.
class PlyTextures {
 public:
  PlyTextures(const Source& source, const std::string& header) {
    for (const std::string_view line : split(header, '\n')) {
      const std::vector<std::string_view> words = words_of(line);
      if (words.size() < 3 || words[0] != "comment" || simplified(words[1]) != "texturefile")
        continue;
      const std::string name(words[2].data(), words.back().data() + words.back().size());
      pictures_.push_back(find_picture(source, image_named(source.path, name), {}));
    }
  }

  /// `plain` with the texture that a row gives to one of its corners, if it gives any.
  Mapping mapping(const Row& row, std::size_t corner, const Mapping& plain) const {
    if (2 * corner + 1 >= row.uv.size() || !(row.texture >= 0) ||
        row.texture >= static_cast<double>(pictures_.size()))
      return plain;
    Mapping mapping = pictures_[static_cast<std::size_t>(row.texture)].from_below(
        {row.uv[2 * corner], row.uv[2 * corner + 1]}, {});
    mapping.normal = plain.normal;
    return mapping;
  }

 private:
  std::vector<FoundPicture> pictures_;
};

}  // namespace

RawModel parse_ply(const Source& source) {
  std::string bytes = read_bytes(source.path, kMaxMeshFileMb);
  const bool is_text =
      bytes.substr(0, bytes.find("end_header")).find("format binary") == std::string::npos;
  if (is_text) bytes = to_utf8(bytes);
  const std::size_t header_end = bytes.find('\n', bytes.find("end_header"));
  if (header_end == std::string::npos) fail_as_damaged("its header does not end");
  const std::string header = to_utf8(bytes.substr(0, header_end));
  Body body{std::string_view(bytes).substr(header_end + 1), is_text,
            header.find("format binary_big") != std::string::npos};

  RawModel model{{.name = source.path.stem().string()}};
  const PlyTextures textures(source, header);
  // For each vertex, the point that a face made of it last.
  std::vector<std::uint32_t> latest;
  for (const Element& element : elements_in(header)) {
    for (std::size_t i = 0; i < element.rows && !element.properties.empty(); ++i) {
      const Row row = read_row(element, body);
      const Mapping smooth{.normal =
                               row.normal == Vec3(0) ? row.normal : glm::normalize(row.normal)};
      if (element.name == "vertex")
        latest.push_back(
            model.add_point(row.position, row.paint(), textures.mapping(row, 0, smooth)));
      if (element.name != "face") continue;
      for (std::size_t k = 0; k < row.corners.size(); ++k) {
        const std::uint32_t vertex = row.corners[k];
        if (vertex >= latest.size()) fail_as_damaged("a face names a vertex that does not exist");
        const Paint paint = row.colour ? row.paint() : model.paints[vertex];
        const Mapping mapping = textures.mapping(row, k, model.mapping_of(vertex));
        std::uint32_t& point = latest[vertex];
        if (model.paints[point] != paint || model.mapping_of(point) != mapping)
          point = model.add_point(Vec3(model.points[vertex]), paint, mapping);
        model.corners.push_back(point);
      }
      model.close_loop();
      require_few_triangles(model.corners.size() / 3);
    }
  }
  return model;
}

}  // namespace sightline
