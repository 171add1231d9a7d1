// An AtlasLayout for the page. src/wasm/atlas_layout.ts is the other side.
#include "client/graphics/atlas_layout.h"
#include "client/web/wasm/call.h"

namespace sightline::wasm {
namespace {

AtlasLayout layout;

void put_place(Results& out, const AtlasLayout::Place& place) {
  out.put(Vec3(place.corner), place.size.x, place.size.y, place.address());
}

void put_moves(Results& out, const std::vector<AtlasLayout::Move>& moves) {
  for (const auto& [id, from, to] : moves) {
    out.put(id, Vec3(from));
    put_place(out, to);
  }
}

}  // namespace

SIGHTLINE_CALL(atlas_size_for) {
  out.put(Vec3(AtlasLayout::size_for(static_cast<std::uint64_t>(in.number()))));
}

SIGHTLINE_CALL(atlas_resize) {
  put_moves(out, layout.resize(static_cast<std::uint64_t>(in.number())));
}

SIGHTLINE_CALL(atlas_add) {
  const ObjectId id{in.index()};
  if (const auto place = layout.add(id, {in.integer(), in.integer()})) put_place(out, *place);
}

SIGHTLINE_CALL(atlas_remove) {
  layout.remove(ObjectId{in.index()});
}

SIGHTLINE_CALL(atlas_compact) {
  const auto [band, moves] = layout.compact({in.integer(), in.integer()});
  put_place(out, band);
  put_moves(out, moves);
}

}  // namespace sightline::wasm
