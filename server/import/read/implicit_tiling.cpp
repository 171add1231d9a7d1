#include "server/import/read/implicit_tiling.h"

#include "server/import/read/files.h"
#include "server/import/read/gltf_file.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

}  // namespace

struct ImplicitTiling::Subtree {
  struct Availability {
    bool constant = false;
    std::string bits;

    bool operator[](std::uint64_t i) const {
      return bits.empty() ? constant : (number_at<std::uint8_t>(bits, i / 8) >> i % 8 & 1) != 0;
    }
  };

  explicit Subtree(const std::filesystem::path& path) {
    const std::string bytes = read_bytes(path, kMaxMeshFileMb);
    const bool is_binary = bytes.starts_with("subt");
    const std::string_view text =
        is_binary ? slice(bytes, 24, number_at<std::uint64_t>(bytes, 8)) : bytes;
    const Json document = parse_json(to_utf8(text));
    const auto read = [&](const Json& description) -> Availability {
      const Json& index =
          member(description, description.contains("bitstream") ? "bitstream" : "bufferView");
      if (index.is_null()) return {member(description, "constant") == 1};
      const Json& view = document.at("bufferViews").at(whole_number(index));
      const Json& uri = member(document.at("buffers").at(whole_number(view.at("buffer"))), "uri");
      const std::string buffer = uri.is_string()
                                     ? read_uri(path, uri)
                                     : bytes.substr(std::min(24 + text.size(), bytes.size()));
      return {false, std::string(slice(buffer, whole_number_or(view, "byteOffset", 0),
                                       whole_number(view.at("byteLength"))))};
    };
    tiles = read(document.at("tileAvailability"));
    children = read(document.at("childSubtreeAvailability"));
    const Json& listed = member(document, "contentAvailability");
    for (const Json& description : listed.is_object() ? Json::array({listed}) : listed)
      contents.push_back(read(description));
  }

  Availability tiles;
  std::vector<Availability> contents;
  Availability children;
};

ImplicitTiling::ImplicitTiling(const Json& description, std::filesystem::path path)
    : path_(std::move(path)),
      subtree_pattern_(description.at("subtrees").at("uri")),
      dimensions_(description.at("subdivisionScheme") == "OCTREE" ? 3 : 2),
      subtree_levels_(whole_number(description.at("subtreeLevels"))),
      levels_(description.contains("maximumLevel")
                  ? whole_number(description["maximumLevel"]) + 1
                  : whole_number(description.at("availableLevels"))) {
  constexpr std::size_t kMaxSubtreeLevels = 20;
  if (subtree_levels_ == 0 || subtree_levels_ > kMaxSubtreeLevels)
    throw Error("has subtrees of {} levels, and they may have from 1 to {}", subtree_levels_,
                kMaxSubtreeLevels);
}

std::string ImplicitTiling::uri_of(std::string pattern, const Tile& tile) {
  for (const auto& [name, value] :
       {std::pair<std::string_view, std::uint64_t>{"{level}", tile.level},
        {"{x}", tile.place[0]},
        {"{y}", tile.place[1]},
        {"{z}", tile.place[2]}}) {
    for (std::size_t at = 0; (at = pattern.find(name, at)) != std::string::npos;)
      pattern.replace(at, name.size(), std::to_string(value));
  }
  return pattern;
}

bool ImplicitTiling::load(Tile& tile) const {
  if (tile.subtree) return true;
  const auto path = resolve_uri(path_, uri_of(subtree_pattern_, tile));
  if (!path || !is_file(*path)) return false;
  try {
    tile.subtree = std::make_shared<const Subtree>(*path);
  } catch (const Error& error) {
    throw Error("{}: {}", display_name(*path), error.what());
  }
  return true;
}

/// The levels of a subtree follow each other.
std::uint64_t ImplicitTiling::bit_of(const Tile& tile) const {
  const std::uint64_t in_level = std::uint64_t{1} << (dimensions_ * (tile.level % subtree_levels_));
  return (in_level - 1) / ((1U << dimensions_) - 1) + tile.index;
}

bool ImplicitTiling::has_content(const Tile& tile, std::size_t which) const {
  return which < tile.subtree->contents.size() && tile.subtree->contents[which][bit_of(tile)];
}

std::vector<ImplicitTiling::Tile> ImplicitTiling::children_of(const Tile& tile) const {
  std::vector<Tile> children;
  for (std::uint64_t which = 0; which < (1U << dimensions_) && tile.level + 1 < levels_; ++which) {
    Tile child{tile.level + 1, {}, tile.subtree, tile.index << dimensions_ | which};
    for (std::size_t axis = 0; axis < dimensions_; ++axis)
      child.place[axis] = 2 * tile.place[axis] + (which >> axis & 1);
    if (child.level % subtree_levels_ != 0) {
      if (tile.subtree->tiles[bit_of(child)]) children.push_back(std::move(child));
    } else if (tile.subtree->children[child.index]) {
      children.push_back({child.level, child.place});
    }
  }
  return children;
}

}  // namespace sightline
