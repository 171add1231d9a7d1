#include "server/import/read/tileset_reader.h"

#include "server/import/read/files.h"
#include "server/import/read/implicit_tiling.h"
#include "server/import/read/mesh_reader.h"
#include "server/import/read/text.h"
#include "server/import/read/tile_batch.h"

namespace sightline {
namespace {

using Json = nlohmann::json;
namespace fs = std::filesystem;

constexpr int kMaxTileDepth = 128;
constexpr std::size_t kMaxTiles = 5'000'000;

/// What a tile takes over from those above it.
struct Context {
  /// Of its tileset.
  fs::path path;
  TileFrame frame;
  /// Whether its children replace it, or add to it.
  bool is_replaced = true;
  int depth = 0;
  /// As in TileBatch::Tile.
  std::string trail;
};

/// Makes an error in `work` name the file that it is in.
template <typename Work>
auto traced(const Context& context, const Work& work) {
  try {
    try {
      return work();
    } catch (const Json::exception& error) {
      fail_as_damaged(error.what());
    }
  } catch (const TileError&) {
    throw;
  } catch (const Error& error) {
    throw TileError("{}{}", context.trail, error.what());
  }
}

std::vector<std::string> content_uris(const Json& tile) {
  const Json& older = extension_of(tile, "3DTILES_multiple_contents");
  const Json& several =
      member(older.is_null() ? tile : older, older.contains("content") ? "content" : "contents");
  std::vector<std::string> uris;
  for (const Json& content : tile.contains("content") ? Json::array({tile["content"]}) : several)
    uris.push_back(content.at(content.contains("url") ? "url" : "uri"));
  return uris;
}

void require_known_extensions(const Json& tileset) {
  static const std::set<std::string> known{
      "3DTILES_content_gltf",       "3DTILES_implicit_tiling", "3DTILES_multiple_contents",
      "3DTILES_bounding_volume_S2", "3DTILES_metadata",        "3DTILES_batch_table_hierarchy"};
  for (const Json& name : member(tileset, "extensionsRequired")) {
    if (!known.contains(name))
      throw Error("needs the 3D Tiles extension {}, which is not read; export it without",
                  name.get<std::string>());
  }
}

/// Each of its functions that adds something says whether it found any content on the disk. A tile
/// that is to be replaced is taken only if nothing below it is.
class TilesetReader {
 public:
  explicit TilesetReader(const Source& source) : source_(source), batch_(source) {}

  bool add_file(const fs::path& path, const Context& context) {
    return add_bytes(traced(context, [&] { return read_bytes(path, kMaxMeshFileMb); }), path,
                     context);
  }

  bool add_bytes(std::string bytes, const fs::path& path, const Context& context) {
    const std::string head = to_utf8(bytes.substr(0, 200));
    const bool is_json = head.find_first_not_of(" \t\n") == head.find('{');
    const Json document =
        traced(context, [&] { return is_json ? parse_json(to_utf8(bytes)) : Json(); });
    if (document.contains("root"))
      return traced(context, [&] { return add_tileset(document, path, context); });
    batch_.add({std::move(bytes), path, context.frame, context.trail, has_region_});
    return true;
  }

  void finish() {
    batch_.flush();
    if (absent_ == 0) return;
    const std::string what = fmt::format("{} absent {}, such as {}", absent_,
                                         absent_ == 1 ? "tile" : "tiles", first_absent_);
    if (!batch_.has_placed_any())
      throw Error("has nothing but {}; nothing is fetched, so download them first", what);
    source_.plan.warnings.insert(
        fmt::format("{}: {}; the city lacks what they hold, or has it coarser",
                    display_name(source_.path), what));
  }

 private:
  bool add_tileset(const Json& tileset, const fs::path& path, Context context) {
    require_known_extensions(tileset);
    if (!open_.insert(path).second)
      throw Error("is a tileset that includes itself; export it again");
    context.path = path;
    const Json& up = member(member(tileset, "asset"), "gltfUpAxis");
    if (up == "Z" || up == "z") context.frame.gltf_to_z_up = glm::dmat4(1);
    if (up == "Y" || up == "y") context.frame.gltf_to_z_up = kYUpToZUp;
    if (up == "X" || up == "x")
      context.frame.gltf_to_z_up = {0, 0, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 0, 1};
    const bool found = add_tile(tileset["root"], context);
    open_.erase(path);
    return found;
  }

