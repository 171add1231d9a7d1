#include "client/load/simulated_client.h"

#include <algorithm>
#include <utility>

#include "common/error.h"

namespace sightline {

SimulatedClient::SimulatedClient(boost::asio::io_context& network, const Traveller& traveller,
                                 std::size_t number, Observer& observer, double duration_s,
                                 Time now)
    : traveller_(traveller),
      number_(number),
      observer_(observer),
      route_length_m_(std::clamp(
          traveller.client.speed_m_per_s * (traveller.teleport_every_s > 0
                                                ? 2 * traveller.teleport_every_s
                                                : std::min(duration_s, traveller.stay_s)),
          1.0, kMaxTourLengthM)),
      connection_(std::in_place, network, traveller.connection,
                  [this](const Update& update) { on_update(update); }),
      client_(
          traveller.client, [this](const Request& request) { connection_->send(request); }, now),
      chronicle_(
          client_, [this](const Event& event) { observer_.on_event(number_, event); }, now),
      next_seed_(traveller.route_seed),
      is_flying_(traveller.given_route ? traveller.given_route->is_flight
                                       : traveller.altitude_m > 0),
      joined_at_(now),
      last_step_(now) {
  if (!traveller.given_route) ask_for_route(now);
}

void SimulatedClient::ask_for_route(Time now) {
  if (const auto& given = traveller_.given_route) {
    set_off_on({given, &given->route}, Random(next_seed_).between(0, given->route.length_m()), now);
  } else {
    client_.ask_for_tour({next_seed_, route_length_m_, traveller_.altitude_m});
  }
  next_seed_ = Random(next_seed_).next();
  asked_for_route_at_ = now;
}

void SimulatedClient::set_off_on(std::shared_ptr<const Route> route, double start_m, Time now) {
  route_ = std::move(route);
  travelled_m_ = start_m;
  client_.jump_to(route_->point_at(start_m), now, is_flying_);
  follow(now);
}

void SimulatedClient::on_update(const Update& update) {
  const Time now = Clock::now();
  if (!std::exchange(is_answered_, true)) tally_.longest_for_an_answer = now - joined_at_;
  const auto* refusal = update.as<Interrupted>();
  const auto* end = update.as<Disconnected>();
  if ((refusal != nullptr && refusal->retry_after.count() > 0) ||
      (end != nullptr && end->retry_after.count() > 0))
    tally_.turned_away = 1;
  if (refusal != nullptr) is_trace_at_fault_ = refusal->is_of_the_trace;
  if (const auto* welcome = update.as<Welcome>()) {
    cell_size_m_ = welcome->cell_size_m;
    observer_.on_welcome(*welcome);
  }
  const std::size_t lacked = lacking_bases();
  try {
    client_.apply(update, now);
  } catch (const Error& error) {
    tally_.failures[error.what()] = 1;
    return leave();
  }
  count(update, lacked);
  follow(now);
  // In another city, the streets may be others.
  if (update.starts_afresh() && (route_ || traveller_.given_route)) ask_for_route(now);
  if (const auto* tour = update.as<Tour>()) set_off_on(std::make_shared<Route>(tour->path), 0, now);
}

std::size_t SimulatedClient::lacking_bases() const {
  std::size_t count = 0;
  for (const VisibleSet& cell : client_.holdings().cells())
    count += cell.is_focus || cell.is_preview ? 0 : cell.missing;
  return count;
}

void SimulatedClient::count(const Update& update, std::size_t lacked_before) {
  const auto* set = update.as<CellSet>();
  const bool is_cell = set != nullptr && !set->is_focus && !set->is_preview;
  if (is_cell) {
    ++tally_.sets;
    tally_.set_objects += client_.holdings().cells().back().ids.size();
    tally_.set_compute_ms += set->compute_ms;
    tally_.set_cell_size_m += cell_size_m_ = set->cell.size().x;
  }
  if (client_.lag().total_time() == Clock::duration{}) return;
  tally_.later_sets += is_cell ? 1 : 0;
  if (is_cell || (update.as<Deliveries>() != nullptr && lacking_bases() < lacked_before))
    tally_.later_set_bytes += update.bytes;
}

void SimulatedClient::follow(Time now) {
  chronicle_.follow(route_ ? std::optional(client_.eye()) : std::nullopt, cell_size_m_, now);
}

bool SimulatedClient::has_neighbourhood() const {
  constexpr std::size_t kCellAndNeighbours = 9;
  const auto cells = client_.holdings().cells();
  return cells.size() >= kCellAndNeighbours && std::ranges::all_of(cells, &VisibleSet::is_complete);
}

void SimulatedClient::step(Time now) {
  if (seconds(now - joined_at_) > traveller_.stay_s) leave();
  if (!connection_) return;
  const Clock::duration elapsed = now - std::exchange(last_step_, now);
  if (!route_) return;
  if (const VisibleSet* view = client_.view(); view != nullptr && view->neighbourhood)
    tally_.instant_time += elapsed;

  // A small budget or a thin link may keep the neighbours away for long, and nobody waits for ever.
  constexpr auto kPatience = std::chrono::seconds(2);
  has_set_off_ = has_set_off_ || has_neighbourhood() || client_.lag().total_time() > kPatience;
  const double speed = has_set_off_ ? traveller_.client.speed_m_per_s : 0;
  const double next = travelled_m_ + speed * seconds(elapsed);
  const double half_width = std::atan(traveller_.aspect * std::tan(std::numbers::pi / 6));
  if (traveller_.client.takes_textures) client_.look({route_->heading_at(next), half_width});
  if (client_.move_to({route_->point_at(next), route_->direction_at(next) * speed, is_flying_},
                      now)) {
    tally_.distance_m += next - std::exchange(travelled_m_, next);
  }

  follow(now);
  if (cell_ && !cell_->contains(client_.eye())) {
    ++tally_.crossings;
    chronicle_.note_crossing(now);
    cell_.reset();
  }
  if (const VisibleSet* cell = client_.holdings().cell_at(client_.eye())) cell_ = cell->region;
  if (traveller_.teleport_every_s > 0 &&
      seconds(now - asked_for_route_at_) >= traveller_.teleport_every_s)
    ask_for_route(now);
}

void SimulatedClient::leave() {
  if (!connection_) return;
  if (connection_->is_link_busy()) client_.blame_link();
  complete_tally();
  connection_.reset();
  chronicle_.close(has_failed() ? tally_.failures.begin()->first : "", last_step_);
  observer_.on_leaving(number_, tally_);
}

void SimulatedClient::complete_tally() {
  const LagMeter& lag = client_.lag();
  tally_.bytes = client_.bytes_received();
  tally_.texture_bytes = client_.texture_bytes();
  tally_.outages = client_.outages();
  tally_.capacity_bytes = connection_->capacity_bytes(joined_at_, last_step_);
  // To end in a trace's outage is lag like any other.
  if (!has_failed() && !is_trace_at_fault_) {
    if (client_.is_reconnecting()) {
      tally_.failures["the server was lost, and was not back by the end"] = 1;
    } else if (!client_.interruption().empty()) {
      tally_.failures[client_.interruption()] = 1;
    }
  }
  if (!is_answered_) tally_.longest_for_an_answer = last_step_ - joined_at_;
  tally_.lag_events = lag.events();
  tally_.lag = lag.times();
  tally_.time = lag.total_time();
  tally_.detail_pending = client_.detail_pending_time();
  tally_.instant_time = std::min(tally_.instant_time, tally_.time);
  if (const auto first_view = lag.time_to_first_view()) {
    tally_.first_wait = *first_view;
    tally_.first_views_ms.push_back(milliseconds(*first_view));
    return;
  }
  // It had nothing to draw from start to end, which must not pass for no lag.
  tally_.time = tally_.time_outside = tally_.lag.queueing = last_step_ - joined_at_;
  tally_.lag_events = 1;
  if (tally_.failures.empty()) {
    tally_.without_view = 1;
    tally_.first_views_ms.push_back(milliseconds(tally_.time));
  }
}

}  // namespace sightline
