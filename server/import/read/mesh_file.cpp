#include "server/import/read/mesh_file.h"

#include <assimp/DefaultIOSystem.h>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/postprocess.h>

#include <algorithm>
#include <cstring>
#include <sstream>

#include "common/parse_number.h"
#include "server/import/read/json.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxMeshFileMb = 1000;

[[noreturn]] void fail_as_damaged(std::string_view cause) {
  throw Error("is damaged or cut short ({}); export it again", cause.substr(0, 200));
}

/// Serves the main file from memory. Others, such as materials and buffers, must be plain files.
class Files : public Assimp::DefaultIOSystem {
 public:
  Files(std::string name, std::string content)
      : name_(std::move(name)), content_(std::move(content)) {}

  bool Exists(const char* name) const override {
    std::error_code ignored;
    return name == name_ || std::filesystem::is_regular_file(name, ignored);
  }

  Assimp::IOStream* Open(const char* name, const char* mode) override {
    if (name == name_)
      return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(content_.data()),
                                        content_.size());
    return Exists(name) ? DefaultIOSystem::Open(name, mode) : nullptr;
  }

 private:
  std::string name_;
  std::string content_;
};

std::vector<std::string_view> words_of(std::string_view line) {
  std::vector<std::string_view> words = split(line, ' ');
  std::erase(words, "");
  return words;
}

/// Rewrites the vertices about the first, which it returns, with points for any decimal commas.
Vec3 recentre_obj(std::string& text) {
  std::ranges::replace(text, '\t', ' ');
  std::optional<Vec3> origin;
  std::string rewritten;
  for (const std::string_view line : split(text, '\n')) {
    if (!line.starts_with("v ")) {
      rewritten.append(line) += '\n';
      continue;
    }
    std::string numbers(line.substr(0, line.find('#')));
    std::ranges::replace(numbers, ',', '.');
    std::erase(numbers, '+');
    const std::vector<std::string_view> words = words_of(numbers);
    if (words.size() < 4) fail_as_damaged(fmt::format("the vertex '{}' has too few numbers", line));
    Vec3 p;
    for (int axis = 0; axis < 3; ++axis)
      p[axis] = parse_number<double>(words[axis + 1]).value_or(kInfinity);
    if (!origin && in_range(p)) origin = glm::trunc(p / 1000.0) * 1000.0;
    p = in_range(p) ? p - *origin : Vec3(10 * kMaxCoordinateM);
    rewritten += fmt::format("v {:.6f} {:.6f} {:.6f}", p.x, p.y, p.z);
    for (std::size_t i = 4; i < words.size(); ++i) rewritten.append(" ").append(words[i]);
    rewritten += '\n';
  }
  text = std::move(rewritten);
  return origin.value_or(Vec3(0));
}

/// Assimp believes a PLY header, and fills in whatever the file then lacks.
void check_ply(std::string_view bytes) {
  const std::size_t end = bytes.find("end_header");
  if (end == std::string_view::npos) fail_as_damaged("its header does not end");
  const std::string header = to_utf8(std::string(bytes.substr(0, end)));
  const std::string_view body = bytes.substr(std::min(bytes.find('\n', end), bytes.size() - 1) + 1);
  const auto size_of = [](std::string_view type) {
    if (type == "double" || type.ends_with("64")) return 8;
    if (type.ends_with("short") || type.ends_with("16")) return 2;
    return type.ends_with("char") || type.ends_with('8') ? 1 : 4;
  };
  double rows = 0;
  double all_rows = 0;
  double least_bytes = 0;
  for (const std::string_view line : split(header, '\n')) {
    const std::vector<std::string_view> words = words_of(line);
    if (words.size() == 3 && words[0] == "element")
      all_rows += rows = std::abs(parse_number<double>(words[2]).value_or(kInfinity));
    if (words.size() == 3 && words[0] == "property") least_bytes += rows * size_of(words[1]);
    if (words.size() == 5 && words[0] == "property")
      least_bytes += rows * (size_of(words[2]) + 3 * size_of(words[3]));
  }
  const bool is_text = header.find("format ascii") != std::string::npos;
  const auto present = static_cast<double>(
      is_text ? std::ranges::count(body, '\n') + (body.ends_with('\n') ? 0 : 1) : std::ssize(body));
  if (!(present >= std::max(all_rows, is_text ? 0 : least_bytes)))
    fail_as_damaged("it holds less than its header says");
}

/// Assimp allocates by the counts that a file states, and recurses as deeply as its nodes nest.
void check_gltf(std::string_view text) {
  const nlohmann::json document = parse_json(text);
  constexpr double kLargest = 1e6 * kMaxMeshFileMb;
  for (const auto& [list, key, limit] :
       {std::tuple{"buffers", "byteLength", kLargest}, {"accessors", "count", kLargest / 6}}) {
    for (const auto& entry : document.value(list, nlohmann::json::array())) {
      if (entry.value(key, 0.0) > limit)
        throw Error("has {} whose {} is over the limit of {:g}; split the model", list, key, limit);
    }
  }
  constexpr int kMaxNodeDepth = 256;
  const nlohmann::json nodes = document.value("nodes", nlohmann::json::array());
  std::map<std::size_t, std::size_t> parents;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (const std::size_t child : nodes[i].value("children", nlohmann::json::array())) {
      if (!parents.emplace(child, i).second) fail_as_damaged("a node has two parents");
    }
  }
  for (auto [node, above] : parents) {
    for (int depth = 0; parents.contains(above); above = parents.at(above)) {
      if (++depth > kMaxNodeDepth)
        throw Error("has nodes nested more than {} deep, or in a loop; flatten the model",
                    kMaxNodeDepth);
    }
  }
}

std::string_view json_of_glb(std::string_view bytes) {
  std::array<std::uint32_t, 5>
      header{};  // Magic, version, length; the first chunk's length and type.
  std::memcpy(header.data(), bytes.data(), std::min(sizeof header, bytes.size()));
  if (bytes.size() < std::max<std::size_t>(header[2], sizeof header))
    fail_as_damaged("it holds less than its header says");
  return bytes.substr(sizeof header, header[3]);
}

}  // namespace

MeshFile::MeshFile(const std::filesystem::path& path, Format format) {
  require_size_within(path, kMaxMeshFileMb);
  std::string content = read_head(path, kMaxMeshFileMb * 1'000'000);
  const bool is_binary =
      format == Format::kGlb ||
      (format == Format::kPly && content.substr(0, 40).find("binary") != std::string::npos);
  if (!is_binary) content = to_utf8(std::move(content));
  try {
    if (format == Format::kObj) origin_ = recentre_obj(content);
    if (format == Format::kPly) check_ply(content);
    if (format == Format::kGltf || format == Format::kGlb)
      check_gltf(format == Format::kGlb ? json_of_glb(content) : content);
  } catch (const nlohmann::json::exception& error) {
    fail_as_damaged(error.what());
  }

  // The extension picks Assimp's reader, so it is the one that the content deserves.
  static const std::map<Format, const char*> extensions{
      {Format::kObj, "obj"}, {Format::kPly, "ply"}, {Format::kGltf, "gltf"}, {Format::kGlb, "glb"}};
  const std::string name = absolute(path).replace_extension(extensions.at(format)).string();
  importer_.SetIOHandler(new Files(name, std::move(content)));  // Which it then owns.
  if (importer_.ReadFile(name, aiProcess_Triangulate | aiProcess_ValidateDataStructure) == nullptr)
    fail_as_damaged(importer_.GetErrorString());
}

}  // namespace sightline
