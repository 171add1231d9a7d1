#include "server/import/read/file_names.h"

#include <unicode/normalizer2.h>

#include <algorithm>
#include <mutex>

#include "common/lru_cache.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

std::string caseless(const std::string& name) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* folding = icu::Normalizer2::getNFKCCasefoldInstance(status);
  std::string key;
  return folding->normalize(icu::UnicodeString::fromUTF8(name), status).toUTF8String(key);
}

/// A folder may hold a hundred thousand textures, all of them named in the wrong case.
std::optional<std::string> entry_like(const fs::path& folder, const std::string& name) {
  using Listing = std::map<std::string, std::string>;
  static std::mutex mutex;
  static LruCache<std::pair<fs::path, fs::file_time_type>, Listing> listings(4000);
  const std::scoped_lock lock(mutex);
  std::error_code in_an_archive;
  const std::pair key(folder, last_write_time(folder / ".", in_an_archive));
  if (listings.find(key) == nullptr) {
    Listing listing;
    for (const std::string& entry : names_in_folder(folder))
      listing.try_emplace(caseless(entry), entry);
    listings.insert(key, std::move(listing), 0);
  }
  const Listing& listing = *listings.find(key);
  const auto found = listing.find(caseless(name));
  return found != listing.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace

std::optional<fs::path> file_like(const fs::path& referrer, const std::string& name) {
  std::optional<fs::path> exact = file_beside(referrer, name);
  if (!exact || is_file(*exact)) return exact;
  fs::path path = referrer.parent_path();
  for (const fs::path& part : fs::path(name).lexically_normal()) {
    const std::optional<std::string> entry = part == ".." ? part.string() : entry_like(path, part);
    if (!entry) return std::nullopt;
    path = (path / *entry).lexically_normal();
  }
  return is_file(path) ? std::optional(path) : std::nullopt;
}

std::optional<fs::path> file_named(const fs::path& referrer, std::string name) {
  if (auto exact = resolve_uri(referrer, name); exact && is_file(*exact)) return exact;
  constexpr std::size_t kLongestPath = 1000;
  std::ranges::replace(name, '\\', '/');
  for (std::size_t start = 0; start < name.size() && name.size() < kLongestPath;
       start = std::min(name.find('/', start), name.size()) + 1) {
    const std::string end = name.substr(start);
    for (const std::string& spelling : {end, percent_decoded(end)}) {
      if (auto path = file_like(referrer, spelling)) return path;
    }
  }
  return std::nullopt;
}

}  // namespace sightline
