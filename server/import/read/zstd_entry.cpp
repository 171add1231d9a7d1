#include "server/import/read/zstd_entry.h"

#include <archive.h>
#include <archive_entry.h>
#include <zstd.h>

#include <mutex>
#include <unordered_map>

#include "common/error.h"

namespace sightline {
namespace {

using EntryOffsets = std::unordered_map<std::string, std::int64_t>;

/// Where the packed bytes of each entry begin. libarchive could unpack them too, but only in order.
EntryOffsets offsets_in(const std::filesystem::path& zip) {
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  archive_read_support_format_zip_seekable(reader.get());
  EntryOffsets offsets;
  if (archive_read_open_filename(reader.get(), zip.c_str(), 4096) != ARCHIVE_OK) return offsets;
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader.get(), &entry)) == ARCHIVE_OK ||
                       status == ARCHIVE_WARN;) {
    if (const char* name = archive_entry_pathname(entry))
      offsets[name] = archive_filter_bytes(reader.get(), 0);
  }
  return offsets;
}

std::int64_t offset_of(const std::filesystem::path& zip, const std::string& name) {
  static std::mutex mutex;
  static std::pair<std::filesystem::path, std::filesystem::file_time_type> listed;
  static EntryOffsets offsets;
  const std::scoped_lock lock(mutex);
  if (const std::pair wanted(zip, last_write_time(zip)); std::exchange(listed, wanted) != wanted)
    offsets = offsets_in(zip);
  const auto found = offsets.find(name);
  if (found == offsets.end()) throw Error("cannot be read from its archive; unpack that first");
  return found->second;
}

}  // namespace

ZstdEntry::ZstdEntry(const std::filesystem::path& zip, const std::string& name)
    : file_(std::fopen(zip.c_str(), "rbe"), std::fclose),
      decoder_(ZSTD_createDCtx(), ZSTD_freeDCtx) {
  if (!file_ || fseeko(file_.get(), offset_of(zip, name), SEEK_SET) != 0)
    throw Error("cannot read: {}", last_system_error());
}

void ZstdEntry::read(std::span<char> buffer) {
  for (ZSTD_outBuffer out{buffer.data(), buffer.size(), 0}; out.pos < out.size;) {
    if (used_ == packed_.size()) {
      packed_.resize(1 << 16);
      packed_.resize(std::fread(packed_.data(), 1, packed_.size(), file_.get()));
      used_ = 0;
    }
    ZSTD_inBuffer in{packed_.data(), packed_.size(), used_};
    if (packed_.empty() || ZSTD_isError(ZSTD_decompressStream(decoder_.get(), &out, &in)) != 0)
      throw Error(
          "is damaged, or its archive has a password or a method other than Deflate and Zstandard; "
          "unpack that first");
    used_ = in.pos;
  }
}

}  // namespace sightline
