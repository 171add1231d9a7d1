#include "server/import/read/tile_content.h"

#include <glm/gtc/matrix_transform.hpp>

#include "common/geometry/wgs84.h"
#include "server/import/read/feature_tables.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// What follows the header of a b3dm or an i3dm.
class TileTables {
 public:
  /// The lengths of the feature table's JSON and its binary part, and of the batch table's.
  using Lengths = std::array<std::uint32_t, 4>;

  TileTables(std::string_view tile, std::size_t header_bytes, const Lengths& lengths)
      : rest_(tile.substr(std::min(header_bytes, tile.size()))) {
    const auto take = [&](std::size_t length) {
      const std::string_view part = slice(rest_, 0, length);
      rest_.remove_prefix(part.size());
      return part;
    };
    const auto parsed = [](std::string_view text) {
      text = text.substr(0, text.find('\0'));
      return text.find('{') == std::string_view::npos ? Json::object() : parse_json(text);
    };
    features_ = parsed(take(lengths[0]));
    feature_binary_ = take(lengths[1]);
    batch_ = parsed(take(lengths[2]));
    batch_binary_ = take(lengths[3]);
  }

  bool has(const char* key) const { return features_.contains(key); }
  const Json& operator[](const char* key) const { return member(features_, key); }
  std::string_view body() const { return rest_; }
  Json row(std::size_t feature) const { return batch_table_row(batch_, batch_binary_, feature); }

  /// One entry of a column of the feature table, with up to three numbers.
  Vec3 entry(const char* key, const char* type_name, std::size_t width,
             std::size_t index = 0) const {
    const Json& column = (*this)[key];
    if (column.is_number()) return Vec3(column.get<double>());
    if (!column.is_object())
      return column.is_null()     ? Vec3(0)
             : column.size() == 1 ? Vec3(column[0].get<double>())
                                  : vector_from(column);
    const ScalarType type = scalar_type_named(column.value("componentType", type_name));
    Vec3 numbers{0};
    for (std::size_t i = 0; i < width; ++i)
      numbers[static_cast<int>(i)] =
          type.read(feature_binary_,
                    whole_number(column.at("byteOffset")) + (index * width + i) * type.bytes);
    return numbers;
  }

 private:
  std::string_view rest_;
  Json features_;
  std::string_view feature_binary_;
  Json batch_;
  std::string_view batch_binary_;
};

/// Before version 1.0 a b3dm had no feature table, and a header of 20 or 24 bytes. What would be
/// its last lengths are then text, and make far too large a number.
TileTables tables_of_batch(std::string_view tile) {
  constexpr std::uint32_t kLeastText = 0x22000000;
  const auto n = number_at<TileTables::Lengths>(tile, 12);
  if (n[2] >= kLeastText) return {tile, 20, {0, 0, n[1], 0}};
  if (n[3] >= kLeastText) return {tile, 24, {0, 0, n[0], n[1]}};
  return {tile, 28, n};
}

glm::dmat4 shift_by(const Vec3& offset) {
  return glm::translate(glm::dmat4(1), offset);
}

std::vector<RawModel> in_frame(GltfScene scene, const TileFrame& frame, const Vec3& centre) {
  for (RawModel& model : scene.models)
    transform(model, frame.to_world * shift_by(centre + scene.centre) * frame.gltf_to_z_up);
  return std::move(scene.models);
}

/// A unit vector from two 16-bit numbers, by the octahedral mapping.
Vec3 from_octahedron(const Vec3& code) {
  const Vec2 p = Vec2(code) / 65535.0 * 2.0 - 1.0;
  const double z = 1 - std::abs(p.x) - std::abs(p.y);
  const Vec2 folded{std::copysign(1 - std::abs(p.y), p.x), std::copysign(1 - std::abs(p.x), p.y)};
  return glm::normalize(Vec3(z < 0 ? folded : p, z));
}

glm::dmat3 east_north_up_at(const Vec3& earth_centred) {
  const Vec3 up = glm::normalize(earth_centred / Vec3{1, 1, 1 - wgs84::kEccentricitySquared});
  const Vec3 east = glm::normalize(Vec3{-up.y, up.x, 0});
  return {east, glm::cross(up, east), up};
}

