#pragma once

#include <mutex>

#include "client/load/events_file.h"
#include "client/load/results/result.h"

namespace sightline {

/// Keeps what a fleet's travellers tell. Each counts towards one of some tallies.
class Recorder : public Observer {
 public:
  /// `tally_of` has an index for each traveller. `events` may be null.
  Recorder(std::vector<std::size_t> tally_of, EventsFile* events);

  void on_welcome(const Welcome& welcome) override;
  void on_event(std::size_t traveller, const Event& event) override;
  void on_leaving(std::size_t traveller, const Tally& tally) override;

  // Read afterwards.
  std::vector<Tally> tallies;
  LagMap map;
  /// As it first was; nothing if it let nobody in.
  std::optional<Served> served;

 private:
  std::vector<std::size_t> tally_of_;
  EventsFile* events_;
  std::optional<Graticule> graticule_;
  std::mutex mutex_;
};

}  // namespace sightline
