// Written directly, and a mesh at a time: a library's exporter would hold the whole city, twice. So
// the scene is gone through twice, to describe the bytes and then to write them.
#include "common/codec/texture_codec.h"
#include "server/export/glb_parts.h"
#include "server/export/mesh_writers.h"
#include "server/scene/texture_rows.h"

namespace sightline {
namespace {

using gltf::append;
using gltf::kFloat;

class Document {
 public:
  /// The bytes go to `out`, if there is one.
  Document(CityFile& file, const Scene& scene, const IdSet& ids, AtomicFile* out)
      : file_(file), out_(out) {
    json = gltf::document(file.info().attribution);
    json["asset"]["extras"]["crs"] = file.info().crs;
    for (const auto sides : {gltf::Sides::kSolid, gltf::Sides::kSheet, gltf::Sides::kClear})
      json["materials"].push_back(gltf::material(sides));
    for (const ObjectId id : ids) add_object(id, scene[id]);
    json["buffers"][0]["byteLength"] = binary_bytes;
    if (textures_.empty()) return;
    json["extensionsRequired"] = {"EXT_texture_webp"};
    json["extensionsUsed"] = {"EXT_texture_webp", "KHR_materials_unlit"};
    for (int i = 0; i < 4; ++i)
      json["samplers"].push_back(gltf::sampler({(i & 1) != 0, (i & 2) != 0}));
  }

  Json json;
  std::uint64_t binary_bytes = 0;

 private:
  struct Texture {
    std::size_t index = 0;
    bool is_photograph = false;
    /// By gltf::Sides.
    std::array<std::optional<std::size_t>, 3> materials;
  };

  void add_object(ObjectId id, const Object& object) {
    const GlbObject packed(file_, id, object);
    Json primitives;
    for (const GlbPart& part : packed.parts) {
      Json attributes{{"POSITION", add_accessor(part.positions, kFloat, "VEC3")}};
      json["accessors"].back().update(
          {{"min", to_json(part.bounds.min)}, {"max", to_json(part.bounds.max)}});
      attributes["COLOR_0"] = add_accessor(part.colours, gltf::kUnsignedShort, "VEC4");
      json["accessors"].back()["normalized"] = true;
      if (!part.uv.empty()) attributes["TEXCOORD_0"] = add_accessor(part.uv, kFloat, "VEC2");
      if (!part.normals.empty()) attributes["NORMAL"] = add_accessor(part.normals, kFloat, "VEC3");
      const std::size_t indices = add_accessor(part.indices, gltf::kUnsignedInt, "SCALAR");
      primitives.push_back({{"attributes", attributes},
                            {"indices", indices},
                            {"material", material_of(part, object)}});
    }
    const std::size_t mesh = append(json["meshes"], {{"primitives", std::move(primitives)}});
    const std::size_t node =
        append(json["nodes"],
               {{"name", file_.name(id)}, {"mesh", mesh}, {"translation", to_json(packed.origin)}});
    json["scenes"][0]["nodes"].push_back(node);
  }

  std::size_t add_view(std::string_view bytes) {
    const std::size_t view =
        append(json["bufferViews"],
               {{"buffer", 0}, {"byteOffset", binary_bytes}, {"byteLength", bytes.size()}});
    const std::string padding(-bytes.size() % 4, '\0');
    binary_bytes += bytes.size() + padding.size();
    if (binary_bytes > 3'500'000'000)
      throw Error(
          "the meshes are too large for one GLB file, which holds 4 GB; write OBJ, or one --cell");
    if (out_ != nullptr) {
      out_->append(bytes);
      out_->append(padding);
    }
    return view;
  }

  template <typename Item>
  std::size_t add_accessor(const std::vector<Item>& items, int component, const char* type) {
    const std::size_t view = add_view(gltf::bytes_of(items));
    json["bufferViews"].back()["target"] =
        component == gltf::kUnsignedInt ? gltf::kElementArrayBuffer : gltf::kArrayBuffer;
    return append(json["accessors"], {{"bufferView", view},
                                      {"componentType", component},
                                      {"type", type},
                                      {"count", items.size()}});
  }

  /// At full size, and as it is stored.
  Texture add_texture(ObjectId id, const Object& user) {
    const Side& side = *std::ranges::find(user.skin->sides, id, &Side::texture);
    const auto level = find_texture_level(file_.database(), id, top_lod(side.texture_size));
    if (!level)
      throw Error("{} is damaged; `sightline check` lists all that is", file_.describe(id));
    const auto [style, size, webp] = texture_header(*level);
    const std::size_t view = add_view(webp);
    const std::size_t image =
        append(json["images"], {{"bufferView", view}, {"mimeType", "image/webp"}});
    Json texture{{"sampler", (style.repeats_u ? 1 : 0) + (style.repeats_v ? 2 : 0)}};
    texture["extensions"]["EXT_texture_webp"]["source"] = image;
    return {append(json["textures"], std::move(texture)), style.is_photograph};
  }

  std::size_t material_of(const GlbPart& part, const Object& user) {
    const auto plain = static_cast<std::size_t>(part.sides);
    if (!part.texture) return plain;
    const auto [entry, is_new] = textures_.try_emplace(*part.texture);
    Texture& texture = entry->second;
    if (is_new) texture = add_texture(*part.texture, user);
    std::optional<std::size_t>& index = texture.materials[plain];
    if (index) return *index;
    Json material = json["materials"][plain];
    material["pbrMetallicRoughness"]["baseColorTexture"]["index"] = texture.index;
    if (texture.is_photograph) material["extensions"]["KHR_materials_unlit"] = Json::object();
    return index.emplace(append(json["materials"], std::move(material)));
  }

  CityFile& file_;
  AtomicFile* out_;
  std::unordered_map<ObjectId, Texture> textures_;
};

}  // namespace

FileKind glb_kind() {
  return {"an exported mesh", {".glb"}, [](std::string_view start) {
            return start.starts_with("glTF") &&
                   start.find(R"("generator":"Sightline")") != std::string_view::npos;
          }};
}

void write_glb(CityFile& file, const Scene& scene, const IdSet& ids, AtomicFile& out) {
  if (ids.empty()) throw Error("nothing can be seen from that cell; it is wholly indoors");
  {
    const Document document(file, scene, ids, nullptr);
    out.append(gltf::head(document.json, document.binary_bytes));
  }
  const Document written(file, scene, ids, &out);
}

}  // namespace sightline
