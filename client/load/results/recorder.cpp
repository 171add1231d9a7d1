#include "client/load/results/recorder.h"

#include <algorithm>

namespace sightline {

Recorder::Recorder(std::vector<std::size_t> tally_of, EventsFile* events)
    : tallies(std::ranges::max(tally_of) + 1), tally_of_(std::move(tally_of)), events_(events) {}

void Recorder::on_welcome(const Welcome& welcome) {
  const std::scoped_lock lock(mutex_);
  if (!served) served = Served::by(welcome);
  graticule_ = welcome.graticule;
}

void Recorder::on_event(std::size_t traveller, const Event& event) {
  const std::scoped_lock lock(mutex_);
  map.add(event);
  if (event.kind == Event::Kind::kLag)
    tallies[tally_of_[traveller]].lag_durations.add(milliseconds(event.duration));
  if (events_ != nullptr) events_->add(traveller, event, graticule_);
}

void Recorder::on_leaving(std::size_t traveller, const Tally& tally) {
  const std::scoped_lock lock(mutex_);
  tallies[tally_of_[traveller]].add(tally);
}

}  // namespace sightline
