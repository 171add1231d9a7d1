#include "client/load/study/sweep.h"

#include "client/load/results/recorder.h"
#include "client/load/study/local_server.h"
#include "common/error.h"

namespace sightline {
namespace {

/// Null if the site's runs already. Otherwise `connection` is pointed at it.
std::unique_ptr<LocalServer> serve(const Site& site, ConnectionSettings& connection) {
  if (site.server_arguments.empty()) return nullptr;
  auto server = std::make_unique<LocalServer>(site.server_arguments, connection.uses_web_socket);
  connection.server = server->address();
  return server;
}

/// A server of its own begins cold, so that no sitting depends on those before.
Result sit(const SweepPlan& plan, const Sitting& sitting, const FleetSettings& settings) {
  const Site& site = *sitting.site;
  ConnectionSettings connection = plan.traveller.connection;
  const auto server = serve(site, connection);
  auto [travellers, indices] = plan.travellers_of(sitting, connection.server);
  Recorder recorder(std::move(indices), nullptr);
  Result result{.strain = run_fleet(travellers, settings, recorder)};
  if (recorder.served && recorder.served->scene_digest != site.served.scene_digest)
    throw Error("{}: has changed since the sweep began; begin again, with --restart", site.city);
  if (!recorder.served) {
    Tally all;
    for (const Tally& tally : recorder.tallies) all.add(tally);
    if (all.failed() > 0) fail_with_commonest_reason(all);
  }
  result.maps[site.city] = std::move(recorder.map);
  for (std::size_t i = 0; i < sitting.combinations.size(); ++i)
    result.rows.push_back(
        {sitting.combinations[i], {{sitting.seed, std::move(recorder.tallies[i])}}});
  return result;
}

}  // namespace

void survey(Site& site, ConnectionSettings connection, const std::filesystem::path& route) {
  const auto server = serve(site, connection);
  site.served = Served::by(fetch_welcome(connection));
  if (!route.empty())
    site.route = std::make_shared<const GivenRoute>(fetch_route(route, connection, 0));
}

bool has_sat(const Result& result, const Sitting& sitting) {
  return std::ranges::all_of(sitting.combinations, [&](const Combination& combination) {
    const auto row = std::ranges::find(result.rows, combination, &Row::combination);
    return row != result.rows.end() && row->repeats.contains(sitting.seed) &&
           row->repeats.at(sitting.seed).failed() == 0;
  });
}

Result run_sweep(const SweepPlan& plan, Result done, unsigned threads, const SweepHooks& hooks) {
  std::vector<Sitting> due = plan.sittings();
  std::erase_if(due, [&](const Sitting& sitting) { return has_sat(done, sitting); });
  double seconds_left = 0;
  for (const Sitting& sitting : due) seconds_left += sitting.ramp_s + plan.duration_s;
  done.plan = in_hex(plan.digest());
  done.is_finished = false;
  for (std::size_t i = 0; i < due.size(); ++i) {
    const Sitting& sitting = due[i];
    const std::size_t clients = sitting.combinations.size() * sitting.combinations.front().clients;
    bool goes_on = true;
    Result part = sit(
        plan, sitting,
        {sitting.ramp_s, plan.duration_s, threads, [&](const FleetProgress& now) {
           return goes_on = hooks.on_progress(
                      {i, due.size(), clients, std::max(seconds_left - now.elapsed_s, 0.0), now});
         }});
    if (!goes_on) {
      std::erase_if(part.rows, [&](const Row& row) {
        return std::ranges::count(done.rows, row.combination, &Row::combination) > 0;
      });
      done.add(part);
      return done;
    }
    seconds_left -= sitting.ramp_s + plan.duration_s;
    for (const Row& row : part.rows) done.row_for(row.combination).repeats.erase(sitting.seed);
    done.add(part);
    if (i + 1 < due.size()) hooks.save(done);
  }
  done.is_finished = true;
  return done;
}

}  // namespace sightline
