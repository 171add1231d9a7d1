#include "server/edit/new_objects.h"

#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/error.h"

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

}  // namespace

wire::NewObject to_wire(const ObjectRecord& record, bool is_from_the_ground) {
  wire::NewObject object;
  object.set_name(record.name);
  object.set_is_tree(record.object.kind == ObjectKind::kTree);
  object.set_mesh(record.encoded_mesh);
  object.set_coarse_mesh(record.encoded_coarse_mesh);
  if (record.object.coarse)
    object.set_coarse_error_mm(static_cast<std::uint32_t>(to_grid(record.object.coarse->error_m)));
  fill(*object.mutable_occluders(), record.object.occluders);
  fill(*object.mutable_envelope(), record.object.envelope);
  object.set_is_from_the_ground(is_from_the_ground);
  return object;
}

ObjectRecord from_wire(const wire::NewObject& object) {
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
  if (object.coarse_error_mm() == 0) return record;
  const Mesh coarse = decode_mesh(object.coarse_mesh());
  if (!bounds.contains(coarse.bounds().min) || !bounds.contains(coarse.bounds().max))
    throw Error("a coarse form is larger than its object");
  record.object.coarse = {count(coarse.vertices.size()), count(coarse.triangle_count()),
                          static_cast<float>(to_metres(object.coarse_error_mm()))};
  record.encoded_coarse_mesh = object.coarse_mesh();
  return record;
}

void translate(ObjectRecord& record, const GridPoint& shift) {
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
