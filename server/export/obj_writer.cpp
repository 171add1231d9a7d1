#include <fmt/format.h>

#include "common/error.h"
#include "server/export/mesh_writers.h"

namespace sightline {
namespace {

constexpr const char* kObjHeading = "# Metres, z up. CRS: ";

}  // namespace

FileKind obj_kind() {
  return {"an exported mesh", {".obj"}, starting_with(kObjHeading)};
}

// Colours go after each position, an extension that most tools read and the rest ignore.
void write_obj(CityFile& file, const IdSet& ids, AtomicFile& out) {
  out.append(fmt::format("{}{}\n", kObjHeading, printable(file.info().crs)));
  if (!file.info().attribution.empty())
    out.append(fmt::format("# {}\n", printable(file.info().attribution)));

  std::uint64_t first_vertex = 1;
  for (const ObjectId id : ids) {
    const Mesh mesh = file.mesh(id);
    fmt::memory_buffer text;
    const auto line = std::back_inserter(text);
    fmt::format_to(line, "o {}\n", index_of(id));
    for (const auto& [position, paint] : mesh.vertices) {
      const Vec3 p = to_metres(position);
      const auto share = [](int channel) { return std::round(channel / 0.255) / 1000; };
      fmt::format_to(line, "v {} {} {} {} {} {}\n", p.x, p.y, p.z, share(paint.red),
                     share(paint.green), share(paint.blue));
    }
    for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
      fmt::format_to(line, "f {} {} {}\n", first_vertex + mesh.indices[i],
                     first_vertex + mesh.indices[i + 1], first_vertex + mesh.indices[i + 2]);
    }
    out.append({text.data(), text.size()});
    first_vertex += mesh.vertices.size();
  }
}

}  // namespace sightline
