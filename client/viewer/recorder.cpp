#include "client/viewer/recorder.h"

#include "common/atomic_file.h"
#include "common/error.h"

namespace sightline {

std::filesystem::path unused_name(std::string_view extension) {
  for (int number = 1;; ++number) {
    std::filesystem::path path = fmt::format("sightline-{}.{}", number, extension);
    if (!exists(path)) return path;
  }
}

Recorder::Recorder(std::filesystem::path path, const Wayfinder& wayfinder, Announce announce)
    : wayfinder_(wayfinder), announce_(std::move(announce)), path_(std::move(path)) {
  if (path_.empty()) return;
  const AtomicFile probe(path_, Recording::kind_of(path_));
}

void Recorder::add(const Vec3& eye) {
  if (!is_recording()) return;
  if (!recording_) recording_.emplace();
  recording_->add(eye, wayfinder_.welcome().graticule, std::chrono::system_clock::now());
}

void Recorder::toggle() {
  try {
    is_recording() ? finish() : void(path_ = unused_name("gpx"));
  } catch (const Error& error) {
    announce_(error.what());
  }
}

void Recorder::finish() {
  if (recording_) {
    recording_->save(path_);
    announce_(fmt::format("Saved {}", printable(path_.string())));
  }
  recording_.reset();
  path_.clear();
}

}  // namespace sightline
