#include "server/import/read/obj_parser.h"

#include <bit>
#include <unordered_map>

#include "common/parse_number.h"
#include "server/import/read/binary.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/files.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Words = std::span<const std::string_view>;

/// Calls `visit(keyword, arguments)` for each statement.
template <typename Visit>
void for_each_statement(std::string text, const Visit& visit) {
  for (std::size_t at = 0; (at = text.find("\\\n", at)) != std::string::npos;)
    text.replace(at, 2, "  ");
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::vector<std::string_view> words =
        words_of(std::string_view(text).substr(start, end - start));
    const auto comment =
        std::ranges::find_if(words, [](std::string_view word) { return word.starts_with('#'); });
    if (comment != words.begin()) visit(words.front(), Words(words.begin() + 1, comment));
  }
}

/// A name may have spaces in it.
std::string joined(Words words) {
  return words.empty() ? "" : std::string(words.front().begin(), words.back().end());
}

Vec3 three_numbers(Words words) {
  return {lenient_number(words[0]), lenient_number(words[1]),
          lenient_number(words[2].substr(0, words[2].find('#')))};
}

struct ObjMaterial {
  std::optional<Vec3> colour;
  bool is_clear = false;
  /// `d` holds over `Tr`, which exporters write both ways round.
  bool has_dissolve = false;
};

class Parser {
 public:
  explicit Parser(const Source& source) : source_(source) {}

  std::vector<RawModel> run() {
    std::string text = read_text(source_.path, kMaxMeshFileMb);
    const bool has_objects = text.starts_with("o ") || text.find("\no ") != std::string::npos;
    begin_model(source_.path.stem().string());
    for_each_statement(std::move(text), [&](std::string_view keyword, Words words) {
      if (keyword == "v") add_vertex(words);
      if (keyword == "f") add_face(words);
      if (keyword == (has_objects ? "o" : "g") && !words.empty()) begin_model(joined(words));
      if (keyword == "mtllib") read_materials(words);
      if (keyword == "usemtl") material_ = &materials_[joined(words)];
    });
    std::vector<RawModel> models;
    for (Group& group : groups_) {
      if (!group.faces.empty()) models.push_back(model_of(std::exchange(group, {})));
    }
    return models;
  }

 private:
  struct Face {
    std::size_t first_corner;
    std::size_t corners;
    const ObjMaterial* material;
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
    for (const std::string_view word : words) {
      const std::int64_t index =
          parse_number<std::int32_t>(word.substr(0, word.find_first_of("/#"))).value_or(0);
      corners_.push_back(
          static_cast<std::uint32_t>(index < 0 ? std::ssize(positions_) + index : index - 1));
    }
    require_few_triangles(triangles_ += words.size() - 2);
  }

  void read_materials(Words names) {
    const auto whole = file_beside(source_.path, joined(names));
    if (whole && is_file(*whole)) return read_material_file(*whole);
    for (const std::string_view name : names) {
      const auto path = file_beside(source_.path, std::string(name));
      path&& is_file(*path) ? read_material_file(*path) : source_.note("material files not found");
    }
  }

  void read_material_file(const std::filesystem::path& path) {
    std::string text;
    try {
      text = read_text(path, kMaxMeshFileMb);
    } catch (const Error&) {
      return source_.note("material files skipped: empty or unreadable");
    }
    ObjMaterial* material = &materials_[""];
    for_each_statement(std::move(text), [&](std::string_view keyword, Words words) {
      if (keyword == "newmtl") material = &materials_[joined(words)];
      if (words.empty()) return;
      if (keyword == "Kd")
        material->colour =
            words.size() >= 3 ? three_numbers(words) : Vec3(lenient_number(words[0]));
      if (keyword == "Tr" && !material->has_dissolve)
        material->is_clear = lenient_number(words[0]) > 0.001;
      if (keyword == "d" || keyword == "map_d") {
        const bool was_clear = std::exchange(material->has_dissolve, true) && material->is_clear;
        material->is_clear =
            was_clear || keyword == "map_d" || lenient_number(words.back()) < 0.999;
      }
      if (keyword == "map_Kd")
        source_.note("textures dropped; their materials keep a plain colour");
    });
  }

  Paint paint_of(std::uint32_t vertex, const ObjMaterial& material) const {
    const std::optional<Vec3> colour =
        vertex < colours_.size() && in_range(colours_[vertex]) ? colours_[vertex] : material.colour;
    return colour || material.is_clear
               ? material_paint(colour.value_or(Vec3(0.8)), material.is_clear)
               : kUnpainted;
  }

  RawModel model_of(const Group& group) const {
    RawModel model{{.name = group.name}};
    std::unordered_map<std::uint64_t, std::uint32_t> points;
    for (const Face& face : group.faces) {
      for (const std::uint32_t vertex :
           std::span(corners_).subspan(face.first_corner, face.corners)) {
        if (vertex >= positions_.size())
          fail_as_damaged("a face names a vertex that does not exist");
        const Paint paint = paint_of(vertex, *face.material);
        const auto [entry, is_new] =
            points.try_emplace(std::uint64_t{std::bit_cast<std::uint32_t>(paint)} << 32 | vertex);
        if (is_new) entry->second = model.add_point(positions_[vertex], paint);
        model.corners.push_back(entry->second);
      }
      model.close_loop();
    }
    return model;
  }

  const Source& source_;
  std::vector<Vec3> positions_;
  std::vector<Vec3> colours_;
  std::vector<std::uint32_t> corners_;
  std::vector<Group> groups_;
  std::unordered_map<std::string, std::size_t> group_named_;
  std::size_t group_ = 0;
  std::unordered_map<std::string, ObjMaterial> materials_;
  const ObjMaterial* material_ = &materials_[""];
  std::size_t triangles_ = 0;
};

}  // namespace

std::vector<RawModel> parse_obj(const Source& source) {
  return Parser(source).run();
}

}  // namespace sightline
