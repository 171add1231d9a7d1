#include "server/import/read/mesh_reader.h"

#include <glm/gtc/matrix_transform.hpp>

#include "common/statistics.h"
#include "server/import/read/files.h"
#include "server/import/read/gltf_scene.h"
#include "server/import/read/mesh_guesses.h"
#include "server/import/read/obj_parser.h"
#include "server/import/read/ply_parser.h"
#include "server/import/read/sidecar.h"

namespace sightline {
namespace {

bool is_gltf(Format format) {
  return format == Format::kGltf || format == Format::kGlb;
}

GltfScene parse(const Source& source, Format format) {
  if (is_gltf(format))
    return read_gltf(source, read_bytes(source.path, kMaxMeshFileMb), source.path);
  if (format == Format::kObj) return {parse_obj(source)};
  GltfScene scene;
  scene.models.push_back(parse_ply(source));
  return scene;
}

bool has_y_up(const Source& source, Format format, const GltfScene& scene) {
  if (source.options.up != UpAxis::kGuess) return source.options.up == UpAxis::kY;
  // Earth-centred coordinates have no up, but only one way round lies on the ground.
  const Vec3 middle = median(sample_of(scene.models));
  const bool fits_turned =
      looks_earth_centred(scene.centre + Vec3(kYUpToZUp * glm::dvec4(middle, 1)));
  const bool fits_as_it_is = looks_earth_centred(scene.centre + middle);
  // A centre that lies on a map says that the axes are the map's.
  if (scene.centre.z == 0 && scene.centre != Vec3(0) && source.options.crs != kEarthCentred)
    return false;
  if (is_gltf(format)) return fits_turned || !fits_as_it_is;
  if (fits_as_it_is && source.options.crs.empty() && std::abs(middle.y) > 10'000) return false;
  if (source.options.crs == kEarthCentred) return false;
  std::optional<bool>& guess = source.guesses->is_y_up;
  if (!guess) guess = guess_y_up(scene.models);
  source.note(fmt::format("files taken to have {} up; if that is wrong, give --up {}",
                          *guess ? 'y' : 'z', *guess ? 'z' : 'y'));
  return *guess;
}

double unit_of(const Source& source, std::span<const RawModel> models) {
  if (source.options.metres_per_mesh_unit > 0) return source.options.metres_per_mesh_unit;
  if (!source.options.crs.empty() && source.options.crs != kLocalCrs && !source.options.place)
    return 1;  // The system has a unit.
  std::optional<double>& guess = source.guesses->metres_per_unit;
  if (!guess) guess = guess_metres_per_unit(models);
  if (*guess != 1)
    source.plan.warnings.insert(
        "the walls are thousands of units high, so they are taken as millimetres; if that is "
        "wrong, give --unit");
  return *guess;
}

}  // namespace

std::vector<Vec3> sample_of(std::span<const RawModel> models) {
  std::vector<Vec3> sample;
  for (std::size_t m = 0; m < models.size(); m += 1 + models.size() / 1000) {
    const std::vector<Vec3>& points = models[m].points;
    for (std::size_t i = 0; i < points.size();
         i += 1 + points.size() * std::min<std::size_t>(models.size(), 100) / 1000)
      sample.push_back(in_range(points[i]) ? points[i] : Vec3(kInfinity));
  }
  return sample;
}

void read_meshes(const Source& source, Format format) {
  GltfScene scene = parse(source, format);
  std::erase_if(scene.models, [](const RawModel& model) { return model.corners.empty(); });
  if (scene.models.empty())
    throw Error("has no triangles, or is cut short; points and lines cannot be imported");

  const Sidecar sidecar =
      source.options.crs == kLocalCrs ? Sidecar() : sidecar_of(source.path).value_or(Sidecar());
  const Vec2 middle = median(sample_of(scene.models));
  // With --place, the flags for meshes are for what it places.
  ImportOptions options = source.options;
  constexpr double kFarOnAMapM = 100'000;
  if (options.place && (!sidecar.crs.empty() || (!options.crs.empty() && options.crs != kLocalCrs &&
                                                 glm::length(middle) > kFarOnAMapM &&
                                                 is_within_area_of_use(options.crs, middle)))) {
    options.up = UpAxis::kGuess;
    options.metres_per_mesh_unit = 0;
    options.place.reset();
  }
  const Source own{source.path, options, source.plan, source.guesses};
  if (!sidecar.crs.empty())
    own.note(fmt::format("meshes placed by {}",
                         sidecar.origin ? sidecar.path.filename().string() : "their .prj"));
  // Some exports have it added already.
  if (const Vec3 origin = sidecar.origin.value_or(Vec3(0));
      scene.centre == Vec3(0) && (glm::length(middle) < kFarOnAMapM ||
                                  glm::length(middle) < glm::distance(middle, Vec2(origin))))
    scene.centre = origin;
  const bool is_y_up = sidecar.origin && !is_gltf(format) ? own.options.up == UpAxis::kY
                                                          : has_y_up(own, format, scene);
  const glm::dmat4 upright =
      glm::translate(glm::dmat4(1), scene.centre) * (is_y_up ? kYUpToZUp : glm::dmat4(1));
  for (RawModel& model : scene.models) transform(model, upright);
  if (const double unit = sidecar.crs.empty() ? unit_of(own, scene.models) : 1; unit != 1) {
    for (RawModel& model : scene.models) transform(model, glm::scale(glm::dmat4(1), Vec3(unit)));
  }
  const Placement placement(own, sidecar.crs, sample_of(scene.models), Placement::Axes::kEastFirst);
  for (RawModel& model : scene.models) {
    if (own.options.swaps_axes) model.turn_inside_out();  // The swap is a mirror.
    placement.add(std::move(model));
  }
}

}  // namespace sightline
