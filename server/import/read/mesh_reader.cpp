#include "server/import/read/mesh_reader.h"

#include <assimp/GltfMaterial.h>
#include <glm/gtc/color_space.hpp>
#include <glm/mat4x4.hpp>

#include <algorithm>
#include <array>
#include <span>

#include "common/error.h"
#include "common/random.h"
#include "server/import/mesh/mesh_builder.h"
#include "server/import/read/mesh_file.h"

namespace sightline {
namespace {

/// With every instance counted.
constexpr std::size_t kMaxTriangles = 30'000'000;

struct Instance {
  const aiNode* node;
  glm::dmat4 to_world;
};

void collect_instances(const aiNode& node, glm::dmat4 to_world, std::vector<Instance>& instances) {
  glm::dmat4 own;
  for (int i = 0; i < 16; ++i) own[i % 4][i / 4] = node.mTransformation[i / 4][i % 4];
  to_world *= own;
  if (node.mNumMeshes > 0) instances.push_back({&node, to_world});
  for (const aiNode* child : std::span(node.mChildren, node.mNumChildren))
    collect_instances(*child, to_world, instances);
}

class Reader {
 public:
  Reader(const Source& source, Format format)
      : source_(source),
        file_(source.path, format),
        is_gltf_(format == Format::kGltf || format == Format::kGlb) {
    collect_instances(*file_.scene().mRootNode, glm::dmat4(1), instances_);
  }

  void run() {
    const std::vector<Vec3> sample = survey();
    is_y_up_ = source_.options.up == UpAxis::kGuess ? guess_y_up(sample)
                                                    : source_.options.up == UpAxis::kY;
    std::vector<Vec2> in_plan(sample.size());
    std::ranges::transform(sample, in_plan.begin(),
                           [&](const Vec3& p) { return Vec2(upright(p)); });
    const Projection projection = source_.place(
        source_.options.crs.empty() ? kLocalCrs : source_.options.crs, median_of(in_plan));
    for (const Instance& instance : instances_) add(instance, projection);

    for (const aiMaterial* material :
         std::span(file_.scene().mMaterials, file_.scene().mNumMaterials)) {
      if (material->GetTextureCount(aiTextureType_DIFFUSE) +
              material->GetTextureCount(aiTextureType_BASE_COLOR) >
          0) {
        source_.note("textures dropped; their materials keep a plain colour");
      }
    }
  }

 private:
  template <typename Visit>
  void for_each_mesh(const Instance& instance, const Visit& visit) const {
    for (const unsigned index : std::span(instance.node->mMeshes, instance.node->mNumMeshes))
      visit(*file_.scene().mMeshes[index]);
  }

  Vec3 position(const Instance& instance, const aiVector3D& v) const {
    return file_.origin() + Vec3(instance.to_world * glm::dvec4(v.x, v.y, v.z, 1));
  }
  Vec3 upright(const Vec3& p) const { return is_y_up_ ? Vec3{p.x, -p.z, p.y} : p; }

  /// Some vertices of each mesh.
  std::vector<Vec3> survey() const {
    std::vector<Vec3> sample;
    std::size_t triangles = 0;
    for (const Instance& instance : instances_) {
      for_each_mesh(instance, [&](const aiMesh& mesh) {
        if ((mesh.mPrimitiveTypes & aiPrimitiveType_TRIANGLE) == 0) return;
        if ((triangles += mesh.mNumFaces) > kMaxTriangles)
          throw Error("has over {} triangles, which is the limit; split or simplify it",
                      kMaxTriangles);
        for (unsigned i = 0; i < mesh.mNumVertices; i += 1 + mesh.mNumVertices / 1000)
          sample.push_back(position(instance, mesh.mVertices[i]));
      });
    }
    if (triangles == 0)
      throw Error("has no triangles, or is cut short; points and lines cannot be imported");
    return sample;
  }

  /// glTF says that y is up. For the others, a city is wider than it is tall.
  bool guess_y_up(const std::vector<Vec3>& sample) const {
    if (is_gltf_) return true;
    Box bounds;
    for (const Vec3& p : sample) {
      if (in_range(p)) bounds.add(p);
    }
    const bool is_y_up =
        bounds.size().y < bounds.size().z && !(bounds.min.z == 0 && bounds.min.y != 0);
    source_.note(fmt::format("files taken to have {} up; if that is wrong, give --up {}",
                             is_y_up ? 'y' : 'z', is_y_up ? 'z' : 'y'));
    return is_y_up;
  }

