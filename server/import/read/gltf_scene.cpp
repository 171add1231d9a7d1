#include "server/import/read/gltf_scene.h"

#include <glm/gtc/quaternion.hpp>

#include <set>

#include "server/import/read/city_objects.h"
#include "server/import/read/feature_tables.h"
#include "server/import/read/gltf_material.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

constexpr int kMaxNodeDepth = 256;
constexpr std::size_t kMaxInstances = 5'000'000;

glm::dmat4 composed(const Vec3& translation, const glm::dvec4& rotation, const Vec3& scale) {
  const glm::dquat turn =
      glm::normalize(glm::dquat(rotation.w, rotation.x, rotation.y, rotation.z));
  return glm::scale(glm::translate(glm::dmat4(1), translation) * glm::mat4_cast(turn), scale);
}

glm::dmat4 transform_of(const Json& node) {
  if (node.contains("matrix")) return matrix_from(node["matrix"]);
  const Json turn = node.value("rotation", Json{0, 0, 0, 1});
  return composed(vector_from(node.value("translation", Json{0, 0, 0})),
                  {vector_from(turn), turn.at(3).get<double>()},
                  vector_from(node.value("scale", Json{1, 1, 1})));
}

glm::dvec4 row_of(const GltfValues& values, std::size_t row) {
  return {values.at(row, 0), values.at(row, 1), values.at(row, 2), values.at(row, 3, 1)};
}

/// Where a primitive or a set of instances has the ids of its features.
struct FeatureIds {
  std::string attribute;
  /// Of EXT_structural_metadata; nothing for a batch table, or for bare ids.
  std::optional<std::size_t> table;
  Json null_id;
  /// The id of an instance is its number.
  bool is_by_index = false;
};

FeatureIds feature_ids_of(const Json& attributes, const Json& extension, bool are_of_instances) {
  for (const Json& set : member(extension, "featureIds")) {
    const bool is_by_index = !set.contains("attribute");
    if (is_by_index && !are_of_instances) continue;
    return {is_by_index ? "" : fmt::format("_FEATURE_ID_{}", whole_number(set["attribute"])),
            set.contains("propertyTable") ? std::optional(whole_number(set["propertyTable"]))
                                          : std::nullopt,
            member(set, "nullFeatureId"), is_by_index};
  }
  return {attributes.contains("BATCHID") ? "BATCHID" : "_BATCHID"};
}

class GltfSceneReader {
 public:
  GltfSceneReader(const Source& source, GltfFile& file, const BatchTable& batch_table)
      : source_(source), file_(file), batch_table_(batch_table) {}

  std::vector<RawModel> run() {
    const Json& document = file_.document();
    if (!member(document, "scenes").empty()) {
      for (const Json& root :
           member(file_.item("scenes", whole_number_or(document, "scene", 0)), "nodes"))
        add_node(root, glm::dmat4(1), 0);
    } else {
      std::set<std::size_t> children;
      for (const Json& node : member(document, "nodes")) {
        for (const Json& child : member(node, "children")) children.insert(whole_number(child));
      }
      for (std::size_t i = 0; i < member(document, "nodes").size(); ++i) {
        if (!children.contains(i)) add_node(i, glm::dmat4(1), 0);
      }
    }
    std::erase_if(models_, [](const RawModel& model) { return model.loops.empty(); });
    return std::move(models_);
  }

 private:
  /// One place where a mesh is drawn.
  struct Instance {
    glm::dmat4 to_world;
    /// Takes the triangles that are of no feature.
    std::size_t model;
  };

  void add_node(const Json& index, const glm::dmat4& parent, int depth) {
    if (depth > kMaxNodeDepth || !visited_.insert(whole_number(index)).second)
      throw Error(
          "has nodes nested more than {} deep, in a loop, or with two parents; flatten the model",
          kMaxNodeDepth);
    const Json& node = file_.item("nodes", index);
    if (member(extension_of(node, "KHR_node_visibility"), "visible") == false)
      return source_.note("nodes skipped: the file hides them");
    const glm::dmat4 to_world = parent * transform_of(node);
    if (node.contains("mesh")) {
      const Json& mesh = file_.item("meshes", node["mesh"]);
      const std::vector<Instance> instances = instances_of(node, mesh, to_world);
      for (const Json& primitive : mesh.at("primitives"))
        add_primitive(primitive, member(node.contains("weights") ? node : mesh, "weights"),
                      instances);
    }
    for (const Json& child : member(node, "children")) add_node(child, to_world, depth + 1);
  }

