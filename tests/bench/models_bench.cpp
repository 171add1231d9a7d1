// Surveyed models: how tight their sets are, and how importing them scales.
#include <nlohmann/json.hpp>

#include <fstream>

#include "client/core/route.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "server/verify/sightings.h"
#include "tests/bench/cities.h"
#include "tests/support/citygml.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// A 10 m cell every 50 m along six tours. What rays see is a lower bound, so the ratio is an upper
/// one.
void report_tightness(benchmark::State& state, const std::string& name, const std::string& city) {
  CityFile file(city);
  const Scene scene = file.load_scene();
  const Tours tours(scene, file.load_streets(), file.info().ground());
  const RayCaster caster(scene.objects().size(), [&](ObjectId id) { return file.mesh(id); });
  const auto triangles_of = [&](ObjectId id) {
    return scene[id].kind == ObjectKind::kBuilding ? scene[id].triangles : 0;
  };
  std::size_t sent = 0;
  std::size_t seen = 0;
  std::size_t misses = 0;
  std::vector<double> times;
  for (int seed = 0; seed < 6; ++seed) {
    const Route route(tours.walk(seed, 300));
    for (int metres = 0; metres < 300; metres += 50) {
      const Viewcell cell = ViewcellGrid(10, file.info().ground()).cell_at(route.point_at(metres));
      IdSet pvs;
      times.push_back(best_ms([&] { pvs = compute_pvs(scene, cell); }));
      const Sightings sightings = look_around(caster, cell, {}, 1'000'000, seed);
      for (const ObjectId id : pvs) sent += triangles_of(id);
      for (const auto& [id, ray] : sightings) seen += triangles_of(id);
      misses += missed(sightings, pvs).size();
    }
  }
  if (seen == 0) throw Error("the rays saw nothing");
  report(state, name,
         {{"sent", ratio(sent, times.size())},
          {"seen", ratio(seen, times.size())},
          {"times_seen", ratio(sent, seen)},
          {"missed", misses},
          {"query_ms", mean(times)},
          {"solids", scene.solid_count()},
          {"walls", scene.wall_count()}});
}

void model_sets(benchmark::State& state) {
  constexpr std::array kCities{"vienna.city.jsonl", "paris-etoile.obj", "delft.city.json",
                               "sibbe-3dtiles"};
  const char* const name = kCities.at(state.range(0));
  if (!has_data(state)) return;
  const TempFolder folder;
  run({"sightline", "import", data_path(name), "-o", folder / "a.city"}).require_success();
  report_tightness(state, name, folder / "a.city");
}
TABLE(model_sets)->DenseRange(0, 3);

/// What the viewer takes from the cameras of tests/fixtures/scans. The walk is in real time.
void report_views(benchmark::State& state, const std::string& name, const std::string& city) {
  const ServerProcess server(city);
  const std::string fixtures = source_path("tests/fixtures/scans/");
  const std::vector<double> pose =
      nlohmann::json::parse(read_file(fixtures + "cameras.json"))[name + ", air"][0];
  const auto spot =
      view(server, {"--at", fmt::format("{},{}", pose[0], pose[1]), "--fly", "--frames", "1"});
  const std::vector<double> eye = spot["eye"];
  const Command air{"--fly",
                    fmt::format("--eye={},{},{}", eye[0], eye[1], pose[2]),
                    fmt::format("--look={},{}", pose[3], pose[4]),
                    "--frames",
                    "1",
                    "--step",
                    "1"};
  const Command walk{"--route", fixtures + name + "-walk.geojson", "--speed", "6", "--link", "4g"};
  for (const auto& [route, flags] : {std::pair{"air", air}, {"walk", walk}}) {
    const nlohmann::json result = view(server, flags);
    report(state, fmt::format("{}, {}", name, route),
           {{"mb", result["bytes_received"].get<double>() / 1e6},
            {"triangles", result["triangles_mean"]},
            {"lag_events", result["lag_events"]}});
  }
}

