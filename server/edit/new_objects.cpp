#include "server/edit/new_objects.h"

#include "common/codec/dense_codec.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/texture_codec.h"
#include "common/error.h"
#include "common/text/nesting.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

using Solids = google::protobuf::RepeatedPtrField<wire::Solid>;

void fill(Solids& solids, const std::vector<Prism>& prisms) {
  for (const Prism& prism : prisms) {
    wire::Solid& solid = *solids.Add();
    solid.set_footprint(encode_polygon(prism.footprint));
    solid.set_bottom_mm(to_grid(prism.bottom));
    solid.set_top_mm(to_grid(prism.top));
  }
}

std::vector<Prism> prisms_within(const Box& limit, const Solids& solids) {
  std::vector<Prism> prisms;
  for (const wire::Solid& solid : solids) {
    const Prism& prism =
        prisms.emplace_back(Prism{decode_polygon(solid.footprint()), to_metres(solid.bottom_mm()),
                                  to_metres(solid.top_mm())});
    for (const Ring& ring : prism.footprint) {
      const Rect area = bounds_of(ring);
      if (!limit.contains({area.min, prism.bottom}) || !limit.contains({area.max, prism.top}) ||
          prism.bottom > prism.top)
        throw Error("a prism does not fit its mesh");
    }
  }
  return prisms;
}

std::uint32_t count(std::size_t size) {
  return static_cast<std::uint32_t>(size);
}

void add_skin(const wire::NewObject& object, const TextureRecords& textures, ObjectRecord& record) {
  if (object.skin().empty()) return;
  SkinInfo stated;
  for (const std::uint32_t place : object.textures()) {
    if (place >= textures.size()) throw Error("a side names a texture that the edit does not have");
    stated.sides.push_back({.texture_size = record.textures.emplace_back(textures[place])->size});
  }
  record.object.skin = std::make_shared<const SkinInfo>(stated);
  MeshPiece piece;
  if (const auto damage = damage_in_skin({object.skin()}, record.object, piece))
    throw Error("'{}': {}", record.name, *damage);
  record.object.skin = std::make_shared<const SkinInfo>(
      describe_skin(piece.mesh, piece.skin, stated.sides, record.object));
  record.encoded_skin = object.skin();
}

void add_coarse_form(const wire::NewObject& object, ObjectRecord& record) {
  if (object.coarse_error_mm() == 0) return;
  const Box& bounds = record.object.bounds;
  const Mesh coarse = decode_mesh(object.coarse_mesh());
  if (!bounds.contains(coarse.bounds().min) || !bounds.contains(coarse.bounds().max))
    throw Error("a coarse form is larger than its object");
  record.object.coarse = {count(coarse.vertices.size()), count(coarse.triangle_count()),
                          static_cast<float>(to_metres(object.coarse_error_mm()))};
  record.encoded_coarse_mesh = object.coarse_mesh();
}

}  // namespace

wire::NewObject to_wire(const ObjectRecord& record, bool is_from_the_ground) {
  wire::NewObject object;
  object.set_name(record.name);
  object.set_attributes(record.attributes);
  object.set_is_tree(record.object.kind == ObjectKind::kTree);
  object.set_mesh(record.encoded_mesh);
  object.set_coarse_mesh(record.encoded_coarse_mesh);
  if (record.object.coarse)
    object.set_coarse_error_mm(static_cast<std::uint32_t>(to_grid(record.object.coarse->error_m)));
  std::vector<Occluder> solids = record.object.occluders;
  std::erase_if(solids, [](const Occluder& occluder) { return occluder.is_ridge; });
  fill(*object.mutable_occluders(), solids);
  fill(*object.mutable_envelope(), record.object.envelope);
  object.set_is_from_the_ground(is_from_the_ground);
  return object;
}

void append(wire::Addition& addition, const ObjectRecord& record, bool is_from_the_ground) {
  wire::NewObject& object = *addition.add_objects() = to_wire(record, is_from_the_ground);
  object.set_skin(record.encoded_skin);
  for (const auto& texture : record.textures) {
    const auto is_it = [&](const wire::NewTexture& known) {
      return *known.levels().rbegin() == texture->levels.back();
    };
    const auto place = std::find_if(addition.textures().begin(), addition.textures().end(), is_it) -
                       addition.textures().begin();
    object.add_textures(static_cast<std::uint32_t>(place));
    if (place == addition.textures_size())
      addition.add_textures()->mutable_levels()->Add(texture->levels.begin(),
                                                     texture->levels.end());
  }
}

