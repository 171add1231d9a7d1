#include "server/scene/file_watch.h"

#include <sys/stat.h>

#include "server/scene/city_file.h"

namespace sightline {

FileWatch::FileWatch(std::filesystem::path path)
    : path_(std::move(path)), examined_(stamp().value_or(Stamp{})) {}

void FileWatch::expect(std::vector<Digest> history) {
  const std::scoped_lock lock(mutex_);
  history_ = std::move(history);
}

std::optional<FileWatch::Stamp> FileWatch::stamp() const {
  struct stat file {};
  if (stat(path_.c_str(), &file) != 0) return std::nullopt;
  return Stamp{
      {file.st_dev, file.st_ino}, file.st_size, {file.st_mtim.tv_sec, file.st_mtim.tv_nsec}};
}

FileStatus FileWatch::status() {
  const std::scoped_lock lock(mutex_);
  for (;;) {
    const std::optional<Stamp> now = stamp();
    if (!now || now->device_and_inode != examined_.device_and_inode) {
      if (status_.kind == FileStatus::Kind::kBroken) return status_;
      return {
          FileStatus::Kind::kUnlinked,
          fmt::format("{}: was {} after the server opened it; {}send the server SIGHUP to load it",
                      path_.string(), now ? "replaced" : "deleted",
                      now ? "" : "put a city there, and ")};
    }
    if (*now == examined_) return status_;
    try {
      const FileStatus found = examine();
      // If it was replaced meanwhile, that was a look at the wrong file.
      if (stamp().value_or(Stamp{}).device_and_inode != now->device_and_inode) continue;
      status_ = found;
      examined_ = *now;
    } catch (const sqlite::Locked&) {
      // An edit is being written. The next call looks again.
    }
    return status_;
  }
}

FileStatus FileWatch::examine() const {
  try {
    const std::vector<Digest> found = CityFile::history_of(path_, std::chrono::milliseconds(50));
    if (std::ranges::mismatch(history_, found).in1 == history_.end()) return {};
    throw Error(
        "{}: was written over, with another city or an older copy; send the server SIGHUP to load "
        "it",
        path_.string());
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error& error) {
    return {FileStatus::Kind::kBroken, error.what()};
  }
}

}  // namespace sightline
