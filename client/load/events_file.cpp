#include "client/load/events_file.h"

#include <fmt/core.h>

#include <utility>

#include "common/report/csv.h"

namespace sightline {
namespace {

constexpr std::array kEventNames{"join", "first_view",   "crossing", "lag",
                                 "blur", "reconnection", "leave"};

}  // namespace

EventsFile::EventsFile(const std::filesystem::path& path, Time start)
    : file_(path, {"a table of events", {".csv"}, starting_with("client,event,time_s,")}),
      start_(start),
      waiting_(
          "client,event,time_s,x,y,z,lat,lon,cell_size_m,duration_s,cause,bytes,bytes_during,"
          "queueing_s,visibility_s,transfer_s\n") {}

void EventsFile::add(std::size_t client, const Event& event,
                     const std::optional<Graticule>& graticule) {
  const auto number = [](bool is_known, double value, int decimals) {
    return is_known ? fmt::format("{:.{}f}", value, decimals) : "";
  };
  const auto time = [&](Clock::duration duration) { return number(true, seconds(duration), 6); };
  const bool is_placed = event.place.has_value();
  const Vec3 place = event.place.value_or(Vec3(0));
  const Vec2 lon_lat = graticule ? graticule->lon_lat_of(place) : Vec2(0);
  waiting_ += csv_line(
      {std::to_string(client), kEventNames.at(static_cast<std::size_t>(event.kind)),
       time(event.time - start_), number(is_placed, place.x, 2), number(is_placed, place.y, 2),
       number(is_placed, place.z, 2), number(is_placed && graticule, lon_lat.y, 7),
       number(is_placed && graticule, lon_lat.x, 7),
       event.cell_size_m > 0 ? fmt::format("{:g}", event.cell_size_m) : "", time(event.duration),
       event.cause, std::to_string(event.bytes), std::to_string(event.bytes_during),
       time(event.lag.queueing), time(event.lag.visibility), time(event.lag.transfer)});
  constexpr std::size_t kMostWaitingBytes = 8192;
  if (waiting_.size() > kMostWaitingBytes) file_.append(std::exchange(waiting_, {}));
}

void EventsFile::commit() {
  file_.append(waiting_);
  file_.commit();
}

}  // namespace sightline
