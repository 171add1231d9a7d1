#include "server/import/read/obj_parser.h"

#include <bit>
#include <unordered_map>

#include "common/parse_number.h"
#include "server/import/read/binary.h"
#include "server/import/read/obj_materials.h"

namespace sightline {
namespace {

Vec2 place_from(Words words) {
  return {words.empty() ? kInfinity : lenient_number(words[0]),
          words.size() > 1 ? lenient_number(words[1]) : 0};
}

class ObjParser {
 public:
  explicit ObjParser(const Source& source) : source_(source) {}

  std::vector<RawModel> run() {
    std::string text = read_text(source_.path, kMaxMeshFileMb);
    const bool has_objects = text.starts_with("o ") || text.find("\no ") != std::string::npos;
    begin_model(source_.path.stem().string());
    for_each_statement(std::move(text), [&](std::string_view keyword, Words words) {
      if (keyword == "v") add_vertex(words);
      if (keyword == "vt") places_.push_back(place_from(words));
      if (keyword == "vn")
        normals_.emplace_back(words.size() >= 3 ? glm::normalize(three_numbers(words)) : Vec3(0));
      if (keyword == "f") add_face(words);
      if (keyword == (has_objects ? "o" : "g") && !words.empty()) begin_model(joined(words));
      if (keyword == "mtllib") read_materials(source_, words, materials_);
      if (keyword == "usemtl") material_ = &materials_[joined(words)];
    });
    std::vector<RawModel> models;
    for (Group& group : groups_) {
      if (!group.faces.empty()) models.push_back(model_of(std::exchange(group, {})));
    }
    return models;
  }

 private:
  /// Its vertex, its place in the texture and its normal. What it lacks is out of range.
  using Corner = std::array<std::uint32_t, 3>;
  struct Face {
    std::size_t first_corner;
    std::size_t corners;
    ObjMaterial* material;
  };
  struct Group {
    std::string name;
    std::vector<Face> faces;
  };

  /// A name that comes again goes on with the same model.
  void begin_model(const std::string& name) {
    const auto [entry, is_new] = group_named_.try_emplace(name, groups_.size());
    if (is_new) groups_.push_back({name});
    group_ = entry->second;
  }

  void add_vertex(Words words) {
    if (words.size() < 3)
      fail_as_damaged(fmt::format("the vertex 'v {}' has too few numbers", joined(words)));
    positions_.push_back(three_numbers(words));
    if (words.size() < 6) return;
    const Vec3 colour = three_numbers(words.subspan(3));
    colours_.resize(positions_.size(), Vec3(kInfinity));
    colours_.back() = std::max({colour.r, colour.g, colour.b}) > 1 ? colour / 255.0 : colour;
  }

  void add_face(Words words) {
    if (words.size() < 3) return source_.note("faces skipped: fewer than three corners");
    groups_[group_].faces.push_back({corners_.size(), words.size(), material_});
    for (std::string_view word : words) {
      word = word.substr(0, word.find('#'));
      const std::array counts{std::ssize(positions_), std::ssize(places_), std::ssize(normals_)};
      Corner& corner = corners_.emplace_back();
      for (std::size_t i = 0; i < corner.size(); ++i) {
        const std::size_t end = std::min(word.find('/'), word.size());
        const std::int64_t index = parse_number<std::int32_t>(word.substr(0, end)).value_or(0);
        corner[i] = static_cast<std::uint32_t>(index < 0 ? counts[i] + index : index - 1);
        word.remove_prefix(std::min(end + 1, word.size()));
      }
    }
    require_few_triangles(triangles_ += words.size() - 2);
  }

  RawModel model_of(const Group& group) const {
    RawModel model{{.name = group.name}};
    std::unordered_map<std::uint64_t, std::uint32_t> points;
    for (const Face& face : group.faces) {
      for (const auto& [vertex, place, normal] :
           std::span(corners_).subspan(face.first_corner, face.corners)) {
        if (vertex >= positions_.size())
          fail_as_damaged("a face names a vertex that does not exist");
        Mapping mapping =
            place < places_.size() ? face.material->mapping(source_, places_[place]) : Mapping{};
        if (normal < normals_.size()) mapping.normal = normals_[normal];
        const bool has_colour = vertex < colours_.size() && in_range(colours_[vertex]);
        const Paint paint =
            face.material->paint(has_colour ? std::optional(colours_[vertex]) : std::nullopt,
                                 mapping.picture != nullptr);
        const auto [entry, is_new] =
            points.try_emplace(std::uint64_t{std::bit_cast<std::uint32_t>(paint)} << 32 | vertex);
        if (is_new || model.mapping_of(entry->second) != mapping)
          entry->second = model.add_point(positions_[vertex], paint, mapping);
        model.corners.push_back(entry->second);
      }
      model.close_loop();
    }
    return model;
  }

  const Source& source_;
  std::vector<Vec3> positions_;
  std::vector<Vec3> colours_;
  std::vector<Vec2> places_;
  std::vector<glm::vec3> normals_;
  std::vector<Corner> corners_;
  std::vector<Group> groups_;
  std::unordered_map<std::string, std::size_t> group_named_;
  std::size_t group_ = 0;
  ObjMaterials materials_;
  ObjMaterial* material_ = &materials_[""];
  std::size_t triangles_ = 0;
};

}  // namespace

std::vector<RawModel> parse_obj(const Source& source) {
  return ObjParser(source).run();
}

}  // namespace sightline
