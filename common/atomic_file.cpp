#include "common/atomic_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <random>

#include "common/error.h"

namespace sightline {
namespace {

/// For the signal handler, which can neither lock nor allocate. No program has more at once.
std::array<std::atomic<const char*>, 8> open_drafts{};

void replace_open_draft(const char* from, const char* to) {
  for (auto& slot : open_drafts) {
    if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
  }
}

extern "C" void discard_drafts_and_die(int signal) {
  for (const char* path : open_drafts) {
    if (path != nullptr) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// A signal that is ignored, as under nohup, or already has a handler is left as it is.
void discard_drafts_on(std::initializer_list<int> signals) {
  for (const int signal : signals) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    if (before.sa_handler == SIG_DFL) std::signal(signal, discard_drafts_and_die);
  }
}

std::string draft_name(const std::string& destination, unsigned long tag) {
  return fmt::format("{}.{:08x}.draft", destination, tag);
}

/// Those of a process that was killed outright. A living one holds a lock on each of its own, from
/// before it writes the first byte.
void remove_dead_drafts(const std::filesystem::path& destination) {
  const std::string stem = destination.filename();
  std::error_code error;
  for (std::filesystem::directory_iterator entry(absolute(destination).parent_path(), error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(stem + ".") ||
        name != draft_name(stem, std::strtoul(&name[stem.size() + 1], nullptr, 16)))
      continue;
    const int draft = open(entry->path().c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (draft < 0) continue;
    if (lseek(draft, 0, SEEK_END) > 0 && flock(draft, LOCK_EX | LOCK_NB) == 0)
      unlink(entry->path().c_str());
    close(draft);
  }
}

/// Only root may give a file away, and others may give it only a group of their own.
void take_rights_of(const std::filesystem::path& old, int descriptor) {
  struct stat rights {};
  if (stat(old.c_str(), &rights) != 0) return;
  if (fchown(descriptor, rights.st_uid, rights.st_gid) != 0)
    std::ignore = fchown(descriptor, static_cast<uid_t>(-1), rights.st_gid);
  // Without its access list, the mode would give the whole group what was meant for a few.
  constexpr const char* kAccessList = "system.posix_acl_access";
  std::string list(1 << 16, '\0');
  const ssize_t size = getxattr(old.c_str(), kAccessList, list.data(), list.size());
  size > 0 ? fsetxattr(descriptor, kAccessList, list.data(), size, 0)
           : fremovexattr(descriptor, kAccessList);
  fchmod(descriptor, rights.st_mode & ACCESSPERMS);
}

}  // namespace

std::filesystem::path behind_links(std::filesystem::path path) {
  constexpr int kMaxLinks = 40;  // As the kernel has it.
  std::error_code is_no_link;
  for (int i = 0; i < kMaxLinks; ++i) {
    const std::filesystem::path target = read_symlink(path, is_no_link);
    if (is_no_link) break;
    path = path.parent_path() / target;
  }
  return path;
}

AtomicFile::AtomicFile(std::filesystem::path destination, FileKind kind, DeadDrafts dead_drafts)
    : name_(std::move(destination)),
      kind_(std::move(kind)),
      destination_(behind_links(name_)),
      draft_(draft_name(destination_.string(), std::random_device{}())) {
  require_fitting_name(name_, kind_);
  require_replaceable(name_, kind_);
  if (dead_drafts == DeadDrafts::kRemove && destination_.has_filename())
    remove_dead_drafts(destination_);
  // The file that it is to replace may be private.
  const mode_t mode = access(destination_.c_str(), F_OK) == 0 ? 0600 : 0666;
  replace_open_draft(nullptr, draft_.c_str());  // First, as a signal may come as soon as it exists.
  descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (descriptor_ < 0) {
    replace_open_draft(draft_.c_str(), nullptr);
    fail();
  }
  flock(descriptor_, LOCK_EX);
}

AtomicFile::~AtomicFile() {
  unlink(draft_.c_str());  // Already gone after a commit.
  close(descriptor_);
  replace_open_draft(draft_.c_str(), nullptr);
}

void AtomicFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) fail();
    bytes.remove_prefix(written);
  }
}

void AtomicFile::check_destination() {
  if (!std::exchange(is_checked_, true)) require_replaceable(name_, kind_);
}

void AtomicFile::commit() {
  check_destination();
  take_rights_of(destination_, descriptor_);
  if (fsync(descriptor_) != 0 || rename(draft_.c_str(), destination_.c_str()) != 0) fail();
  flock(descriptor_, LOCK_UN);
  // The new name is durable only once its folder is.
  const int folder = open(absolute(destination_).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
}

void AtomicFile::fail() const {
  throw Error("{}: cannot write: {}; {}", name_.string(), last_system_error(),
              errno == EFBIG ? "raise the limit on the size of a file (`ulimit -f`)"
                             : "check that its folder exists, is writable and has room");
}

void write_file(const std::filesystem::path& path, const FileKind& kind, std::string_view bytes) {
  AtomicFile file(path, kind, AtomicFile::DeadDrafts::kLeave);
  file.append(bytes);
  file.commit();
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  create_directories(path, error);
  if (error)
    throw Error("{}: cannot make the folder: {}; name another", path.string(), error.message());
}

void discard_drafts_on_faults() {
  std::signal(SIGXFSZ, SIG_IGN);
  discard_drafts_on({SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGPIPE, SIGQUIT, SIGSEGV,
                     SIGUSR1, SIGUSR2, SIGXCPU});
}

void discard_drafts_on_interrupt() {
  discard_drafts_on({SIGINT, SIGTERM});
}

}  // namespace sightline