glm::dmat4 pose_of(const TileTables& tables, std::size_t i) {
  const Vec3 position =
      tables.entry("RTC_CENTER", "float", 3) +
      (tables.has("POSITION") ? tables.entry("POSITION", "float", 3, i)
                              : tables.entry("QUANTIZED_VOLUME_OFFSET", "float", 3) +
                                    tables.entry("POSITION_QUANTIZED", "uint16", 3, i) / 65535.0 *
                                        tables.entry("QUANTIZED_VOLUME_SCALE", "float", 3));
  const auto axes_from = [](const Vec3& right, const Vec3& up) {
    return glm::dmat3(right, up, glm::cross(right, up));
  };
  glm::dmat3 axes(1);
  if (tables.has("NORMAL_UP")) {
    axes = axes_from(tables.entry("NORMAL_RIGHT", "float", 3, i),
                     tables.entry("NORMAL_UP", "float", 3, i));
  } else if (tables.has("NORMAL_UP_OCT32P")) {
    axes = axes_from(from_octahedron(tables.entry("NORMAL_RIGHT_OCT32P", "uint16", 2, i)),
                     from_octahedron(tables.entry("NORMAL_UP_OCT32P", "uint16", 2, i)));
  } else if (tables["EAST_NORTH_UP"] == true) {
    axes = east_north_up_at(position);
  }
  Vec3 scale(tables.has("SCALE") ? tables.entry("SCALE", "float", 1, i).x : 1);
  if (tables.has("SCALE_NON_UNIFORM")) scale *= tables.entry("SCALE_NON_UNIFORM", "float", 3, i);
  return glm::scale(shift_by(position) * glm::dmat4(axes), scale);
}

RawModel merged(const std::vector<RawModel>& parts) {
  RawModel whole;
  for (const RawModel& part : parts) {
    const auto first = static_cast<std::uint32_t>(whole.points.size());
    for (std::size_t i = 0; i < part.points.size(); ++i)
      whole.add_point(part.points[i], part.paints[i], part.mapping_of(i));
    for (std::size_t loop = 0; loop < part.loops.size(); ++loop) {
      for (const std::uint32_t corner : part.corners_of(loop))
        whole.corners.push_back(first + corner);
      whole.close_loop();
    }
  }
  return whole;
}

std::vector<RawModel> read_instances(const Source& source, std::string_view tile,
                                     const std::filesystem::path& path, const TileFrame& frame) {
  const TileTables tables(tile, 32, number_at<TileTables::Lengths>(tile, 12));
  std::string gltf(tables.body());
  std::filesystem::path gltf_path = path;
  if (number_at<std::uint32_t>(tile, 28) == 0) {
    const std::string uri = gltf.substr(0, gltf.find_last_not_of(std::string_view(" \0", 2)) + 1);
    gltf = read_uri(path, uri);
    gltf_path = resolve_uri(path, uri).value_or(path);
  }
  const RawModel shape = merged(in_frame(read_gltf(source, std::move(gltf), gltf_path),
                                         {.gltf_to_z_up = frame.gltf_to_z_up}, Vec3(0)));
  const std::size_t count = whole_number(tables.entry("INSTANCES_LENGTH", "uint32", 1).x);
  if (count > tile.size()) fail_as_damaged("it holds fewer instances than it says");
  require_few_triangles(count * shape.loops.size());
  std::vector<RawModel> models(count, shape);
  for (std::size_t i = 0; i < count; ++i) {
    transform(models[i], frame.to_world * pose_of(tables, i));
    models[i].about.name = fmt::format("{}/{}", path.stem().string(), i);
    describe_feature(
        source,
        tables.row(tables.has("BATCH_ID") ? whole_number(tables.entry("BATCH_ID", "uint16", 1, i).x)
                                          : i),
        models[i].about);
  }
  return models;
}

std::vector<RawModel> read_any(const Source& source, std::string_view bytes,
                               const std::filesystem::path& path, const TileFrame& frame,
                               int depth) {
  const std::string_view magic = bytes.substr(0, 4);
  if (magic == "pnts" || magic == "vctr" || magic == "geom") {
    source.note("tiles skipped: point clouds and vectors");
    return {};
  }
  if (magic != "b3dm" && magic != "i3dm" && magic != "cmpt")
    return in_frame(read_gltf(source, std::string(bytes), path), frame, Vec3(0));
  const std::string_view tile = slice(bytes, 0, number_at<std::uint32_t>(bytes, 8));
  if (magic == "i3dm") return read_instances(source, tile, path, frame);
  if (magic == "b3dm") {
    const TileTables tables = tables_of_batch(tile);
    return in_frame(read_gltf(source, std::string(tables.body()), path,
                              std::bind_front(&TileTables::row, &tables)),
                    frame, tables.entry("RTC_CENTER", "float", 3));
  }
  constexpr int kMaxDepth = 16;
  if (depth > kMaxDepth)
    throw Error("has composite tiles nested more than {} deep; export it again", kMaxDepth);
  std::vector<RawModel> models;
  for (std::size_t i = 0, offset = 16; i < number_at<std::uint32_t>(tile, 12); ++i) {
    const std::string_view inner =
        slice(tile, offset, std::max(number_at<std::uint32_t>(tile, offset + 8), 12U));
    std::ranges::move(read_any(source, inner, path, frame, depth + 1), std::back_inserter(models));
    offset += inner.size();
  }
  return models;
}

}  // namespace

std::vector<RawModel> read_tile_content(const Source& source, std::string_view bytes,
                                        const std::filesystem::path& path, const TileFrame& frame) {
  try {
    return read_any(source, bytes, path, frame, 0);
  } catch (const Json::exception& error) {
    fail_as_damaged(error.what());
  }
}

}  // namespace sightline
