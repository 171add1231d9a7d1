#include "server/import/read/format.h"

#include <algorithm>
#include <optional>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/import/read/files.h"
#include "server/import/read/foreign_format.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using namespace std::string_view_literals;

bool has(std::string_view text, std::string_view words) {
  return text.find(words) != std::string_view::npos;
}

std::optional<Format> by_signature(std::string_view head, const std::string& extension) {
  if (extension == "dbf" || extension == "shx" || extension == "prj" || extension == "cpg")
    throw Error("is only a part of a shapefile; name its .shp file");
  if (has(head.substr(0, 20), "OSMHeader")) return Format::kOsmPbf;
  if (head.starts_with("\0\0\x27\x0a"sv)) return Format::kShapefile;
  if (head.starts_with("PK\x03\x04")) return Format::kZippedShapefile;
  if (head.starts_with("fgb")) return Format::kFlatGeobuf;
  if (head.starts_with("glTF")) return Format::kGlb;
  if (head.starts_with("b3dm") || head.starts_with("i3dm") || head.starts_with("cmpt"))
    return Format::kTiles;
  if (head.starts_with("ply")) return Format::kPly;
  for (const std::string_view mark : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (head.starts_with(mark)) return Format::kTiff;
  }
  if (!head.starts_with("SQLite format 3")) return std::nullopt;
  if (has(head.substr(0, 100), "SLCY"))
    throw Error("is a .city file already; serve it with sightline-server");
  if (extension == "3dtiles" || has(head, "TABLE media"))
    throw Error(
        "is a tileset in an SQLite package; unpack it first: npx 3d-tiles-tools convert -i FILE -o "
        "FOLDER");
  if (!has(head.substr(0, 100), "GP") && !has(head, "gpkg_"))
    throw Error(
        "is an SQLite database, but no GeoPackage; convert it first: ogr2ogr city.gpkg FILE");
  return Format::kGeoPackage;
}

/// Whether its reader opens the file itself, and not through InputFile.
bool must_be_unpacked(Format format) {
  return format == Format::kOsmPbf ||
         (format >= Format::kShapefile && format <= Format::kFlatGeobuf);
}

Format kind_of_json(std::string_view text, const std::string& extension) {
  if (has(text, "\"CityJSON") || has(text, "\"CityObjects\"")) return Format::kCityJson;
  if (has(text, "\"geometricError\"") && has(text, "\"boundingVolume\"")) return Format::kTiles;
  if (has(text, "\"accessors\"") || has(text, "\"bufferViews\"")) return Format::kGltf;
  if (has(text, "\"Feature") || has(text, "\"coordinates\"")) {
    const bool has_many_documents = has(text, "}\n{") || has(text, "\x1e");
    return has_many_documents && !has(text, "\"FeatureCollection\"") ? Format::kGeoJsonSeq
                                                                     : Format::kGeoJson;
  }
  if (has(text, "\"elements\"")) return Format::kOverpassJson;
  if (extension == "gltf" || has(text, "\"asset\"")) return Format::kGltf;
  return has(text, "\"vertices\"") || extension == "cityjson" ? Format::kCityJson
                                                              : Format::kGeoJson;
}

}  // namespace

Format recognise(const std::filesystem::path& path) {
  InputFile file(path);
  const std::string head = file.read_up_to(1 << 18);
  std::string extension = simplified(path.extension().string());
  if (extension == "gz" || extension == "bz2")
    extension = simplified(path.stem().extension().string());
  refuse_foreign_format(head, extension);
  if (const std::optional<Format> format = by_signature(head, extension)) {
    if (file.is_packed() && must_be_unpacked(*format))
      throw Error(
          "is a binary format that has been compressed; unpack it first, with gunzip or bunzip2");
    return *format;
  }

  const std::string text = to_utf8(head);
  const std::size_t start = text.find_first_not_of(" \t\n\x1e");
  if (start == std::string::npos)
    throw Error("is empty, or begins with {} kB of nothing but spaces; export it again",
                (1 << 18) / 1000);
  if (text[start] == '{') return kind_of_json(text, extension);
  if (text.starts_with("ply\n")) return Format::kPly;
  if (text[start] == '<' && has(text, "<osm")) return Format::kOsmXml;
  if (text[start] == '<' &&
      (has(text, "<CityModel") || has(text, ":CityModel") || has(text, "opengis.net/citygml/")))
    return Format::kCityGml;
  if (text[start] == '<' && has(text, "opengis.net/gml"))
    throw Error("is GML, but not CityGML; convert it first: ogr2ogr city.gpkg FILE");
  if (text[start] == '[' && has(text, "\"coordinates\""))
    throw Error(
        "is a bare list of features; wrap it: {{\"type\": \"FeatureCollection\", \"features\": "
        "[...]}}");
  if (text.starts_with("```") || (text[start] == '/' && has(text, "\n{")))
    throw Error("has other text before its JSON; delete the lines above the first {{");
  if (!has(text, "\0"sv) && text[start] != '<') {
    const auto is_vertex = [](std::string_view line) {
      return line.starts_with("v ") || line.starts_with("v\t");
    };
    if (std::ranges::any_of(split(text, '\n'), is_vertex)) return Format::kObj;
    if (has(simplified(text), "polygon") || has(simplified(text), "polyhedralsurface") ||
        extension == "csv" || extension == "tsv")
      return Format::kCsv;
  }
  throw Error(
      "is not in a format that can be imported: OpenStreetMap, GeoJSON, Shapefile, GeoPackage, "
      "FlatGeobuf, CSV with WKT, CityJSON, CityGML, 3D Tiles, glTF, OBJ or PLY");
}

}  // namespace sightline
