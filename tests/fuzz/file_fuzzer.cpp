// The input is a file in the format that $SIGHTLINE_FUZZ_FORMAT names. It is written to the current
// folder, which has the materials, images and tiles that the seeds refer to.
#include <algorithm>
#include <fstream>
#include <map>

#include "client/routes/track_file.h"
#include "server/import/read/folder_reader.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  static const std::map<std::string, Format> formats{
      {"obj", Format::kObj},    {"ply", Format::kPly},       {"gltf", Format::kGltf},
      {"b3dm", Format::kTiles}, {"tileset", Format::kTiles}, {"citygml", Format::kCityGml}};
  const char* const name = std::getenv("SIGHTLINE_FUZZ_FORMAT");
  require(name != nullptr);
  const std::filesystem::path path = std::filesystem::absolute("input");
  require(static_cast<bool>(std::ofstream(path, std::ios::binary) << input << std::flush));

  if (name == std::string_view("gpx")) {
    const Track track = read_track(path);
    return require(track.points.size() >= 2 && track.points.size() <= Track::kMaxPoints &&
                   std::ranges::all_of(track.points, in_range));
  }
  const ImportOptions options;
  CityPlan plan;
  plan.info.crs.clear();
  MapFeatures map(plan);
  read_file_as({path, options, plan}, formats.at(name), map);
  for (const Model& model : plan.models) {
    const Mesh& mesh = model.mesh;
    require(!mesh.indices.empty() && std::ranges::max(mesh.indices) < mesh.vertices.size());
    require(mesh.indices.size() % 3 == 0 && model.mappings.size() <= mesh.vertices.size());
    require(in_range(mesh.bounds().min) && in_range(mesh.bounds().max));
  }
}
