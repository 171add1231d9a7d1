#include "server/export/tileset.h"

#include <glm/gtc/type_ptr.hpp>

#include "common/atomic_file.h"
#include "common/report/json.h"
#include "server/export/tile_folder.h"
#include "server/export/tile_tree.h"

namespace sightline {
namespace {

/// Outwards to eighths of a metre, which have short decimals and keep a child within its parent.
Json box_of(const Box& bounds) {
  const Box box{glm::floor(bounds.min * 8.0) / 8.0, glm::floor(bounds.max * 8.0 + 1.0) / 8.0};
  const Vec3 centre = box.centre();
  const Vec3 half = box.size() / 2.0;
  return {{"box", {centre.x, centre.y, centre.z, half.x, 0, 0, 0, half.y, 0, 0, 0, half.z}}};
}

Json tileset_of(Json root) {
  root["refine"] = "REPLACE";
  const double error = root["geometricError"];
  return {{"asset", {{"version", "1.1"}}}, {"geometricError", error}, {"root", std::move(root)}};
}

std::string uri_escaped(std::string_view name) {
  std::string uri;
  for (const unsigned char c : name) {
    const bool is_plain = c < 128 && (std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.');
    uri += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return uri;
}

void prefix_uris(Json& tile, const std::string& folder) {
  if (tile.contains("content"))
    tile["content"]["uri"] = folder + "/" + tile["content"]["uri"].get<std::string>();
  if (!tile.contains("children")) return;
  for (Json& child : tile["children"]) prefix_uris(child, folder);
}

/// Other programs' tilesets may begin alike, but have no TileFolder.
FileKind tileset_kind() {
  return {"a tileset", {".json"}, [](std::string_view start) {
            constexpr std::string_view kKey = R"("uri":")";
            const std::string_view uri = start.substr(std::min(start.find(kKey), start.size()));
            return start.starts_with(R"({"asset":{"version":"1.1")") &&
                   TileFolder::is_name_of_one(uri.substr(0, uri.find('/')));
          }};
}

/// Describes the tree in many small files, so that a client reads only of what is near.
class TreeFiles {
 public:
  explicit TreeFiles(TileFolder& folder) : folder_(folder) {}

  /// Adds the number of tiles in the result to `count`.
  Json describe(const Tile& tile, std::size_t& count) {
    Json json{{"boundingVolume", box_of(tile.bounds)},
              {"geometricError", std::ceil(tile.error_m * 1000) / 1000}};
    if (!tile.content.empty()) json["content"]["uri"] = tile.content;
    ++count;
    for (const Tile& child : tile.children)
      json["children"].push_back(describe_child(child, count));
    return json;
  }

 private:
  Json describe_child(const Tile& tile, std::size_t& count) {
    constexpr std::size_t kTilesEachFile = 40;
    std::size_t own_count = 0;
    Json json = describe(tile, own_count);
    count += own_count < kTilesEachFile ? own_count : 1;
    if (own_count < kTilesEachFile) return json;
    const std::string name = fmt::format("{}.json", ++files_);
    Json link{{"boundingVolume", json["boundingVolume"]},
              {"geometricError", json["geometricError"]},
              {"content", {{"uri", name}}}};
    folder_.write(name, text_of(tileset_of(std::move(json))));
    return link;
  }

  TileFolder& folder_;
  std::size_t files_ = 0;
};

}  // namespace

TilesetSummary write_tileset(CityFile& file, const std::filesystem::path& path,
                             const TilesetOptions& options) {
  if (path.has_parent_path()) make_folder(path.parent_path());
  AtomicFile first(path, tileset_kind());
  TileFolder folder(path);
  const sqlite::Transaction one_view = file.hold();
  StoredLevels city(file, options.has_attributes);
  const Globe globe(file.info(), city.scene().bounds(), options.lift_m);
  const Tile root = write_tiles(
      city, globe,
      {options.has_face_normals, std::bind_front(&TileFolder::write, &folder), options.progress});

  std::size_t count = 0;
  Json top = TreeFiles(folder).describe(root, count);
  prefix_uris(top, uri_escaped(folder.commit()));
  const glm::dmat4 to_earth = globe.to_earth();
  top["transform"] = std::vector(glm::value_ptr(to_earth), glm::value_ptr(to_earth) + 16);
  Json tileset = tileset_of(std::move(top));
  if (!file.info().attribution.empty())
    tileset["asset"]["extras"]["copyright"] = file.info().attribution;
  const std::string text = text_of(tileset);
  first.append(text);
  first.commit();
  folder.remove_others();
  return {folder.summary().files + 1, folder.summary().bytes + text.size()};
}

}  // namespace sightline
