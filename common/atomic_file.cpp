#include "common/atomic_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <random>

#include "common/error.h"

namespace sightline {
namespace {

std::atomic<const char*> newest_draft = nullptr;

extern "C" void discard_draft_and_die(int signal) {
  if (const char* path = newest_draft) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

AtomicFile::AtomicFile(std::filesystem::path destination)
    : destination_(std::move(destination)),
      draft_(fmt::format("{}.{:08x}.draft", destination_.string(), std::random_device{}())) {
  std::error_code ignored;
  const auto status = std::filesystem::status(destination_, ignored);
  if (exists(status) && !is_regular_file(status)) {
    throw Error("{}: is a folder or a device; name a file to write", destination_.string());
  }
  descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  newest_draft = draft_.c_str();
}

AtomicFile::~AtomicFile() {
  close(descriptor_);
  unlink(draft_.c_str());  // Already gone after a commit.
  const char* own = draft_.c_str();
  newest_draft.compare_exchange_strong(own, nullptr);
}

void AtomicFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) fail();
    bytes.remove_prefix(written);
  }
}

void AtomicFile::commit() {
  if (fsync(descriptor_) != 0 || rename(draft_.c_str(), destination_.c_str()) != 0) fail();
  // The new name is durable only once its folder is.
  const int folder = open(absolute(destination_).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
}

void AtomicFile::fail() const {
  throw Error("{}: cannot write: {}; check that its folder exists, is writable and has room",
              destination_.string(), last_system_error());
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.append(bytes);
  file.commit();
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  create_directories(path, error);
  if (error)
    throw Error("{}: cannot make the folder: {}; name another", path.string(), error.message());
}

void discard_draft_on_interrupt() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that the caller ignores, as nohup does, stays ignored.
    if (std::signal(signal, discard_draft_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

}  // namespace sightline
