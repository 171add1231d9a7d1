#include "server/import/read/foreign_format.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {
namespace {

using namespace std::string_view_literals;

enum class Where { kAtTheStart, kInXml, kInJson, kInTheName };

struct Foreign {
  Where where;
  std::string_view mark;
  const char* what;
  const char* advice;
};

constexpr const char* kOgr = "convert it first: ogr2ogr city.gpkg FILE";
constexpr const char* kOsmium = "convert it first: osmium cat FILE -o city.osm.pbf";
constexpr const char* kUnpack = "unpack it first";
constexpr const char* kExport = "export it as glTF or OBJ";
constexpr const char* kRaster = "give it with --terrain if it has heights, or with --imagery";
constexpr const char* kMesh = "make a mesh of it, or a raster for --terrain";
constexpr const char* kSource = "import the data that it was made from";

using enum Where;
constexpr Foreign kForeign[]{
    {kAtTheStart, "PAR1", "Parquet",
     "convert it to GeoJSON or GeoPackage, with DuckDB or GDAL 3.8"},
    {kAtTheStart, "ARROW1", "an Arrow table", kOgr},
    {kAtTheStart, "\xff\xe0\x04o5", "OpenStreetMap's o5m", kOsmium},
    {kAtTheStart, "LASF", "a point cloud", kMesh},
    {kAtTheStart, "ASTM-E57", "a point cloud", kMesh},
    {kAtTheStart, "pnts", "a point cloud", kMesh},
    {kAtTheStart, "\xfd\x37zXZ", "compressed with xz", kUnpack},
    {kAtTheStart, "\x28\xb5\x2f\xfd", "compressed with Zstandard", kUnpack},
    {kAtTheStart, "\x1f\x8b", "gzipped twice", kUnpack},
    {kAtTheStart, "7z\xbc\xaf", "a 7-Zip archive", kUnpack},
    {kAtTheStart, "Rar!\x1a", "a RAR archive", kUnpack},
    {kAtTheStart, "PMTiles", "an archive of map tiles", kSource},
    {kAtTheStart, "%PDF", "a PDF document", kSource},
    {kAtTheStart, "ISO-10303-21", "an IFC or STEP model", kExport},
    {kAtTheStart, "Kaydara FBX", "an FBX model", kExport},
    {kAtTheStart, "BLENDER", "a Blender file", kExport},
    {kAtTheStart, "PXR-USDC", "a USD scene", kExport},
    {kAtTheStart, "AC10", "a DWG drawing", kExport},
    {kAtTheStart, "\x89PNG", "a picture", kRaster},
    {kAtTheStart, "\xff\xd8\xff", "a picture", kRaster},
    {kAtTheStart, "\0\0\0\x0cjP"sv, "a JPEG 2000 raster", kRaster},
    {kAtTheStart, "EHFA_HEADER", "an Imagine raster", kRaster},
    {kAtTheStart, "CDF\x01", "a netCDF raster", kRaster},
    {kAtTheStart, "ncols", "an ASCII grid", kRaster},
    {kAtTheStart, "NCOLS", "an ASCII grid", kRaster},
    {kAtTheStart, "version https://git-lfs", "a Git LFS pointer", "fetch the file: git lfs pull"},
    {kInXml, "<osmChange", "a change to OpenStreetMap",
     "apply it to an extract: osmium apply-changes"},
    {kInXml, "<kml", "KML", kOgr},
    {kInXml, "<gpx", "a GPX track", "walk it with --route"},
    {kInXml, "<COLLADA", "a COLLADA model", kExport},
    {kInXml, "<VRTDataset", "a virtual raster", kRaster},
    {kInXml, "<html", "a web page, perhaps a server's error",
     "read it, and download the data again"},
    {kInJson, "\"Topology\"", "TopoJSON", kOgr},
    {kInJson, "\"esriGeometry", "Esri JSON", kOgr},
    {kInTheName, "hgt", "an SRTM tile", kRaster},
    {kInTheName, "xyz", "a list of points", kRaster},
    {kInTheName, "tar", "a tar archive", kUnpack},
    {kInTheName, "tgz", "a tar archive", kUnpack},
    {kInTheName, "opl", "OpenStreetMap's OPL", kOsmium},
    {kInTheName, "kmz", "zipped KML", kOgr},
    {kInTheName, "dxf", "a DXF drawing", kOgr},
    {kInTheName, "tab", "a MapInfo table", kOgr},
    {kInTheName, "mif", "a MapInfo table", kOgr},
    {kInTheName, "gdbtable", "a part of a file geodatabase", kOgr},
    {kInTheName, "xlsx", "a spreadsheet", "save it as CSV"},
    {kInTheName, "mbtiles", "an archive of map tiles", kSource},
    {kInTheName, "mvt", "a vector tile", kOgr},
    {kInTheName, "slpk", "an I3S scene layer", "convert it to 3D Tiles"},
    {kInTheName, "stl", "an STL model", kExport},
    {kInTheName, "3ds", "a 3DS model", kExport},
    {kInTheName, "skp", "a SketchUp model", kExport}};

}  // namespace

void refuse_foreign_format(std::string_view head, std::string_view extension) {
  const std::string_view start = head.substr(0, 600);
  const std::size_t first = start.find_first_not_of(" \t\r\n\xef\xbb\xbf");
  const char opening = first == std::string_view::npos ? ' ' : start[first];
  const auto* found = std::ranges::find_if(kForeign, [&](const Foreign& foreign) {
    if (foreign.where == kAtTheStart) return head.starts_with(foreign.mark);
    // A name is no evidence against JSON, XML or a table with polygons.
    if (foreign.where == kInTheName)
      return extension == foreign.mark && opening != '{' && opening != '<' &&
             head.find("POLYGON") == std::string_view::npos;
    return opening == (foreign.where == kInXml ? '<' : '{') &&
           start.find(foreign.mark) != std::string_view::npos &&
           start.find("\"FeatureCollection\"") == std::string_view::npos;
  });
  if (found != std::end(kForeign))
    throw Error("is {}, so it is not in a format that can be imported; {}", found->what,
                found->advice);
}

}  // namespace sightline
