#pragma once

#include <atomic>
#include <filesystem>

#include "common/digest.h"
#include "server/export/tileset.h"

namespace sightline {

/// The folder with all of a tileset but its first file. It is named after that file and what is in
/// it, as in "tileset-0123456789abcdef", so a web cache may keep it for ever.
class TileFolder {
 public:
  /// Begins a draft, which is removed again unless it is committed.
  explicit TileFolder(const std::filesystem::path& tileset);
  ~TileFolder();
  TileFolder(const TileFolder&) = delete;
  TileFolder& operator=(const TileFolder&) = delete;

  /// Whether it ends as their names do.
  static bool is_name_of_one(std::string_view name);

  /// From any thread.
  void write(const std::string& name, std::string_view bytes);

  /// Gives it its name, which is returned.
  std::string commit();

  /// Removes those of earlier tilesets of the same name.
  void remove_others() const;

  TilesetSummary summary() const { return {files_, bytes_}; }

 private:
  std::filesystem::path parent_;
  /// Another, if the first file is written through a link. A link to the folder then goes there, so
  /// that the tileset works by either name.
  std::filesystem::path links_parent_;
  std::string prefix_;
  std::filesystem::path draft_;
  std::string name_;
  /// Of every file's Digest, since they come in any order.
  std::atomic<std::uint64_t> sum_ = 0;
  std::atomic<std::size_t> files_ = 0;
  std::atomic<std::uint64_t> bytes_ = 0;
};

}  // namespace sightline
