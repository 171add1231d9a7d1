// What a command writes, and so what it may write over.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace sightline {

struct FileKind {
  /// For a message: "a screenshot".
  std::string name;
  /// In lower case, with the usual one first.
  std::vector<std::string> extensions;
  /// Whether a file that begins so could have been written as one of these, by any release.
  std::function<bool(std::string_view start)> is_one;
};

/// For FileKind::is_one.
inline auto starting_with(std::string words) {
  return [words = std::move(words)](std::string_view start) { return start.starts_with(words); };
}

/// Whether it is a PNG whose only chunk between header and pixels is that one. Cameras and editors
/// add others.
bool is_bare_png(std::string_view start, std::string_view chunk);

/// In lower case, with its point.
std::string extension_of(const std::filesystem::path& path);

/// Throws UsageError if the name ends as those of another format do.
void require_fitting_name(const std::filesystem::path& path, const FileKind& kind);

/// Throws Error unless `path` is absent, empty, or of that kind.
void require_replaceable(const std::filesystem::path& path, const FileKind& kind);

/// Throws UsageError if they are one file, under whatever names.
void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace sightline
