#include "server/scene/edit_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/error.h"

namespace sightline {

EditLock::EditLock(const std::filesystem::path& path, const char* remedy)
    : descriptor_(open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  if (descriptor_ < 0)
    throw Error("{}: cannot write: {}; edits need the right to write it and its folder",
                path.string(), last_system_error());
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
  close(descriptor_);
  throw Error("{}: another server is editing it; {}", path.string(), remedy);
}

EditLock::~EditLock() {
  close(descriptor_);
}

}  // namespace sightline
