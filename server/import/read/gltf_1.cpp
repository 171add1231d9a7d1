#include "server/import/read/gltf_1.h"

#include "server/import/read/gltf_file.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// Version 1 has dictionaries and names where version 2 has lists and numbers.
class Gltf1Converter {
 public:
  explicit Gltf1Converter(const Json& old) : old_(old) {
    for (const char* list : {"accessors", "bufferViews", "buffers", "images", "materials", "meshes",
                             "nodes", "samplers", "scenes", "textures"}) {
      new_[list] = Json::array();
      for (const auto& [name, item] : member(old, list).items()) {
        numbers_[list][name] = new_[list].size();
        new_[list].push_back(item);
      }
    }
  }

  Json run() && {
    new_["extensions"] = member(old_, "extensions");
    if (old_.contains("scene")) new_["scene"] = number("scenes", old_["scene"]);
    for (const char* own : {"binary_glTF", "KHR_binary_glTF"}) {
      if (numbers_["buffers"].contains(own)) new_["buffers"][numbers_["buffers"][own]].erase("uri");
    }
    for (Json& accessor : new_["accessors"]) renumber(accessor, "bufferView", "bufferViews");
    for (Json& view : new_["bufferViews"]) renumber(view, "buffer", "buffers");
    for (Json& scene : new_["scenes"]) renumber(scene, "nodes", "nodes");
    for (Json& texture : new_["textures"]) {
      renumber(texture, "source", "images");
      renumber(texture, "sampler", "samplers");
    }
    for (Json& image : new_["images"]) {
      if (const Json& binary = extension_of(image, "KHR_binary_glTF");
          binary.contains("bufferView"))
        image = {{"bufferView", number("bufferViews", binary["bufferView"])}};
    }
    for (Json& material : new_["materials"]) material = material_from(material);
    for (Json& mesh : new_["meshes"]) {
      for (Json& primitive : mesh["primitives"]) convert_primitive(primitive);
    }
    for (Json& node : new_["nodes"]) convert_node(node);
    return std::move(new_);
  }

 private:
  std::size_t number(const char* list, const Json& name) {
    const auto found = numbers_[list].find(name.get<std::string>());
    if (found == numbers_[list].end())
      fail_as_damaged(fmt::format("its {} have none named {}", list, name.dump()));
    return found->second;
  }

  void renumber(Json& owner, const char* key, const char* list) {
    if (!owner.contains(key)) return;
    if (!owner[key].is_structured()) return void(owner[key] = number(list, owner[key]));
    for (Json& name : owner[key]) name = number(list, name);
  }

  Json material_from(const Json& old) {
    const Json& common = extension_of(old, "KHR_materials_common");
    const Json& values = member(common.is_null() ? old : common, "values");
    const auto is_texture = [&](const Json& value) {
      return value.is_string() && numbers_["textures"].contains(value.get<std::string>());
    };
    Json colours = Json::object();
    for (const Json& value : values) {
      if (is_texture(value) && (colours.empty() || value == member(values, "diffuse")))
        colours["baseColorTexture"] = {{"index", number("textures", value)}};
    }
    if (const Json& diffuse = member(values, "diffuse");
        colours.empty() && diffuse.is_array() && diffuse.size() >= 3)
      colours["baseColorFactor"] = {diffuse[0], diffuse[1], diffuse[2], 1};
    // Version 1 culls nothing unless a technique asks for it.
    return {{"pbrMetallicRoughness", colours}, {"doubleSided", true}};
  }

  void convert_primitive(Json& primitive) {
    renumber(primitive, "indices", "accessors");
    renumber(primitive, "material", "materials");
    renumber(primitive, "attributes", "accessors");
    Json& attributes = primitive["attributes"];
    for (const std::string name : {"TEXCOORD", "COLOR"}) {
      if (attributes.contains(name)) attributes[name + "_0"] = Json(attributes[name]);
    }
    if (!attributes.contains("COLOR_0")) return;
    // Version 1 left it to the shader to say that bytes are shares of 255.
    Json& colours = new_["accessors"][attributes["COLOR_0"].get<std::size_t>()];
    constexpr int kFloat = 5126;
    colours["normalized"] = member(colours, "componentType") != kFloat;
  }

  /// It may have several meshes, which become one.
  void convert_node(Json& node) {
    renumber(node, "children", "nodes");
    renumber(node, "meshes", "meshes");
    if (member(node, "meshes").empty()) return;
    if (node["meshes"].size() == 1) return void(node["mesh"] = Json(node["meshes"][0]));
    Json primitives = Json::array();
    for (const Json& mesh : node["meshes"]) {
      for (const Json& primitive : new_["meshes"][mesh.get<std::size_t>()]["primitives"])
        primitives.push_back(primitive);
      constexpr std::size_t kMostPrimitives = 1'000'000;
      if (++joined_ + primitives.size() > kMostPrimitives)
        throw Error("has nodes with over {} primitives in all; export it as glTF 2.0",
                    kMostPrimitives);
    }
    joined_ += primitives.size();
    node["mesh"] = new_["meshes"].size();
    new_["meshes"].push_back({{"primitives", std::move(primitives)}});
  }

  const Json& old_;
  Json new_;
  std::map<std::string, std::map<std::string, std::size_t>> numbers_;
  std::size_t joined_ = 0;
};

}  // namespace

bool is_gltf_1(const Json& document) {
  return std::ranges::any_of(std::array{"meshes", "nodes", "scenes"},
                             [&](const char* list) { return member(document, list).is_object(); });
}

Json gltf_2_from(const Json& document) {
  return Gltf1Converter(document).run();
}

}  // namespace sightline
