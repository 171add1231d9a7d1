#include "client/load/results/run_summary.h"

#include <fmt/format.h>

#include "client/load/results/result_file.h"
#include "common/error.h"
#include "common/statistics.h"

namespace sightline {

void print_run_json(const Result& result) {
  const Tally all = result.total();
  const Strain& strain = result.strain;
  Json json{{"clients", all.clients},
            {"failed", all.failed()},
            {"crossings", all.crossings},
            {"lag_events", all.lag_events},
            {"lag_fraction", all.lag_fraction()},
            {"first_view_ms_p50", rounded(percentile(all.first_views_ms, 50))},
            {"first_view_ms_p99", rounded(percentile(all.first_views_ms, 99))},
            {"bytes_per_client", rounded(all.bytes_per_client())},
            {"without_view", all.without_view},
            {"wait_fraction", all.wait_fraction()},
            {"first_view_ms_max", rounded(percentile(all.first_views_ms, 100))},
            {"lag_queueing", all.share_of_time(all.lag.queueing)},
            {"lag_visibility", all.share_of_time(all.lag.visibility)},
            {"lag_transfer", all.share_of_time(all.lag.transfer)},
            {"detail_pending_fraction", rounded(all.share_of_time(all.detail_pending))},
            {"texture_bytes_per_client", rounded(ratio(all.texture_bytes, all.clients))},
            {"bytes_per_km", rounded(all.bytes_per_km())},
            {"cell_size_m_mean", rounded(all.cell_size_m())},
            {"instant_fraction", rounded(all.share_of_time(all.instant_time))},
            {"turned_away", all.turned_away},
            {"answer_ms_max", rounded(milliseconds(all.longest_for_an_answer))},
            {"lag_fraction_inside", all.lag_fraction_inside()},
            {"reconnects", all.outages.count},
            {"resume_ms_max", rounded(milliseconds(all.outages.longest))},
            {"resent_fraction", ratio(all.outages.resent_bytes, all.bytes)},
            {"generator_cpu", rounded(strain.cpu_share)},
            {"generator_late_ms_p99", rounded(strain.lateness_ms_p99)},
            {"generator_bottleneck", strain.was_bottleneck()},
            {"lag_ms_p50", rounded(all.lag_durations.percentile_ms(50))},
            {"lag_ms_p99", rounded(all.lag_durations.percentile_ms(99))},
            {"lag_ms_max", rounded(all.lag_durations.percentile_ms(100))},
            {"time_s", seconds(all.time)},
            {"bytes", all.bytes}};
  write_result(result, json);
  fmt::print("{}\n", printable_json(text_of(json)));
}

void print_run_text(const Result& result) {
  const Tally all = result.total();
  const Strain& strain = result.strain;
  const auto percent = [&](Clock::duration part) { return 100 * all.share_of_time(part); };
  fmt::print("clients     {}, of which {} failed and {} were still waiting for a view\n",
             all.clients, all.failed(), all.without_view);
  fmt::print("travelled   {:.1f} km, with {} crossings of cells that averaged {:.0f} m\n",
             all.distance_m / 1000, all.crossings, all.cell_size_m());
  fmt::print("first view  {:.0f} ms typically, {:.0f} ms at the 99th percentile\n",
             percentile(all.first_views_ms, 50), percentile(all.first_views_ms, 99));
  fmt::print(
      "lag         {:.3f}% of the time in {} events: {:.3f}% queueing, {:.3f}% visibility, {:.3f}% "
      "transfer\n",
      percent(all.lag.total()), all.lag_events, percent(all.lag.queueing),
      percent(all.lag.visibility), percent(all.lag.transfer));
  fmt::print("waiting     {:.3f}% of the time, for the first view and as lag\n",
             100 * all.wait_fraction());
  fmt::print("detail      pending {:.1f}% of the time, with no object missing\n",
             percent(all.detail_pending));
  fmt::print("instant     drawn {:.0f}% of the time\n", percent(all.instant_time));
  fmt::print("received    {:.2f} MB a client{}\n", all.bytes_per_client() / 1e6,
             all.texture_bytes == 0 ? ""
                                    : fmt::format(", {:.0f}% of it textures",
                                                  100 * ratio(all.texture_bytes, all.bytes)));
  if (all.turned_away > 0) {
    fmt::print(
        "turned away {} at least once, within {:.0f} ms; those inside lagged {:.3f}% of the time\n",
        all.turned_away, milliseconds(all.longest_for_an_answer), 100 * all.lag_fraction_inside());
  }
  if (all.outages.count > 0) {
    fmt::print("reconnected {} times, within {:.0f} ms; {:.2f}% of the bytes were sent again\n",
               all.outages.count, milliseconds(all.outages.longest),
               100 * ratio(all.outages.resent_bytes, all.bytes));
  }
  fmt::print("generator   {:.0f}% of a core; {}\n", 100 * strain.cpu_share,
             strain.was_bottleneck() ? "IT WAS THE BOTTLENECK" : "it kept up");
  for (const Setup& setup : result.setups) {
    fmt::print("setup       {}; version {}, seed {}, scene {}; {}\n", printable(setup.command),
               printable(setup.version), fmt::join(setup.seeds, ", "),
               setup.scenes.empty() ? "unknown" : printable(setup.scenes.begin()->second),
               printable(setup.hardware));
  }
}

}  // namespace sightline
