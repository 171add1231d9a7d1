// Files on disk, and files inside a zip archive, which have paths of their own kind.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/error.h"

namespace sightline {

class Unpacker;
class ZstdEntry;

/// Read from start to end, and unpacked on the way if it is gzipped or bzipped, whatever its name.
/// Its errors do not name the file.
class InputFile {
 public:
  /// Throws Error if it cannot be read, or is empty.
  explicit InputFile(const std::filesystem::path& path);
  ~InputFile();

  /// As it is stored.
  std::uintmax_t size() const { return size_; }
  bool is_packed() const { return unpacker_ != nullptr; }

  /// Fills `buffer`, unless the file ends first. Returns how many bytes that took.
  std::size_t read(std::span<char> buffer);

  /// The same, of up to `count` bytes.
  std::string read_up_to(std::size_t count);

 private:
  std::size_t read_stored(std::span<char> buffer);

  std::unique_ptr<void, void (*)(void*)> handle_;
  std::unique_ptr<ZstdEntry> zstd_entry_;
  std::uintmax_t size_ = 0;
  std::uintmax_t left_ = 0;
  std::unique_ptr<Unpacker> unpacker_;
};

bool is_file(const std::filesystem::path& path);

/// Every file in a folder and below it, or in a zip archive, in order of name. Hidden ones are left
/// out.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder_or_zip);

/// What is directly in a folder, which may be in an archive, in order.
std::vector<std::string> names_in_folder(const std::filesystem::path& folder);

/// For messages: a file in an archive is ARCHIVE.zip/NAME.
std::string display_name(const std::filesystem::path& path);

/// An Error from `action` gets the file's name.
template <typename Action>
auto about_file(const std::filesystem::path& path, const Action& action) {
  try {
    return action();
  } catch (const Error& error) {
    throw Error("{}: {}", display_name(path), error.what());
  }
}

/// The file that `referrer` means by a relative name. Nothing if that is absolute or names a host:
/// no input may make the importer reach for a network.
std::optional<std::filesystem::path> file_beside(const std::filesystem::path& referrer,
                                                 std::string name);

std::string percent_decoded(std::string_view text);

/// As file_beside(), for a URI, which may be percent-encoded and have a query.
std::optional<std::filesystem::path> resolve_uri(const std::filesystem::path& referrer,
                                                 std::string_view uri);

/// All of a file. Throws Error if it is larger than `limit_mb`, once unpacked.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit_mb);

}  // namespace sightline
