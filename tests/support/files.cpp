#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "common/error.h"

namespace sightline {

TempFolder::TempFolder() {
  std::string name = std::filesystem::temp_directory_path() / "sightline-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error("cannot make {}: {}", name, last_system_error());
  path_ = name;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  remove_all(path_, ignored);
}

std::string TempFolder::write(const std::string& name, std::string_view content) const {
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::size_t TempFolder::file_count() const {
  return std::distance(std::filesystem::directory_iterator(path_), {});
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Error("cannot read {}", path.string());
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

std::string source_path(const std::string& relative) {
  return SIGHTLINE_SOURCE_DIR "/" + relative;
}

std::string data_path(const std::string& name) {
  const char* folder = std::getenv("SIGHTLINE_DATA");
  return (folder != nullptr ? folder : source_path("../shared/data")) + "/" + name;
}

}  // namespace sightline