  void count_tile(Context& context) {
    if (++context.depth > kMaxTileDepth || ++tiles_ > kMaxTiles)
      throw Error(
          "has over {} tiles, or tiles over {} deep, which are the limits; import a part of it",
          kMaxTiles, kMaxTileDepth);
  }

  bool add_tile(const Json& tile, Context context) {
    count_tile(context);
    has_region_ = has_region_ || member(tile, "boundingVolume").contains("region");
    if (tile.contains("transform")) context.frame.to_world *= matrix_from(tile["transform"]);
    if (tile.contains("refine"))
      context.is_replaced = simplified(tile["refine"].get<std::string>()) != "add";
    const Json& implicit = tile.contains("implicitTiling")
                               ? tile["implicitTiling"]
                               : extension_of(tile, "3DTILES_implicit_tiling");
    if (!implicit.is_null())
      return add_implicit(ImplicitTiling(implicit, context.path), {}, content_uris(tile), context);

    bool found = false;
    for (const Json& child : member(tile, "children")) found |= add_tile(child, context);
    if (found && context.is_replaced) return true;
    for (const std::string& uri : content_uris(tile)) found |= add_content(uri, context);
    return found;
  }

  bool add_implicit(const ImplicitTiling& tiling, ImplicitTiling::Tile tile,
                    const std::vector<std::string>& patterns, Context context) {
    count_tile(context);
    if (!tiling.load(tile))
      return note_absent(ImplicitTiling::uri_of("the subtree at level {level}, {x}, {y}", tile));
    bool found = false;
    for (ImplicitTiling::Tile& child : tiling.children_of(tile))
      found |= add_implicit(tiling, std::move(child), patterns, context);
    if (found && context.is_replaced) return true;
    for (std::size_t i = 0; i < patterns.size(); ++i) {
      if (tiling.has_content(tile, i))
        found |= add_content(ImplicitTiling::uri_of(patterns[i], tile), context);
    }
    return found;
  }

  bool add_content(const std::string& uri, Context context) {
    if (uri.starts_with("data:")) {
      const std::string name =
          fmt::format("{}-{}", context.path.stem().string(), ++inline_contents_);
      context.trail += "a data: URI: ";
      return add_bytes(read_uri(context.path, uri), context.path.parent_path() / name, context);
    }
    const std::optional<fs::path> path = resolve_uri(context.path, uri);
    if (!path || !is_file(*path)) return note_absent(uri.substr(0, 200));
    context.trail += uri.substr(0, 200) + ": ";
    return add_file(*path, context);
  }

  bool note_absent(const std::string& what) {
    if (absent_++ == 0) first_absent_ = what;
    return false;
  }

  const Source& source_;
  TileBatch batch_;
  /// The tilesets between the first and the one being read.
  std::set<fs::path> open_;
  bool has_region_ = false;
  std::size_t tiles_ = 0;
  std::size_t inline_contents_ = 0;
  std::size_t absent_ = 0;
  std::string first_absent_;
};

}  // namespace

void read_tileset(const Source& source) {
  TilesetReader reader(source);
  Context context;
  if (source.options.up == UpAxis::kZ && !source.options.place)
    context.frame.gltf_to_z_up = glm::dmat4(1);
  reader.add_file(source.path.lexically_normal(), context);
  reader.finish();
}

std::set<fs::path> tilesets_named_by(const fs::path& path) {
  std::set<fs::path> named;
  const std::function<void(const Json&)> search = [&](const Json& tile) {
    for (const std::string& uri : content_uris(tile)) {
      if (const auto file = resolve_uri(path, uri); file && file->extension() == ".json")
        named.insert(*file);
    }
    std::ranges::for_each(member(tile, "children"), search);
  };
  try {
    search(member(parse_json(to_utf8(read_bytes(path, kMaxMeshFileMb))), "root"));
  } catch (const Json::exception& error) {
    fail_as_damaged(error.what());
  }
  return named;
}

}  // namespace sightline
