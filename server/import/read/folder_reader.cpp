#include "server/import/read/folder_reader.h"

#include <algorithm>

#include "common/error.h"
#include "server/import/read/citygml_reader.h"
#include "server/import/read/cityjson_reader.h"
#include "server/import/read/files.h"
#include "server/import/read/footprint_reader.h"
#include "server/import/read/mesh_reader.h"
#include "server/import/read/osm_reader.h"
#include "server/import/read/sidecar.h"
#include "server/import/read/text.h"
#include "server/import/read/tileset_reader.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

std::string file_extension(const fs::path& path) {
  return simplified(path.extension().string());
}

/// Nothing for what lies beside the tiles: textures, schemas, code lists and notes. A file with the
/// extension of a model must be one.
std::optional<Format> format_as_tile(const fs::path& path) {
  static const std::set<std::string> models{
      "gml",  "citygml", "cityjson", "obj", "ply",      "gltf",     "glb",
      "b3dm", "i3dm",    "cmpt",     "shp", "gpkg",     "fgb",      "geojson",
      "osm",  "pbf",     "zip",      "3tz", "geojsonl", "geojsons", "geojsonseq"};
  const std::string extension = file_extension(path);
  if (models.contains(extension) ||
      ((extension == "gz" || extension == "bz2") && models.contains(file_extension(path.stem()))))
    return recognise(path);
  const std::string inner = extension == "gz" ? file_extension(path.stem()) : extension;
  if (inner != "xml" && inner != "json" && inner != "jsonl") return std::nullopt;
  try {
    const Format format = recognise(path);
    const bool is_sure = format == Format::kCityGml || format == Format::kTiles ||
                         (format == Format::kCityJson &&
                          to_utf8(read_head(path, 1 << 18)).find("\"City") != std::string::npos);
    return is_sure ? std::optional(format) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// An Error from `action` gets the file's name within the folder.
template <typename Action>
void about(const fs::path& file, const Source& folder, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    const fs::path shown = display_name(file);
    throw Error(
        "{}: {}",
        shown.lexically_proximate(is_file(folder.path) ? canonical(folder.path) : folder.path)
            .string(),
        error.what());
  }
}

/// One that another includes is read only through that.
void read_tilesets(const std::vector<fs::path>& paths, const Source& folder) {
  std::set<fs::path> included;
  for (const fs::path& path : paths)
    about(path, folder, [&] { included.merge(tilesets_named_by(path)); });
  if (std::ranges::all_of(
          paths, [&](const fs::path& path) { return included.contains(path.lexically_normal()); }))
    throw Error("has tilesets that include each other, and no root; name one of them");
  for (const fs::path& path : paths) {
    if (!included.contains(path.lexically_normal()))
      about(path, folder, [&] { read_tileset({path, folder.options, folder.plan}); });
  }
}

bool is_zipped_shapefile(const fs::path& zip) {
  const std::vector<fs::path> files = files_in(zip);
  return std::ranges::count(files, "shp", file_extension) > 0 &&
         std::ranges::none_of(files, [](const fs::path& file) {
           return file_extension(file) != "shp" && format_as_tile(file) >= Format::kCityJson;
         });
}

/// JSON in an encoding of two bytes may seem to have backslashes where it has none.
bool has_unknown_encoding(const fs::path& path) {
  InputFile file(path);
  const std::string bytes = file.read_up_to(1 << 26);
  const std::size_t last = bytes.find_last_not_of(" \t\r\n");
  const bool seems_whole =
      bytes.size() == 1 << 26 || (last != std::string::npos && bytes[last] == '}');
  return bytes.starts_with('{') && seems_whole && encoding_of(bytes) == kWesternEncoding;
}

void read_with_its_reader(const Source& source, Format format, MapFeatures& map) {
  map.begin_input();
  if (format <= Format::kOverpassJson) return read_osm(source, format, map);
  if (format <= Format::kCsv) return read_footprints(source, format, map);
  if (format == Format::kCityJson) return read_cityjson(source);
  if (format == Format::kCityGml) return read_citygml(source);
  format == Format::kTiles ? read_tileset(source) : read_meshes(source, format);
}

}  // namespace

void read_file_as(const Source& source, Format format, MapFeatures& map) {
  if (format == Format::kZippedShapefile && !is_zipped_shapefile(source.path))
    return read_folder(source, map);
  try {
    read_with_its_reader(source, format, map);
  } catch (const Error& error) {
    if (std::string_view(error.what()).find("cut short") == std::string_view::npos ||
        !has_unknown_encoding(source.path))
      throw;
    throw Error(
        "is in an encoding that is not recognised; convert it to UTF-8, for example: iconv -f BIG5 "
        "-t UTF-8");
  }
}

void read_folder(const Source& source, MapFeatures& map) {
  std::vector<fs::path> files = files_in(source.path);
  source.note("meshes skipped: other forms of one that was read", drop_copies(files));
  std::vector<fs::path> tilesets;
  std::ranges::copy_if(files, std::back_inserter(tilesets), [](const fs::path& file) {
    return file_extension(file) == "json" &&
           (file.filename() == "tileset.json" || format_as_tile(file) == Format::kTiles);
  });
  if (!tilesets.empty()) return read_tilesets(tilesets, source);

  std::size_t taken = 0;
  for (const fs::path& file : files) {
    about(file, source, [&] {
      const std::optional<Format> format = format_as_tile(file);
      if (!format) return;
      if (*format == Format::kTiff || (is_file(source.path) && *format < Format::kCityJson))
        throw Error("cannot be read from where it is; unpack it, and name it by itself");
      read_file_as({file, source.options, source.plan, source.guesses}, *format, map);
      ++taken;
    });
  }
  if (taken == 0 && std::ranges::count(files, "gdbtable", file_extension) > 0)
    throw Error("is a file geodatabase; convert it first: ogr2ogr city.gpkg FOLDER.gdb");
  if (taken == 0)
    throw Error("holds no tileset, city model, mesh or map; name the folder or the file that does");
  source.note("files read from folders and archives", taken);
}

}  // namespace sightline
