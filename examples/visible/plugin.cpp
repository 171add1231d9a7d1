#include "plugin.h"

#include "client/core/client.h"
#include "client/core/network_thread.h"
#include "common/error.h"
#include "server/scene/city_file.h"
#include "server/visibility/engine.h"

using namespace sightline;

int print_visible(const char* city, const char* server) try {
  const CityFile file(city);
  const Scene scene = file.load_scene();
  const Vec2 middle = scene.bounds().centre();
  const Vec3 eye{middle, file.info().ground().height_at(middle) + kEyeHeightM};

  const Viewcell cell = ViewcellGrid(25, file.info().ground()).cell_at(eye);
  fmt::print("computed {}\n", Visibility(scene).pvs(cell).size());

  NetworkThread network({.server = Address::parse(server)});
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
  return 0;
} catch (const Error& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
