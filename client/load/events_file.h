#pragma once

#include "client/load/event.h"
#include "common/atomic_file.h"
#include "common/geometry/graticule.h"

namespace sightline {

/// A row of CSV for each event. They go to the disk as they come, and the file gets its name in the
/// end.
class EventsFile {
 public:
  /// Times count from `start`. Each throws Error if it cannot write.
  EventsFile(const std::filesystem::path& path, Time start);
  /// With a `graticule`, a place has its latitude and longitude too.
  void add(std::size_t client, const Event& event, const std::optional<Graticule>& graticule);
  void commit();

 private:
  AtomicFile file_;
  Time start_;
  std::string waiting_;
};

}  // namespace sightline