TextureRecords textures_of(const wire::Addition& addition) {
  TextureRecords textures;
  std::uint64_t texels = 0;
  for (const wire::NewTexture& texture : addition.textures()) {
    textures.push_back(std::make_shared<const TextureRecord>(
        std::vector<std::string>(texture.levels().begin(), texture.levels().end())));
    texels += static_cast<std::uint64_t>(textures.back()->size.x) * textures.back()->size.y;
  }
  if (texels > kMaxAddedTexels)
    throw Error("an edit may add up to {} texels; split the file", kMaxAddedTexels);
  for (const auto& texture : textures) {
    bool is_sound = texture->levels.size() == top_lod(texture->size);
    for (Lod lod = 1; is_sound && lod <= texture->levels.size(); ++lod) {
      const std::string& level = texture->levels[lod - 1];
      is_sound = texture_header(level).size == size_at(lod, texture->size) &&
                 !decode_texture(level).texels.empty();
    }
    if (!is_sound) throw Error("a texture does not have the levels that its size calls for");
  }
  return textures;
}

ObjectRecord from_wire(const wire::NewObject& object, const TextureRecords& textures) {
  if (object.name().empty() || object.name().size() > kMaxNameBytes)
    throw Error("a name must have from 1 to {} bytes", kMaxNameBytes);
  const Mesh mesh = decode_mesh(object.mesh());
  const Box bounds = mesh.bounds();
  constexpr double kEnvelopeReachM = 20;  // It may be mitred at a sharp corner.
  ObjectRecord record{object.name(),
                      {object.is_tree() ? ObjectKind::kTree : ObjectKind::kBuilding, bounds,
                       count(mesh.vertices.size()), count(mesh.triangle_count()),
                       prisms_within(bounds, object.occluders()),
                       prisms_within(bounds.grown(kEnvelopeReachM), object.envelope())},
                      object.mesh()};
  if (object.attributes().size() > kMaxAttributeBytes)
    throw Error("attributes may have up to {} bytes", kMaxAttributeBytes);
  require_shallow_json(object.attributes());
  record.attributes = object.attributes();
  add_coarse_form(object, record);
  add_skin(object, textures, record);
  return record;
}

void translate(ObjectRecord& record, const GridPoint& shift) {
  // A part of a scan that is moved leaves the scan, and is a model like any other.
  if (std::exchange(record.object.dense, nullptr) && record.object.skin) {
    auto [mesh, skin] = decode_dense(record.encoded_mesh).skinned();
    record.encoded_skin = encode_skin(mesh, std::move(skin));
  }
  Box& bounds = record.object.bounds;
  bounds = {to_metres(to_grid(bounds.min) + shift), to_metres(to_grid(bounds.max) + shift)};
  if (!in_range(bounds.min) || !in_range(bounds.max))
    throw Error("it would be over {:g} m from the origin", kMaxCoordinateM);
  for (std::string* encoded : {&record.encoded_mesh, &record.encoded_coarse_mesh}) {
    if (encoded->empty()) continue;
    Mesh moved;
    moved.append(decode_mesh(*encoded), shift);
    *encoded = encode_mesh(moved);
  }
  if (record.object.skin) {
    MeshPiece piece = decode_skin(record.encoded_skin);
    for (Vertex& vertex : piece.mesh.vertices) vertex.position += shift;
    record.object.skin = std::make_shared<const SkinInfo>(
        describe_skin(piece.mesh, piece.skin, record.object.skin->sides, record.object));
    record.encoded_skin = encode_skin(piece.mesh, std::move(piece.skin));
  }
  const Vec3 way = to_metres(shift);
  for (std::vector<Prism>* prisms : {&record.object.occluders, &record.object.envelope}) {
    for (Prism& prism : *prisms) {
      prism.bottom = snap(prism.bottom + way.z);
      prism.top = snap(prism.top + way.z);
      for (Ring& ring : prism.footprint) {
        for (Vec2& p : ring) p = snap(p + Vec2(way));
      }
    }
  }
}

}  // namespace sightline
