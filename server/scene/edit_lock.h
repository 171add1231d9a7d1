#pragma once

#include <filesystem>

namespace sightline {

/// The sole right to change a .city file. To close it drops SQLite's own locks on the file too, so
/// it must outlast any connection.
class EditLock {
 public:
  /// Throws Error if the file cannot be written, or a server is editing it; then with that
  /// `remedy`.
  EditLock(const std::filesystem::path& path, const char* remedy);
  ~EditLock();
  EditLock(const EditLock&) = delete;
  EditLock& operator=(const EditLock&) = delete;

 private:
  int descriptor_;
};

}  // namespace sightline
