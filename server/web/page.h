#pragma once

#include <span>
#include <string_view>

namespace sightline {

/// A file of the web client.
struct PageFile {
  std::string_view path;
  std::string_view type;
  /// Changes whenever the content does.
  std::string_view etag;
  std::string_view plain;
  std::string_view gzipped;
};

/// Those that client/web has built into this program; none if it was built without Node.js.
std::span<const PageFile> page_files();

}  // namespace sightline
