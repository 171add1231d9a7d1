#pragma once

#include <filesystem>
#include <string>

namespace sightline {

/// A folder that is deleted with all that is in it.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }

  /// Returns the new file's path.
  std::string write(const std::string& name, std::string_view content) const;
  std::size_t file_count() const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// A file of this repository.
std::string source_path(const std::string& relative);

/// A file of real city data, from $SIGHTLINE_DATA or else ../shared/data. It may be absent.
std::string data_path(const std::string& name);

}  // namespace sightline
