// The container of glTF: its JSON, and the numbers in its buffers however they are packed.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "common/text/json.h"
#include "server/import/read/binary.h"

namespace sightline {

/// The content of an accessor.
struct GltfValues {
  std::size_t width = 1;
  std::vector<double> numbers;

  std::size_t count() const { return numbers.size() / width; }
  /// `otherwise` past the width.
  double at(std::size_t row, std::size_t column, double otherwise = 0) const {
    return column < width ? numbers[row * width + column] : otherwise;
  }
};

struct GltfPrimitive {
  /// Only those that were asked for. All have the same count.
  std::map<std::string, GltfValues> attributes;
  /// Three valid indices for each, whatever the mode. None for points and lines.
  std::vector<std::uint32_t> triangles;
};

/// Any call may throw Error, or nlohmann's exception where the JSON has the wrong shape.
class GltfFile {
 public:
  /// From a .gltf or a GLB. Other files are looked for beside `path`. Refuses by name any extension
  /// that the file requires and that would change its geometry in a way that is not known here.
  GltfFile(std::string bytes, std::filesystem::path path);

  const nlohmann::json& document() const { return document_; }
  const std::filesystem::path& path() const { return path_; }

  /// An entry of one of the document's lists.
  const nlohmann::json& item(const char* list, const nlohmann::json& index) const;

  /// That of EXT_structural_metadata, which may be in a file of its own. Null if it is absent.
  const nlohmann::json& metadata_schema();

  /// Unpacked, if meshoptimizer packed it.
  std::string_view view(const nlohmann::json& index);

  GltfValues values(const nlohmann::json& accessor_index);

  /// Unpacked, if Draco packed it.
  GltfPrimitive primitive(const nlohmann::json& description,
                          const std::vector<std::string>& wanted);

 private:
  std::string_view buffer(const nlohmann::json& index);
  void apply_sparse(const nlohmann::json& sparse, ScalarType type, GltfValues& values);

  std::filesystem::path path_;
  nlohmann::json document_;
  std::optional<nlohmann::json> schema_;
  std::string binary_chunk_;
  std::map<std::size_t, std::string> buffers_;
  std::map<std::size_t, std::string> unpacked_views_;
  std::size_t unpacked_bytes_ = 0;
};

/// The object under `name` in the extensions of `owner`; null if there is none.
inline const nlohmann::json& extension_of(const nlohmann::json& owner, std::string_view name) {
  return member(member(owner, "extensions"), name);
}

/// The bytes of a data: URI, or of the file that `referrer` names by it.
std::string read_uri(const std::filesystem::path& referrer, const std::string& uri);

}  // namespace sightline
