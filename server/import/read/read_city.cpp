#include "server/import/read/read_city.h"

#include <fstream>

#include "common/error.h"
#include "server/import/read/footprint_reader.h"
#include "server/import/read/osm_reader.h"
#include "server/import/read/projection.h"

namespace sightline {
namespace {

std::string first_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::ifstream file;
  if (!error) file.open(path, std::ios::binary);
  if (!file.is_open())
    throw Error("cannot read: {}; check the name", error ? error.message() : last_system_error());
  if (size == 0) throw Error("is empty; export it again");
  std::string head(std::min<std::uintmax_t>(size, 4096), '\0');
  file.read(head.data(), std::ssize(head));
  return head;
}

/// "geojson", or libosmium's name for the format.
std::string format_of(std::string_view head) {
  if (head.substr(0, 20).find("OSMHeader") != std::string_view::npos) return "osm.pbf";
  if (head.starts_with("\x1f\x8b")) return "osm.gz";
  if (head.starts_with("BZh")) return "osm.bz2";

  const bool is_utf16 = head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff") ||
                        head.substr(0, 2).find('\0') != std::string_view::npos;
  using namespace std::string_view_literals;
  const std::size_t start = head.find_first_not_of("\0\xef\xbb\xbf\xfe\xff \t\r\n"sv);
  const char first = start == std::string_view::npos ? ' ' : head[start];
  if (first == '<' && (is_utf16 || head.find("<osm") != std::string_view::npos)) return "osm";
  if (first == '{' && is_utf16)
    throw Error("is UTF-16 text, and GeoJSON must be UTF-8; save it as UTF-8");
  if (first == '{') return "geojson";
  throw Error(
      "is neither OpenStreetMap data nor GeoJSON; convert it, for example with `ogr2ogr -f "
      "GeoJSON`");
}

void read_one(const std::filesystem::path& path, const std::string& crs, CityPlan& plan) {
  const std::string format = format_of(first_bytes(path));
  if (format == "geojson") return read_footprints(path, crs, plan);
  if (crs == kLocalCrs) throw Error("OpenStreetMap data is in degrees; leave out --crs local");
  try {
    read_osm(path, format, plan);
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    throw Error("is not valid OpenStreetMap data, or is cut short ({}); download it again",
                error.what());
  }
}

}  // namespace

CityPlan read_city(std::span<const std::filesystem::path> inputs, const std::string& crs) {
  CityPlan plan;
  plan.info.crs.clear();
  for (const std::filesystem::path& path : inputs) {
    try {
      read_one(path, crs, plan);
    } catch (const Error& error) {
      throw Error("{}: {}", path.string(), error.what());
    }
  }
  if (plan.buildings.empty()) {
    std::string reasons;
    for (const auto& [note, count] : plan.notes) reasons += fmt::format("{} {}; ", count, note);
    throw Error("{}: has no usable building; {}check the file and --crs", inputs.front().string(),
                reasons);
  }
  return plan;
}

}  // namespace sightline