  std::size_t new_model(std::string name, const Json& extras) {
    if (models_.size() >= kMaxInstances)
      throw Error("has over {} objects, which is the limit; split it", kMaxInstances);
    models_.push_back({{.name = std::move(name), .attributes = attributes_text(source_, extras)}});
    models_.back().is_one_sided = true;
    return models_.size() - 1;
  }

  std::size_t model_of_feature(const FeatureIds& ids, double id, std::size_t otherwise) {
    if (ids.null_id == id) return otherwise;
    const std::size_t feature = whole_number(std::round(id));
    const auto [entry, is_new] = features_.try_emplace({ids.table, feature});
    if (!is_new) return entry->second;
    entry->second = new_model(fmt::format("{}/{}", file_.path().stem().string(), feature), {});
    describe_feature(source_,
                     ids.table      ? property_table_row(file_, *ids.table, feature)
                     : batch_table_ ? batch_table_(feature)
                                    : Json::object(),
                     models_.back().about);
    return entry->second;
  }

  std::vector<Instance> instances_of(const Json& node, const Json& mesh,
                                     const glm::dmat4& to_world) {
    std::string name = node.value("name", "");
    if (name.empty()) name = mesh.value("name", "");
    if (name.empty())
      name = file_.path().stem().string() +
             (visited_.size() > 1 ? fmt::format("/node{}", visited_.size() - 1) : "");
    const Json& attributes = member(extension_of(node, "EXT_mesh_gpu_instancing"), "attributes");
    if (attributes.empty()) return {{to_world, new_model(name, member(node, "extras"))}};

    std::map<std::string, GltfValues> columns;
    for (const auto& [key, accessor] : attributes.items()) columns[key] = file_.values(accessor);
    const std::size_t count = columns.begin()->second.count();
    if (std::ranges::any_of(columns,
                            [&](const auto& column) { return column.second.count() != count; }))
      fail_as_damaged("the attributes of some instances differ in count");
    const FeatureIds ids =
        feature_ids_of(attributes, extension_of(node, "EXT_instance_features"), true);
    std::vector<Instance> instances;
    for (std::size_t i = 0; i < count; ++i) {
      const auto get = [&](const char* key, const glm::dvec4& otherwise) {
        return columns.contains(key) ? row_of(columns[key], i) : otherwise;
      };
      std::size_t model = new_model(fmt::format("{}/{}", name, i + 1), member(node, "extras"));
      if (ids.is_by_index) model = model_of_feature(ids, static_cast<double>(i), model);
      if (columns.contains(ids.attribute))
        model = model_of_feature(ids, columns[ids.attribute].at(i, 0), model);
      instances.push_back(
          {to_world * composed(get("TRANSLATION", glm::dvec4(0)), get("ROTATION", {0, 0, 0, 1}),
                               get("SCALE", glm::dvec4(1))),
           model});
    }
    return instances;
  }

  void morph(const Json& targets, const Json& weights, GltfValues& positions) {
    for (std::size_t i = 0; i < std::min(targets.size(), weights.size()); ++i) {
      if (weights.at(i) == 0 || !targets.at(i).contains("POSITION")) continue;
      const GltfValues shifts = file_.values(targets[i]["POSITION"]);
      for (std::size_t n = 0; n < std::min(shifts.numbers.size(), positions.numbers.size()); ++n)
        positions.numbers[n] += weights[i].get<double>() * shifts.numbers[n];
    }
  }

  const GltfMaterial& material_of(const Json& index) {
    const std::size_t key = index.is_null() ? 0 : whole_number(index) + 1;
    return materials_
        .try_emplace(key, source_, file_, index.is_null() ? index : file_.item("materials", index))
        .first->second;
  }

