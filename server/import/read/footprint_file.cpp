#include "server/import/read/footprint_file.h"

#include <cpl_http.h>
#include <ogrsf_frmts.h>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "common/text/json.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxTextMb = 2000;
constexpr std::string_view kSeparators = ",;\t|";

/// GeoJSON may link to its CRS, and GDAL would follow the link.
CPLHTTPResult* refuse_to_fetch(const char* /*url*/, CSLConstList /*options*/,
                               GDALProgressFunc /*progress*/, void* /*progress_data*/,
                               CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/,
                               void* /*user_data*/) {
  auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  return result;
}

/// The table alone, without what spreadsheets put above it, and with tabs for a "|".
std::string csv_table(std::string text) {
  boost::algorithm::replace_all(text, "\u00a0", " ");  // GDAL takes no no-break space in WKT.
  const std::vector<std::string_view> lines = split(text, '\n');
  const auto has_geometry = [](std::string_view line) {
    return line.find("((") != std::string_view::npos &&
           (simplified(line).find("polygon") != std::string::npos ||
            simplified(line).find("polyhedralsurface") != std::string::npos ||
            line.find("TIN") != std::string_view::npos);
  };
  const auto first_row = std::ranges::find_if(lines, has_geometry);
  if (first_row == lines.end())
    throw Error(
        "has no column of WKT polygons, like POLYGON ((0 0, 9 0, 9 9, 0 0)); export the geometry "
        "as WKT");

  // The header is the first line that names as many columns as any above the data.
  const auto names_in = [](std::string_view line) -> std::ptrdiff_t {
    if (line.starts_with("sep=") || line.starts_with('#') ||
        line.find('(') < line.find_first_of(kSeparators))
      return 0;
    std::string cells(line);
    std::ranges::replace_if(
        cells, [](char c) { return kSeparators.find(c) != std::string_view::npos; }, ',');
    return std::ranges::count_if(split(cells, ','),
                                 [](std::string_view cell) { return !simplified(cell).empty(); });
  };
  const auto header = std::ranges::max_element(lines.begin(), first_row, {}, names_in);
  if (header == first_row || names_in(*header) == 0)
    throw Error("has no header row; add one that names the columns, such as id,height,wkt");
  const bool has_bars = header->find('|') != std::string_view::npos;
  const bool has_one_column = header->find_first_of(kSeparators) == std::string_view::npos;
  text.erase(0, header->data() - text.data());
  if (has_one_column) text.insert(text.find('\n'), ",");  // GDAL wants two.
  if (has_bars) std::ranges::replace(text, '|', '\t');
  return text;
}

/// GDAL takes an object whose type is "FEATURE" or "feature" for a bare geometry, and drops its
/// properties.
std::string with_feature_types(std::string text) {
  constexpr std::string_view kKey = "\"type\"";
  constexpr std::string_view kFeature = "\"Feature\"";
  if (text.find(kFeature) != std::string::npos) return text;
  for (std::size_t at = text.find(kKey); at != std::string::npos; at = text.find(kKey, at + 1)) {
    const std::size_t value = text.find_first_not_of(": \t\n", at + kKey.size());
    if (value != std::string::npos &&
        boost::algorithm::istarts_with(std::string_view(text).substr(value), kFeature))
      text.replace(value, kFeature.size(), kFeature);
  }
  return text;
}

void require_whole_shapefile(const std::filesystem::path& path) {
  const std::string head = read_head(path, 100);
  std::uintmax_t words = 0;
  for (std::size_t i = 24; i < 28 && head.size() == 100; ++i)
    words = words << 8 | static_cast<unsigned char>(head[i]);
  if (head.size() < 100 || file_size(path) < 2 * words)
    throw Error("is cut short; copy it again, with its .shx and .dbf");
}

OGRLayer* choose_layer(GDALDataset& dataset, const std::string& wanted) {
  std::string names;
  std::vector<OGRLayer*> candidates;
  for (OGRLayer* layer : dataset.GetLayers()) {
    if (!wanted.empty() && simplified(layer->GetName()) == simplified(wanted)) return layer;
    names += (names.empty() ? "" : ", ") + std::string(layer->GetName());
    const OGRwkbGeometryType type = wkbFlatten(OGR_GT_GetLinear(layer->GetGeomType()));
    if (type == wkbPolygon || type == wkbMultiPolygon || type == wkbUnknown || type == wkbTIN ||
        type == wkbPolyhedralSurface || type == wkbGeometryCollection)
      candidates.push_back(layer);
  }
  if (dataset.GetLayerCount() == 1 &&
      (wanted.empty() || dataset.GetDriverName() != std::string("GPKG")))
    return dataset.GetLayer(0);
  if (!wanted.empty()) throw Error("has no layer '{}'; give --layer one of: {}", wanted, names);

  const auto is_not_buildings = [](OGRLayer* layer) {
    const std::string name = simplified(layer->GetName());
    return std::ranges::none_of(
        std::array{"build", "bldg", "footprint", "bati", "btiment", "gebaeude", "gebude", "gebouw",
                   "pand", "edifi"},
        [&](const char* word) { return name.find(word) != std::string::npos; });
  };
  if (candidates.size() > 1) std::erase_if(candidates, is_not_buildings);
  if (candidates.size() != 1)
    throw Error("it is not clear which layer has the buildings; give --layer one of: {}", names);
  return candidates.front();
}

