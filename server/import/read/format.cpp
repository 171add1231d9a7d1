#include "server/import/read/format.h"

#include <algorithm>
#include <optional>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using namespace std::string_view_literals;

bool has(std::string_view text, std::string_view words) {
  return text.find(words) != std::string_view::npos;
}

std::optional<Format> by_signature(std::string_view head, const std::filesystem::path& path) {
  const std::string extension = simplified(path.extension().string());
  if (extension == "dbf" || extension == "shx" || extension == "prj")
    throw Error("is only a part of a shapefile; name its .shp file");
  if (has(head.substr(0, 20), "OSMHeader")) return Format::kOsmPbf;
  if (head.starts_with("\x1f\x8b")) {
    const std::string inner = simplified(path.stem().extension().string());
    if (extension == "gz" && (inner.ends_with("gml") || inner.find("json") != std::string::npos ||
                              inner == "obj" || inner == "ply"))
      throw Error("is gzipped; unpack it with gunzip, or put it in a zip archive");
    if (extension == "glb") return Format::kGlb;
    const bool is_tile =
        extension == "b3dm" || extension == "i3dm" || extension == "cmpt" || extension == "json";
    return is_tile ? Format::kTiles : Format::kOsmGzip;
  }
  if (head.starts_with("BZh")) return Format::kOsmBzip2;
  if (head.starts_with("\0\0\x27\x0a"sv)) return Format::kShapefile;
  if (head.starts_with("PK\x03\x04")) return Format::kZippedShapefile;
  if (head.starts_with("fgb")) return Format::kFlatGeobuf;
  if (head.starts_with("glTF")) return Format::kGlb;
  if (head.starts_with("b3dm") || head.starts_with("i3dm") || head.starts_with("cmpt"))
    return Format::kTiles;
  if (head.starts_with("ply")) return Format::kPly;
  if (head.starts_with("II*\0"sv) || head.starts_with("MM\0*"sv)) return Format::kTiff;
  if (!head.starts_with("SQLite format 3")) return std::nullopt;
  if (has(head.substr(0, 100), "SLCY"))
    throw Error("is a .city file already; serve it with sightline-server");
  return Format::kGeoPackage;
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
  const std::string head = read_head(path, 1 << 18);
  const std::string extension = simplified(path.extension().string());
  if (const std::optional<Format> format = by_signature(head, path)) return *format;

  const std::string text = to_utf8(head);
  const std::size_t start = text.find_first_not_of(" \t\n\x1e");
  if (start == std::string::npos) throw Error("is empty; export it again");
  if (text[start] == '{') return kind_of_json(text, extension);
  if (text.starts_with("ply\n")) return Format::kPly;
  if (text[start] == '<' && has(text, "<osm")) return Format::kOsmXml;
  if (text[start] == '<' &&
      (has(text, "<CityModel") || has(text, ":CityModel") || has(text, "opengis.net/citygml/")))
    return Format::kCityGml;
  if (text.starts_with("```") || (text[start] == '/' && has(text, "\n{")))
    throw Error("has other text before its JSON; delete the lines above the first {{");
  if (!has(text, "\0"sv) && text[start] != '<') {
    const auto is_vertex = [](std::string_view line) {
      return line.starts_with("v ") || line.starts_with("v\t");
    };
    if (std::ranges::any_of(split(text, '\n'), is_vertex)) return Format::kObj;
    if (has(simplified(text), "polygon") || extension == "csv" || extension == "tsv")
      return Format::kCsv;
  }
  throw Error(
      "is not in a format that can be imported: OpenStreetMap, GeoJSON, Shapefile, GeoPackage, "
      "FlatGeobuf, CSV with WKT, CityJSON, CityGML, 3D Tiles, glTF, OBJ or PLY");
}

}  // namespace sightline
