// What the calls of the page's own thread share.
#pragma once

#include "client/core/wayfinder.h"
#include "client/graphics/packed_mesh.h"
#include "client/web/wasm/call.h"

namespace sightline::wasm {

struct Visitor {
  Client client;
  Pilot pilot;
  Wayfinder wayfinder;
  /// The last, which is yet to reach graphics memory, and the meshes of its pieces.
  Update update;
  std::vector<PackedMesh> meshes;
};

/// Its centre, its spacing and its degrees.
Graticule graticule_in(Arguments& in);

/// What its client says in this call goes to `out`.
Visitor& visitor(Results& out);

}  // namespace sightline::wasm
