#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

struct ZSTD_DCtx_s;

namespace sightline {

/// An entry of a zip archive that is packed with Zstandard, as in a .3tz. GDAL lists such entries,
/// and cannot open them.
class ZstdEntry {
 public:
  /// Throws Error if the archive has no such name.
  ZstdEntry(const std::filesystem::path& zip, const std::string& name);

  /// Fills all of `buffer`, or throws Error.
  void read(std::span<char> buffer);

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::unique_ptr<ZSTD_DCtx_s, std::size_t (*)(ZSTD_DCtx_s*)> decoder_;
  std::vector<char> packed_;
  std::size_t used_ = 0;
};

}  // namespace sightline