/// That of the text which GDAL gives. It converts only what a shapefile declares.
std::string undeclared_encoding_of(OGRLayer& layer) {
  if (layer.TestCapability(OLCStringsAsUTF8) != 0) return "UTF-8";
  std::string encoding = encoding_of(" ", [&] {
    const OGRFeatureUniquePtr row(layer.GetNextFeature());
    std::string words;
    for (int i = 0; row && i < row->GetFieldCount(); ++i)
      words += row->GetFieldAsString(i) + std::string(" ");
    return words;
  });
  layer.ResetReading();
  return encoding;
}

}  // namespace

QuietGdal::QuietGdal() {
  static const bool is_ready = (GDALAllRegister(), true);
  CPLHTTPSetFetchCallback(refuse_to_fetch, nullptr);
  CPLSetConfigOption("CPL_VSIL_CURL_ALLOWED_FILENAME", "none");
  CPLSetConfigOption("CPL_VSIL_GZIP_WRITE_PROPERTIES",
                     "NO");  // It would leave files beside the input.
  if (is_ready) CPLErrorReset();
}

void FootprintFile::fail_as_damaged() {
  const std::string_view cause = CPLGetLastErrorMsg();
  throw Error("is damaged or cut short ({}); export it again",
              cause.empty() ? "no features found" : cause.substr(0, 200));
}

std::string FootprintFile::hold(std::string text, const char* extension) {
  memory_.text = std::move(text);
  memory_.name = fmt::format("/vsimem/{}/footprints.{}", static_cast<void*>(this), extension);
  VSIFCloseL(VSIFileFromMemBuffer(memory_.name.c_str(),
                                  reinterpret_cast<GByte*>(memory_.text.data()),
                                  memory_.text.size(), FALSE));
  return memory_.name;
}

FootprintFile::FootprintFile(const Source& source, Format format) {
  std::string name = absolute(source.path).string();
  const char* driver = "ESRI Shapefile";
  CPLStringList open_options;
  if (format == Format::kGeoJson || format == Format::kGeoJsonSeq) {
    driver = format == Format::kGeoJson ? "GeoJSON" : "GeoJSONSeq";
    name = driver + (":" + hold(with_feature_types(read_text(source.path, kMaxTextMb)), "json"));
    require_shallow_json(memory_.text);
  } else if (format == Format::kCsv) {
    driver = "CSV";
    name = hold(csv_table(read_text(source.path, kMaxTextMb)), "csv");
    open_options.SetNameValue("KEEP_GEOM_COLUMNS", "YES");
  } else if (format == Format::kShapefile) {
    require_whole_shapefile(source.path);
  } else if (format == Format::kZippedShapefile) {
    name = "/vsizip/{" + name + "}";
  } else {
    driver = format == Format::kGeoPackage ? "GPKG" : "FlatGeobuf";
  }
  const std::array<const char*, 2> drivers{driver, nullptr};
  dataset_.reset(
      GDALDataset::Open(name.c_str(), GDAL_OF_VECTOR, drivers.data(), open_options.List()));
  if (!dataset_ && format == Format::kZippedShapefile)
    throw Error("is a ZIP archive with no shapefile at its top; unpack it first");
  if (!dataset_ && format == Format::kShapefile)
    throw Error("cannot be opened without its .shx and .dbf files; put them beside it");
  if (!dataset_ && format == Format::kGeoJson && nlohmann::json::accept(memory_.text))
    throw Error(
        "is valid JSON, but no GeoJSON features can be read from it; check that it is the right "
        "file");
  const bool has_layers = dataset_ && dataset_->GetLayerCount() > 0;
  if (!has_layers && format == Format::kGeoPackage && CPLGetLastErrorType() != CE_Failure)
    throw Error("has no features; if it is a raster, give it with --terrain or --imagery");
  if (!has_layers) fail_as_damaged();
  layer_ = choose_layer(*dataset_, source.options.layer);
  if (format != Format::kShapefile && format != Format::kZippedShapefile) return;
  if (const std::string encoding = undeclared_encoding_of(*layer_); encoding != "UTF-8") {
    // To GDAL, Shift JIS lacks what Windows has added.
    open_options.SetNameValue("ENCODING", encoding == "Shift_JIS" ? "CP932" : encoding.c_str());
    dataset_.reset(
        GDALDataset::Open(name.c_str(), GDAL_OF_VECTOR, drivers.data(), open_options.List()));
    if (!dataset_) fail_as_damaged();
    layer_ = choose_layer(*dataset_, source.options.layer);
  }
}

}  // namespace sightline
