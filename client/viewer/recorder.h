#pragma once

#include "client/routes/recording.h"
#include "client/viewer/outset.h"

namespace sightline {

/// "sightline-1.png", or the first after it that is free.
std::filesystem::path unused_name(std::string_view extension);

/// Records the walk, from the start or from a key press, until the next or the end.
class Recorder {
 public:
  /// If there is a `path`, it begins at once. Throws Error if that cannot be written.
  Recorder(std::filesystem::path path, const Wayfinder& wayfinder, Announce announce);

  bool is_recording() const { return !path_.empty(); }
  void add(const Vec3& eye);

  /// A full disk is no reason to end a walk, so this announces a failure, and records on.
  void toggle();

  /// Throws Error if what it has cannot be saved.
  void finish();

 private:
  const Wayfinder& wayfinder_;
  Announce announce_;
  std::filesystem::path path_;
  std::optional<Recording> recording_;
};

}  // namespace sightline
