#include <meshoptimizer.h>
#include <zstd.h>

#include "client/core/route.h"
#include "common/statistics.h"
#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

/// What the mesh would take if its vertices, too, went through meshoptimizer's codec before zstd.
std::size_t size_with_stock_vertex_codec(const Mesh& mesh) {
  struct Packed {
    glm::ivec3 position;
    Paint paint;
  };
  std::vector<Packed> vertices;
  for (const Vertex& v : mesh.vertices) vertices.push_back({glm::ivec3(v.position), v.paint});
  std::vector<unsigned char> plain(
      meshopt_encodeVertexBufferBound(vertices.size(), sizeof(Packed)) +
      meshopt_encodeIndexBufferBound(mesh.indices.size(), vertices.size()));
  std::size_t size = meshopt_encodeVertexBuffer(plain.data(), plain.size(), vertices.data(),
                                                vertices.size(), sizeof(Packed));
  size += meshopt_encodeIndexBuffer(&plain[size], plain.size() - size, mesh.indices.data(),
                                    mesh.indices.size());
  std::vector<char> packed(ZSTD_compressBound(size));
  return ZSTD_compress(packed.data(), packed.size(), plain.data(), size, 7);
}

/// Every building of Geneva, with facades.
void geometry_bytes(benchmark::State& state) {
  if (!has_data(state)) return;
  CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  std::size_t buildings = 0;
  std::size_t triangles = 0;
  std::size_t bytes = 0;
  std::size_t stock_bytes = 0;
  for ([[maybe_unused]] auto iteration : state) {
    for (const ObjectId id : scene.all_ids()) {
      if (scene[id].kind != ObjectKind::kBuilding) continue;
      ++buildings;
      triangles += scene[id].triangles;
      bytes += file.encoded_mesh(id).size();
      stock_bytes += size_with_stock_vertex_codec(file.mesh(id));
    }
  }
  state.counters["triangles_a_building"] = ratio(triangles, buildings);
  state.counters["bytes_a_triangle"] = ratio(bytes, triangles);
  state.counters["with_stock_vertex_codec"] = ratio(stock_bytes, triangles);
}
BENCHMARK(geometry_bytes)->Iterations(1)->Unit(benchmark::kMillisecond);

/// Whole CellSet frames over the ids of the sets that they give, along 1 km of Geneva.
void id_bytes(benchmark::State& state) {
  if (!has_data(state)) return;
  const RunningServer server(geneva_file());
  Visitor visitor({server.address()},
                  {.cell_size_m = static_cast<double>(state.range(0)), .uses_instant = false});
  visitor.network.send(TourRequest{0, 1000});
  const Route route(visitor.await<Tour>().path);
  std::size_t bytes = 0;
  std::size_t ids = 0;
  for ([[maybe_unused]] auto iteration : state) {
    for (int metres = 0; metres < 1000; ++metres) {
      while (!visitor.client.move_to({route.point_at(metres)}, Clock::now())) {
        if (const Update update = visitor.next(); update.as<CellSet>() != nullptr) {
          bytes += update.bytes;
          ids += visitor.client.holdings().cells().back().ids.size();
        }
      }
    }
  }
  state.counters["bytes_an_id"] = ratio(bytes, ids);
}
BENCHMARK(id_bytes)->Arg(25)->Arg(100)->ArgName("cell_m")->Iterations(1)->Unit(
    benchmark::kMillisecond);

/// From connecting until the view is decoded and complete, each time from a server with cold caches
/// and at another place in Geneva.
void first_view(benchmark::State& state) {
  if (!has_data(state)) return;
  std::vector<double> times;
  for ([[maybe_unused]] auto iteration : state) {
    const RunningServer server(geneva_file());
    Visitor visitor({server.address()});
    visitor.network.send(TourRequest{times.size(), 1});
    visitor.look_from(visitor.await<Tour>().path.front());
    times.push_back(milliseconds(visitor.client.lag().time_to_first_view().value()));
    state.SetIterationTime(times.back() / 1000);
  }
  state.counters["at_start_point_ms"] = times.front();
  state.counters["worst_ms"] = percentile(times, 100);
}
BENCHMARK(first_view)->UseManualTime()->Iterations(20)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sightline