  /// For a mesh with no material: grey if it is flat, and otherwise a plaster.
  aiColor4D invented_colour(const aiMesh& mesh, const std::string& name) const {
    if (is_gltf_) return aiColor4D(1);
    const auto height_of = [&](const aiVector3D& v) { return is_y_up_ ? v.y : v.z; };
    const auto [low, high] =
        std::ranges::minmax(std::span(mesh.mVertices, mesh.mNumVertices), {}, height_of);
    if (height_of(high) - height_of(low) < 0.1F) return {0.55F, 0.53F, 0.5F, 1};
    const auto warmth = static_cast<float>(Random(name).unit());
    return {0.88F, 0.85F - 0.12F * warmth, 0.8F - 0.24F * warmth, 1};
  }

  static bool is_transparent(const aiMaterial& material) {
    float opacity = 1;
    float transmission = 0;
    aiString mode("");
    material.Get(AI_MATKEY_OPACITY, opacity);
    material.Get(AI_MATKEY_TRANSMISSION_FACTOR, transmission);
    material.Get(AI_MATKEY_GLTF_ALPHAMODE, mode);
    const bool has_cut_outs = material.GetTextureCount(aiTextureType_OPACITY) > 0 ||
                              mode == aiString("MASK") || mode == aiString("BLEND");
    return opacity < 0.999F || transmission > 0 || has_cut_outs;
  }

  Paint paint_of(const aiMesh& mesh, unsigned vertex, aiColor4D colour, bool is_clear) const {
    if (mesh.HasVertexColors(0))
      colour = is_gltf_ ? colour * mesh.mColors[0][vertex] : mesh.mColors[0][vertex];
    glm::vec3 rgb{colour.r, colour.g, colour.b};
    rgb = std::isfinite(rgb.r + rgb.g + rgb.b) ? glm::clamp(rgb, 0.0F, 1.0F) : glm::vec3(1);
    const glm::vec<3, std::uint8_t> bytes =
        glm::round(255.0F * (is_gltf_ ? glm::convertLinearToSRGB(rgb) : rgb));
    const bool has_alpha = mesh.HasVertexColors(0) && mesh.mColors[0][vertex].a < 0.999F &&
                           mesh.mColors[0][vertex].a > 0;
    return {bytes.r, bytes.g, bytes.b,
            is_clear || has_alpha ? Material::kClearSheet : Material::kSheet};
  }

  void add(const Instance& instance, const Projection& projection) {
    MeshBuilder builder;
    std::string name = instance.node->mName.C_Str();
    const bool is_mirrored = glm::determinant(instance.to_world) < 0;
    std::size_t skipped = 0;
    for_each_mesh(instance, [&](const aiMesh& mesh) {
      if ((name.empty() || name.starts_with("nodes[")) && mesh.mName.length > 0)
        name = mesh.mName.C_Str();
      const aiMaterial& material = *file_.scene().mMaterials[mesh.mMaterialIndex];
      aiColor4D colour = invented_colour(mesh, name);
      if (material.GetName() != aiString(AI_DEFAULT_MATERIAL_NAME))
        material.Get(AI_MATKEY_COLOR_DIFFUSE, colour);
      const bool is_clear = is_transparent(material);
      for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
        if (face.mNumIndices != 3) continue;
        std::array<MeshBuilder::Corner, 3> corners{};
        for (int i = 0; i < 3; ++i) {
          const Vec3 p = upright(position(instance, mesh.mVertices[face.mIndices[i]]));
          corners[is_mirrored ? 2 - i : i] = {{projection(p), p.z * projection.metres_per_unit()},
                                              paint_of(mesh, face.mIndices[i], colour, is_clear)};
        }
        const bool is_usable = std::ranges::all_of(
            corners, [](const auto& corner) { return in_range(corner.position); });
        is_usable ? builder.face({corners[0], corners[1], corners[2]}) : void(++skipped);
      }
    });
    source_.note("triangles skipped: a coordinate is not a number, or is out of range", skipped);
    if (name.empty()) name = source_.path.stem().string();
    source_.plan.add_model({name, ObjectKind::kBuilding, std::move(builder).finish()});
  }

  const Source& source_;
  MeshFile file_;
  bool is_gltf_;
  bool is_y_up_ = false;
  std::vector<Instance> instances_;
};

}  // namespace

void read_meshes(const Source& source, Format format) {
  Reader(source, format).run();
}

}  // namespace sightline
