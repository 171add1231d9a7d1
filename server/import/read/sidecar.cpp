#include "server/import/read/sidecar.h"

#include <regex>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/import/read/crs_names.h"
#include "server/import/read/file_names.h"
#include "server/import/read/files.h"
#include "server/import/read/projection.h"
#include "server/import/read/text.h"
#include "server/import/read/xml_stream.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kOdmMesh = "odm_textured_model";

std::string without_spaces_round(std::string_view text) {
  const std::vector<std::string_view> words = words_of(text);
  return words.empty()
             ? std::string()
             : std::string(words.front().data(), words.back().data() + words.back().size());
}

Vec3 origin_in(std::string text) {
  std::ranges::replace(text, ',', ' ');
  const std::vector<std::string_view> words = words_of(text);
  const auto at = [&](std::size_t i) {
    return i < words.size() ? lenient_number(words[i]) : i < 2 ? kInfinity : 0;
  };
  const Vec3 origin{at(0), at(1), at(2)};
  if (!in_range(origin)) throw Error("'{}' is no offset", text.substr(0, 100));
  return origin;
}

/// Empty for a system that is not tied to the Earth.
std::string system_named(std::string_view words) {
  std::string text = without_spaces_round(words);
  static const std::regex utm(R"(WGS84 UTM (\d\d?)([NS]))");
  if (std::smatch match; text.size() < 20 && std::regex_match(text, match, utm))
    return fmt::format("EPSG:{}", (match[2] == "N" ? 32600 : 32700) + std::stoi(match[1]));
  if (text.starts_with("ENU:")) {
    const Vec3 place = origin_in(text.substr(4));
    return fmt::format("+proj=tmerc +lat_0={} +lon_0={} +datum=WGS84 +units=m", place.x, place.y);
  }
  if (text.empty() || simplified(text).starts_with("local")) return {};
  if (!text.starts_with("+proj=") && !text.ends_with(']')) text = epsg_name_of(text).value_or(text);
  return traits_of(text).is_on_earth ? text : std::string();
}

std::optional<Sidecar> from_odm(const fs::path& path) {
  const std::string text = read_text(path, 100);
  const std::vector<std::string_view> lines = split(text, '\n');
  if (lines.size() < 2) throw Error("it has no offset");
  return Sidecar{path, system_named(lines[0]), Vec3(Vec2(origin_in(std::string(lines[1]))), 0)};
}

std::optional<Sidecar> from_metadata(const fs::path& path) {
  if (to_utf8(read_head(path, 4096)).find("<ModelMetadata") == std::string::npos)
    return std::nullopt;
  Sidecar sidecar{path, "", Vec3(0)};
  stream_xml(path, {[](std::string_view) { return false; }, [](XmlElement&) {}},
             [&](const XmlElement& element) {
               if (element.name == "SRS") sidecar.crs = system_named(element.text);
               if (element.name == "SRSOrigin") sidecar.origin = origin_in(element.text);
             });
  return sidecar;
}

std::optional<Sidecar> from_prj(const fs::path& path) {
  return Sidecar{path, system_named(read_text(path, 1))};
}

/// Lower for the better one to read; nothing if it is no mesh.
std::optional<int> rank_as_mesh(const fs::path& file) {
  constexpr std::array<std::string_view, 4> kOrder{"obj", "glb", "gltf", "ply"};
  const auto* found = std::ranges::find(kOrder, simplified(file.extension().string()));
  if (found == kOrder.end()) return std::nullopt;
  return static_cast<int>(found - kOrder.begin()) +
         (file.stem().string().ends_with("_geo") ? 0 : 10) +
         (file.parent_path().filename() == "odm_texturing" ? 0 : 100);
}

}  // namespace

std::optional<Sidecar> sidecar_of(const fs::path& mesh) {
  using Reader = std::optional<Sidecar> (*)(const fs::path&);
  const std::string stem = mesh.stem();
  std::vector<std::pair<std::string, Reader>> places;
  for (const std::string folder : {"../odm_georeferencing/", ""}) {
    if (!stem.starts_with(kOdmMesh)) break;
    places.emplace_back(folder + "odm_georeferencing_model_geo.txt", from_odm);
    places.emplace_back(folder + "coords.txt", from_odm);
  }
  // Each tile has a folder of its own name. Whatever else lies below the file is not meant.
  const bool is_a_tile =
      stem.starts_with("Tile") ||
      (mesh.has_parent_path() && stem.starts_with(mesh.parent_path().filename().string()));
  for (const std::string folder : {"", "../", "../../"}) {
    if (folder.empty() || is_a_tile) places.emplace_back(folder + "metadata.xml", from_metadata);
  }
  places.emplace_back(stem + ".prj", from_prj);
  for (const auto& [name, read] : places) {
    const std::optional<fs::path> path = file_like(mesh, name);
    try {
      if (std::optional<Sidecar> sidecar = path ? read(*path) : std::nullopt) return sidecar;
    } catch (const Error& error) {
      throw Error("cannot be placed by {}: {:.300}; mend that file, or take it away", name,
                  error.what());
    }
  }
  return std::nullopt;
}

std::size_t drop_copies(std::vector<fs::path>& files) {
  // By the project's folder, or else by the mesh's path without its extension.
  std::map<fs::path, fs::path> best;
  std::set<fs::path> projects;
  for (const fs::path& file : files) {
    if (!rank_as_mesh(file)) continue;
    const bool is_odm = file.stem().string().starts_with(kOdmMesh) &&
                        file.parent_path().filename().string().starts_with("odm_texturing");
    const fs::path key =
        is_odm ? file.parent_path().parent_path() : file.parent_path() / file.stem() / ".";
    if (is_odm) projects.insert(key);
    fs::path& chosen = best.try_emplace(key, file).first->second;
    if (rank_as_mesh(file) < rank_as_mesh(chosen)) chosen = file;
  }
  std::size_t meshes = 0;
  std::erase_if(files, [&](const fs::path& file) {
    const auto project = std::ranges::find_if(projects, [&](const fs::path& folder) {
      const std::string part = *file.lexically_relative(folder).begin();
      return part.starts_with("odm_") || part == "opensfm" || part == "3d_tiles" ||
             part == "submodels";
    });
    const bool is_copy =
        project != projects.end()
            ? best[*project] != file
            : rank_as_mesh(file) && best[file.parent_path() / file.stem() / "."] != file;
    meshes += is_copy && rank_as_mesh(file) ? 1 : 0;
    return is_copy;
  });
  return meshes;
}

}  // namespace sightline
