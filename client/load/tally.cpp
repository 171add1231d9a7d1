#include "client/load/tally.h"

#include "common/error.h"
#include "common/statistics.h"

namespace sightline {

void Tally::add(const Tally& part) {
  clients += part.clients;
  without_view += part.without_view;
  for (const auto& [reason, count] : part.failures) failures[reason] += count;
  crossings += part.crossings;
  distance_m += part.distance_m;
  bytes += part.bytes;
  texture_bytes += part.texture_bytes;
  outages.count += part.outages.count;
  outages.longest = std::max(outages.longest, part.outages.longest);
  outages.resent_bytes += part.outages.resent_bytes;
  first_views_ms.insert(first_views_ms.end(), part.first_views_ms.begin(),
                        part.first_views_ms.end());
  first_wait += part.first_wait;
  lag_events += part.lag_events;
  lag.queueing += part.lag.queueing;
  lag.visibility += part.lag.visibility;
  lag.transfer += part.lag.transfer;
  time += part.time;
  instant_time += part.instant_time;
  detail_pending += part.detail_pending;
  turned_away += part.turned_away;
  longest_for_an_answer = std::max(longest_for_an_answer, part.longest_for_an_answer);
  time_outside += part.time_outside;
  sets += part.sets;
  set_objects += part.set_objects;
  set_compute_ms += part.set_compute_ms;
  set_cell_size_m += part.set_cell_size_m;
  later_sets += part.later_sets;
  later_set_bytes += part.later_set_bytes;
  capacity_bytes += part.capacity_bytes;
  lag_durations.add(part.lag_durations);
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

double Tally::cell_size_m() const {
  return ratio(set_cell_size_m, sets);
}

double Tally::bytes_per_km() const {
  return ratio(bytes, distance_m / 1000);
}

void fail_with_commonest_reason(const Tally& all) {
  const auto commonest =
      std::ranges::max_element(all.failures, {}, [](const auto& entry) { return entry.second; });
  throw Error("{} of {} clients failed, {} of them so: {}", all.failed(), all.clients,
              commonest->second, commonest->first);
}

void require_views(const Tally& all) {
  if (all.clients == 0) throw Error("no client had started by the end; run for longer");
  if (all.failed() > 0) fail_with_commonest_reason(all);
  if (all.without_view > 0) {
    throw Error("{} of {} clients never had a complete view; run for longer, or lighten the load",
                all.without_view, all.clients);
  }
}

}  // namespace sightline
