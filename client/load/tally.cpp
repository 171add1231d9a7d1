#include "client/load/tally.h"

#include "common/statistics.h"

namespace sightline {

Tally Tally::sum(std::span<const Tally> parts) {
  Tally all;
  for (const Tally& part : parts) {
    all.clients += part.clients;
    all.without_view += part.without_view;
    for (const auto& [reason, count] : part.failures) all.failures[reason] += count;
    all.crossings += part.crossings;
    all.distance_m += part.distance_m;
    all.bytes += part.bytes;
    all.texture_bytes += part.texture_bytes;
    all.outages.count += part.outages.count;
    all.outages.longest = std::max(all.outages.longest, part.outages.longest);
    all.outages.resent_bytes += part.outages.resent_bytes;
    all.first_views_ms.insert(all.first_views_ms.end(), part.first_views_ms.begin(),
                              part.first_views_ms.end());
    all.first_wait += part.first_wait;
    all.lag_events += part.lag_events;
    all.lag.queueing += part.lag.queueing;
    all.lag.visibility += part.lag.visibility;
    all.lag.transfer += part.lag.transfer;
    all.time += part.time;
    all.instant_time += part.instant_time;
    all.detail_pending += part.detail_pending;
    all.turned_away += part.turned_away;
    all.longest_for_an_answer = std::max(all.longest_for_an_answer, part.longest_for_an_answer);
    all.time_outside += part.time_outside;
    all.sets += part.sets;
    all.set_objects += part.set_objects;
    all.set_compute_ms += part.set_compute_ms;
    all.set_cell_size_m += part.set_cell_size_m;
  }
  return all;
}

std::size_t Tally::failed() const {
  std::size_t total = 0;
  for (const auto& [reason, count] : failures) total += count;
  return total;
}

double Tally::lag_fraction_inside() const {
  return ratio(seconds(lag.total() - time_outside), seconds(time - time_outside));
}

double Tally::wait_fraction() const {
  return ratio(seconds(first_wait + lag.total()), seconds(first_wait + time));
}

double Tally::share_of_time(Clock::duration part) const {
  return ratio(seconds(part), seconds(time));
}

double Tally::bytes_per_client() const {
  return ratio(bytes, clients);
}

double Tally::bytes_per_km() const {
  return ratio(bytes, distance_m / 1000);
}

}  // namespace sightline
