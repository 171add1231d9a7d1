// What the page is to copy to the graphics card, and to draw. src/draw is the other side.
#include "client/graphics/mesh_layout.h"
#include "client/graphics/sun_view.h"
#include "client/web/wasm/visitor.h"

namespace sightline::wasm {
namespace {

std::optional<MeshLayout> meshes;
SunView sun_view;

void put_list(Results& out, const MeshLayout::DrawList& list) {
  out.put(list.count.objects, list.count.triangles, list.count.batches);
  out.put_plain(list.grid_origin);
  out.put_plain(list.origin_remainder);
  out.put_plain(list.projection);
  for (const MeshLayout::Batch& batch : list.batches)
    out.put(batch.vertex_page, batch.index_page, batch.has_skins, batch.has_sheets,
            batch.index_counts, batch.byte_offsets);
}

IdSet all_to_draw(const Client& own) {
  return own.holdings().all_to_draw(own.eye());
}

}  // namespace

SIGHTLINE_CALL(start_drawing) {
  meshes.emplace(static_cast<std::uint64_t>(in.number()));
  sun_view = {};
  out.put(kToSun);
}

/// The pages to delete, and then the uploads, for the last update.
SIGHTLINE_CALL(update_meshes) {
  Visitor& own = visitor(out);
  out.put(meshes->release(own.update));
  const auto* deliveries = own.update.as<Deliveries>();
  for (std::size_t i = 0; deliveries != nullptr && i < deliveries->size(); ++i) {
    for (const auto& [page, content, page_bytes, offset, bytes] :
         meshes->add((*deliveries)[i], own.meshes[i])) {
      if (!bytes.empty()) out.put(page, content, page_bytes, offset, bytes);
    }
  }
}

SIGHTLINE_CALL(mesh_state) {
  out.put(meshes->memory_bytes(), meshes->revision() != sun_view.revision());
}

/// Nothing while the map is up to date.
SIGHTLINE_CALL(draw_shadows) {
  const Visitor& own = visitor(out);
  if (sun_view.refresh(own.pilot.camera(), own.pilot.height_m(), meshes->revision(), in.time()))
    put_list(out, meshes->draw_list(all_to_draw(own.client), sun_view.projection(), {}));
}

SIGHTLINE_CALL(shadow_uniforms) {
  out.put_plain(sun_view.to_shadow_map(visitor(out).pilot.camera().eye, in.flag()));
  out.put(sun_view.texel_m());
}

SIGHTLINE_CALL(draw_view) {
  const Visitor& own = visitor(out);
  const double aspect = in.number();
  const Projection projection = own.pilot.camera().projection(aspect, in.number());
  const VisibleSet* set = own.pilot.shown_set();
  const DetailPolicy policy{own.client.tolerance_radians(), in.index(),
                            set != nullptr ? &set->walls : nullptr};
  out.put_plain(glm::mat3(own.pilot.camera().screen_to_direction(aspect)));
  put_list(out, meshes->draw_list(set != nullptr ? set->ids : all_to_draw(own.client), projection,
                                  policy));
}

}  // namespace sightline::wasm