void real_scans(benchmark::State& state) {
  constexpr std::array<std::array<const char*, 2>, 3> kScans{
      {{"marseille", "marseille-scan"}, {"suburb", "GM2"}, {"", "cesium-ulucami/Scene"}}};
  const auto [cameras, name] = kScans.at(state.range(0));
  if (!std::filesystem::exists(data_path(name)))
    return state.SkipWithError((data_path(name) + " is absent").c_str());
  const TempFolder folder;
  const Time start = Clock::now();
  const Outcome import = run({"sightline", "import", data_path(name), "-o", folder / "a.city"});
  report(state, name,
         {{"import_s", seconds(Clock::now() - start)},
          {"peak_mb", import.require_success().peak_memory_mb},
          {"file_mb", static_cast<double>(std::filesystem::file_size(folder / "a.city")) / 1e6}});
  report_tightness(state, name, folder / "a.city");
  if (*cameras != '\0') report_views(state, cameras, folder / "a.city");
}
TABLE(real_scans)->DenseRange(0, 2);

/// The walls, gables, roof and floor of the nth house of a town on a slope.
std::vector<Path> house(int number, int row_length) {
  Random random(number);
  const Vec2 place = 25.0 * Vec2(glm::ivec2{number % row_length, number / row_length});
  const Vec2 along = direction_at(random.between(0, 1.5));
  const double eaves = random.between(6, 15);
  const auto at = [&](double x, double y, double z) {
    return Vec3(snap(Vec2{500'000, 5'400'000} + place + x * along + y * left_of(along)),
                snap(200 + 0.01 * place.x + z));
  };
  return {{at(0, 0, 0), at(12, 0, 0), at(12, 0, eaves), at(0, 0, eaves)},
          {at(12, 8, 0), at(0, 8, 0), at(0, 8, eaves), at(12, 8, eaves)},
          {at(12, 0, 0), at(12, 8, 0), at(12, 8, eaves), at(12, 4, eaves + 3), at(12, 0, eaves)},
          {at(0, 8, 0), at(0, 0, 0), at(0, 0, eaves), at(0, 4, eaves + 3), at(0, 8, eaves)},
          {at(0, 0, eaves), at(12, 0, eaves), at(12, 4, eaves + 3), at(0, 4, eaves + 3)},
          {at(12, 8, eaves), at(0, 8, eaves), at(0, 4, eaves + 3), at(12, 4, eaves + 3)},
          {at(0, 0, 0), at(0, 8, 0), at(12, 8, 0), at(12, 0, 0)}};
}

void write_houses(const std::string& path, int count) {
  const bool is_gml = path.ends_with(".gml");
  std::ofstream out(path);
  if (is_gml)
    out << "<core:CityModel><gml:boundedBy><gml:Envelope srsName='EPSG:25832'/></gml:boundedBy>\n";
  for (int i = 0; i < count; ++i) {
    const std::vector<Path> faces = house(i, static_cast<int>(std::sqrt(count)));
    const std::string id = fmt::format("house{}", i);
    if (is_gml) {
      out << xml(
          "core:cityObjectMember",
          xml("bldg:Building",
              xml("gml:name", id) + xml("bldg:lod2MultiSurface", gml_surfaces(faces, id + "-")),
              "gml:id='" + id + "'"));
      continue;
    }
    out << "o " << id << '\n';
    for (const Path& face : faces) {
      for (const Vec3& p : face) out << fmt::format("v {} {} {}\n", p.x, p.y, p.z);
      out << (face.size() == 5 ? "f -5 -4 -3 -2 -1\n" : "f -4 -3 -2 -1\n");
    }
  }
  if (is_gml) out << "</core:CityModel>\n";
}

void model_import(benchmark::State& state) {
  for (const auto& [name, most] : {std::pair{"a.obj", 100'000}, {"a.gml", 400'000}}) {
    double first_s = 0;
    for (const int count : {most / 10, most}) {
      const TempFolder folder;
      write_houses(folder / name, count);
      const Time start = Clock::now();
      const double peak_mb = run({"sightline", "import", folder / name, "-o", folder / "a.city"})
                                 .require_success()
                                 .peak_memory_mb;
      const double taken_s = seconds(Clock::now() - start);
      if (first_s == 0) first_s = taken_s;
      report(state, fmt::format("{} houses in {}", count, name),
             {{"file_mb", static_cast<double>(std::filesystem::file_size(folder / name)) / 1e6},
              {"s", taken_s},
              {"times_as_long", taken_s / first_s},
              {"peak_mb", peak_mb}});
    }
  }
}
TABLE(model_import);

}  // namespace
}  // namespace sightline
