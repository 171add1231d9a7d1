// What can be seen from the middle of a city: computed from its file, then streamed from its
// server. Usage: visible SCENE.city HOST:PORT
#include "client/core/client.h"
#include "client/core/network_thread.h"
#include "common/error.h"
#include "server/scene/city_file.h"
#include "server/visibility/engine.h"

using namespace sightline;

int main(int argc, char** argv) try {
  if (argc != 3) throw Error("usage: visible SCENE.city HOST:PORT");
  const CityFile file(argv[1]);
  const Scene scene = file.load_scene();
  const Vec2 middle = scene.bounds().centre();
  const Vec3 eye{middle, file.info().ground().height_at(middle) + kEyeHeightM};

  const Viewcell cell = ViewcellGrid(25, file.info().ground()).cell_at(eye);
  fmt::print("computed {}\n", Visibility(scene).pvs(cell).size());

  NetworkThread network({.server = Address::parse(argv[2])});
  Client client(
      {.cell_size_m = 25, .uses_instant = false},
      [&](const Request& request) { network.send(request); }, Clock::now());
  client.jump_to(eye, Clock::now());
  while (client.view() == nullptr) {
    // A renderer would also upload the meshes in update->as<Deliveries>().
    if (const auto update = network.take(std::chrono::seconds(1)))
      client.apply(*update, Clock::now());
  }
  fmt::print("streamed {}\n", client.view()->ids.size());
} catch (const Error& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
