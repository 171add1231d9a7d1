#include "server/import/read/files.h"

#include <cpl_error.h>
#include <cpl_string.h>
#include <cpl_vsi.h>

#include <algorithm>
#include <charconv>

#include "server/import/read/expansion.h"
#include "server/import/read/unpacker.h"
#include "server/import/read/zstd_entry.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kInArchive = "/vsizip/{";
constexpr std::size_t kMaxFiles = 1'000'000;

/// The part of `path` that names an archive to GDAL; empty for a file on disk.
std::string archive_of(const fs::path& path) {
  const std::string& text = path.native();
  return text.starts_with(kInArchive) ? text.substr(0, text.find("}/") + 2) : "";
}

std::vector<fs::path> files_in_zip(const fs::path& zip) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const std::string root = fmt::format("{}{}}}", kInArchive, canonical(zip).string());
  const CPLStringList names(VSIReadDirRecursive(root.c_str()));
  if (names.empty()) throw Error("is an empty or damaged zip archive; download it again");
  std::vector<fs::path> files;
  std::uintmax_t unpacked = 0;
  for (int i = 0; i < names.size(); ++i) {
    const std::string name = root + "/" + names[i];
    const bool is_hidden = name.find("/.", root.size()) != std::string::npos ||
                           name.find("/__MACOSX/", root.size()) != std::string::npos;
    if (!is_hidden && !name.ends_with('/')) files.emplace_back(name);
    if (VSIStatBufL entry{}; VSIStatL(name.c_str(), &entry) == 0) unpacked += entry.st_size;
  }
  require_sane_expansion(file_size(zip), unpacked);
  return files;
}

std::vector<fs::path> files_in_folder(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end;
       !error && entry != end && files.size() <= kMaxFiles; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.') || name == "__MACOSX") {
      entry.disable_recursion_pending();
    } else if (is_file(entry->path())) {
      files.push_back(entry->path());
    }
  }
  if (error) throw Error("cannot be listed: {}; check its permissions", error.message());
  return files;
}

}  // namespace

InputFile::InputFile(const fs::path& path)
    : handle_(nullptr, [](void* file) { VSIFCloseL(static_cast<VSILFILE*>(file)); }) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  std::error_code error;
  VSIStatBufL entry{};
  // GDAL would take other names for addresses, so it gets only those that are real files.
  size_ = archive_of(path).empty()              ? file_size(path, error)
          : VSIStatL(path.c_str(), &entry) == 0 ? entry.st_size
                                                : 0;
  const auto open = [&] {
    left_ = size_;
    if (!error) handle_.reset(VSIFOpenL(path.c_str(), "rb"));
    if (const std::string archive = archive_of(path); !handle_ && !archive.empty() && size_ > 0) {
      const std::string zip = archive.substr(0, archive.size() - 2).substr(kInArchive.size());
      zstd_entry_ = std::make_unique<ZstdEntry>(zip, path.native().substr(archive.size()));
    }
  };
  open();
  if (!handle_ && !zstd_entry_)
    throw Error("cannot read: {}; check the name", error ? error.message() : last_system_error());
  if (size_ == 0) throw Error("is empty; export it again");

  std::string head = read_up_to(10);
  if (Unpacker::is_for(head)) {
    unpacker_ =
        std::make_unique<Unpacker>(std::move(head), std::bind_front(&InputFile::read_stored, this));
  } else {
    open();
  }
}

InputFile::~InputFile() = default;

std::size_t InputFile::read(std::span<char> buffer) {
  return unpacker_ ? unpacker_->read(buffer) : read_stored(buffer);
}

std::string InputFile::read_up_to(std::size_t count) {
  std::string bytes;
  for (std::size_t step = unpacker_ ? 1 << 20 : left_ + 1, filled = 0; filled < count;) {
    bytes.resize(std::min(filled + step, count));
    filled += read(std::span(bytes).subspan(filled));
    if (filled < bytes.size()) count = bytes.erase(filled).size();
  }
  return bytes;
}

std::size_t InputFile::read_stored(std::span<char> buffer) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const std::size_t wanted = std::min<std::uintmax_t>(buffer.size(), left_);
  if (zstd_entry_)
    zstd_entry_->read(buffer.first(wanted));
  else if (VSIFReadL(buffer.data(), 1, wanted, static_cast<VSILFILE*>(handle_.get())) != wanted)
    throw Error("cannot be read to its end; check its disk, or download it again");
  left_ -= wanted;
  return wanted;
}

bool is_file(const fs::path& path) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  std::error_code ignored;
  VSIStatBufL entry{};
  return archive_of(path).empty() ? is_regular_file(path, ignored)
                                  : VSIStatL(path.c_str(), &entry) == 0 && VSI_ISREG(entry.st_mode);
}

std::vector<fs::path> files_in(const fs::path& folder_or_zip) {
  std::vector<fs::path> files =
      is_file(folder_or_zip) ? files_in_zip(folder_or_zip) : files_in_folder(folder_or_zip);
  if (files.size() > kMaxFiles)
    throw Error("has over {} files, which is the limit; name a part of it", kMaxFiles);
  std::ranges::sort(files);
  return files;
}

std::vector<std::string> names_in_folder(const fs::path& folder) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  std::error_code ignored;
  if (archive_of(folder / "").empty() && !is_directory(folder / ".", ignored)) return {};
  const CPLStringList list(VSIReadDir((folder.empty() ? "." : folder).c_str()));
  std::vector<std::string> names(list.List(), list.List() + list.size());
  std::ranges::sort(names);
  return names;
}

std::string display_name(const fs::path& path) {
  std::string name = path;
  if (const std::string archive = archive_of(path); !archive.empty())
    name.erase(archive.size() - 2, 1).erase(0, kInArchive.size());
  return name;
}

std::optional<fs::path> file_beside(const fs::path& referrer, std::string name) {
  std::ranges::replace(name, '\\', '/');
  if (name.empty() || name.starts_with('/') || name.find("://") != std::string::npos)
    return std::nullopt;
  const fs::path path = (referrer.parent_path() / name).lexically_normal();
  return archive_of(path) == archive_of(referrer) ? std::optional(path) : std::nullopt;
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char code = 0;
    const bool is_escape =
        text[i] == '%' && i + 2 < text.size() &&
        std::from_chars(&text[i + 1], &text[i + 1] + 2, code, 16).ptr == &text[i + 1] + 2 &&
        code != 0;
    plain += is_escape ? static_cast<char>(code) : text[i];
    i += is_escape ? 2 : 0;
  }
  return plain;
}

std::optional<fs::path> resolve_uri(const fs::path& referrer, std::string_view uri) {
  auto path = file_beside(referrer, percent_decoded(uri.substr(0, uri.find_first_of("?#"))));
  if (path && is_file(*path)) return path;
  const auto as_written = file_beside(referrer, std::string(uri));  // Not every exporter encodes.
  return as_written && is_file(*as_written) ? as_written : path;
}

std::string read_bytes(const fs::path& path, std::size_t limit_mb) {
  InputFile file(path);
  const std::size_t limit = limit_mb * 1'000'000;
  std::string bytes = file.size() > limit ? "" : file.read_up_to(limit + 1);
  if (std::max<std::uintmax_t>(file.size(), bytes.size()) > limit)
    throw Error(
        "is over the limit of {} MB for its format; split it, and import the parts together",
        limit_mb);
  return bytes;
}

}  // namespace sightline