  void add_primitive(const Json& description, const Json& weights,
                     std::span<const Instance> instances) {
    const FeatureIds ids = feature_ids_of(description.at("attributes"),
                                          extension_of(description, "EXT_mesh_features"), false);
    const GltfMaterial& material = material_of(member(description, "material"));
    const std::string uv_attribute = material.uv_attribute();
    GltfPrimitive primitive = file_.primitive(
        description, {"POSITION", "NORMAL", "COLOR_0", ids.attribute, uv_attribute});
    if (primitive.triangles.empty())
      return source_.note("primitives skipped: only points or lines");
    require_few_triangles(triangles_ += primitive.triangles.size() / 3 * instances.size());
    GltfValues& positions = primitive.attributes["POSITION"];
    morph(member(description, "targets"), weights, positions);
    const GltfValues& colours = primitive.attributes["COLOR_0"];
    const GltfValues& features = primitive.attributes[ids.attribute];
    const GltfValues& normals = primitive.attributes["NORMAL"];
    const GltfValues& places = primitive.attributes[uv_attribute];
    const std::optional<Paint> plain = material.paint({});
    if (!plain) return;

    for (const Instance& instance : instances) {
      const bool is_mirrored = glm::determinant(glm::dmat3(instance.to_world)) < 0;
      const glm::dmat3 turn = glm::transpose(glm::inverse(glm::dmat3(instance.to_world)));
      // For each vertex, the model that took it last and its place there.
      std::vector<std::pair<std::size_t, std::uint32_t>> placed(positions.count(),
                                                                {kMaxInstances, 0});
      for (std::size_t first = 0; first < primitive.triangles.size(); first += 3) {
        const std::size_t owner =
            features.count() > 0 && instances.size() == 1
                ? model_of_feature(ids, features.at(primitive.triangles[first], 0), instance.model)
                : instance.model;
        RawModel& model = models_[owner];
        if (material.is_double_sided()) model.is_one_sided = false;
        for (std::size_t i = 0; i < 3; ++i) {
          const std::uint32_t vertex = primitive.triangles[first + (is_mirrored ? 2 - i : i)];
          if (placed[vertex].first != owner) {
            const auto colour =
                colours.count() > 0 ? std::optional(row_of(colours, vertex)) : std::nullopt;
            Mapping mapping =
                places.count() > 0 ? material.mapping(row_of(places, vertex), colour) : Mapping{};
            if (normals.count() > 0)
              mapping.normal = glm::normalize(turn * Vec3(row_of(normals, vertex)));
            placed[vertex] = {
                owner,
                model.add_point(instance.to_world * glm::dvec4(Vec3(row_of(positions, vertex)), 1),
                                material.paint(colour).value_or(*plain), mapping)};
          }
          model.corners.push_back(placed[vertex].second);
        }
        model.close_loop();
      }
    }
  }

  const Source& source_;
  GltfFile& file_;
  const BatchTable& batch_table_;
  std::vector<RawModel> models_;
  std::map<std::pair<std::optional<std::size_t>, std::size_t>, std::size_t> features_;
  std::set<std::size_t> visited_;
  std::map<std::size_t, GltfMaterial> materials_;
  std::size_t triangles_ = 0;
};

}  // namespace

glm::dmat4 matrix_from(const Json& numbers) {
  glm::dmat4 matrix;
  for (int i = 0; i < 16; ++i) matrix[i / 4][i % 4] = numbers.at(i);
  return matrix;
}

void transform(RawModel& model, const glm::dmat4& matrix) {
  for (Vec3& p : model.points) p = matrix * glm::dvec4(p, 1);
  model.turn_normals(matrix);
  if (glm::determinant(glm::dmat3(matrix)) < 0) model.turn_inside_out();
}

GltfScene read_gltf(const Source& source, std::string bytes, const std::filesystem::path& path,
                    const BatchTable& batch_table) {
  try {
    GltfFile file(std::move(bytes), path);
    const Json& centre = member(extension_of(file.document(), "CESIUM_RTC"), "center");
    return {GltfSceneReader(source, file, batch_table).run(),
            centre.is_null() ? Vec3(0) : vector_from(centre)};
  } catch (const Json::exception& error) {
    fail_as_damaged(error.what());
  }
}

}  // namespace sightline
