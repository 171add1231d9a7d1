#include "server/streaming/session.h"

#include <algorithm>
#include <utility>

#include "common/codec/id_set_codec.h"
#include "common/error.h"
#include "common/statistics.h"

namespace sightline {

Session::Session(const World& world, std::function<void()> wake)
    : world_(world),
      wake_(std::move(wake)),
      instant_(world.visibility, account_, wake_),
      guide_(world, account_, wake_) {}

void Session::receive(const wire::ClientMessage& message, Time now) {
  if (message.kind_case() == wire::ClientMessage::KIND_NOT_SET)
    throw Error("a message is of no known kind");
  if (message.has_edit() || (message.has_editor_hello() && has_greeted()))
    throw Error("edits need a connection that begins with EditorHello");
  if (message.has_hello() == has_greeted()) throw Error("Hello must come first, and only once");

  if (message.has_hello()) greet(message.hello());
  if (message.has_instant_request()) ask_instant(from_wire(message.instant_request()), now);
  if (message.has_position()) {
    const wire::Position& position = message.position();
    motion_ = {from_wire(position.eye(), "the position"),
               from_wire(position.velocity_m_per_s(), "the velocity"), position.is_flying()};
    adapt(now);
    replan(now);
  }
  if (message.has_ack()) {
    window_.on_acknowledged(message.ack().bytes_received(), now);
    const bool has_calmed = is_restless_ && urgency_of_jump(now) == Urgency::kNow;
    if (!cells_.empty() && (adapt(now) || has_calmed)) replan(now);
  }
  if (message.has_tour_request()) guide_.ask(message.tour_request());
}

void Session::greet(const wire::Hello& hello) {
  if (hello.version() == 0)
    throw Error("Hello has no version; this server speaks {}", kProtocolVersion);
  const double size = hello.cell_size_m();
  if (size != 0 && !(size >= kMinCellSizeM && size <= kMaxCellSizeM)) {
    throw Error("cell size {} is out of range; choose from {} to {} m", size, kMinCellSizeM,
                kMaxCellSizeM);
  }
  if (!in_range({hello.speed_m_per_s(), hello.detail_tolerance_radians(), 0}))
    throw Error("the speed and the detail tolerance must be finite");
  planner_.emplace(size, hello.speed_m_per_s(), world_.snapshot->info().ground(),
                   hello.detail_tolerance_radians() > 0);
  courier_.emplace(world_, hello.memory_budget_bytes(), hello.detail_tolerance_radians(), wake_);
  sends_heartbeats_ = hello.wants_heartbeats();
  owes_welcome_ = true;
  owes_accuracy_ = world_.pixel_error.has_value();

  constexpr int kMaxHandles = 1024;
  if (hello.resume().cell_handles_size() > kMaxHandles)
    throw Error("Resume has over {} cell handles", kMaxHandles);
  is_resumed_ = hello.has_resume() && courier_->resume(hello.resume());
  if (!is_resumed_) return;
  for (const std::uint32_t handle : hello.resume().cell_handles()) {
    retired_.push_back({.handle = handle});
    last_handle_ = std::max(last_handle_, handle);
  }
}

void Session::ask_instant(const Neighbourhood& region, Time now) {
  if (!world_.offers_instant) throw Error("this server does not offer instant sets");
  const auto serves = [&](const Cell& cell) {
    return cell.consignment.is_delivered() && cell.box.contains(region.centre);
  };
  const bool is_served =
      std::ranges::any_of(cells_, serves) || std::ranges::any_of(retired_, serves);
  instant_.ask(region, is_served ? Urgency::kOptional : urgency_of_jump(now), now);
}

Urgency Session::urgency_of_jump(Time now) {
  is_restless_ = !jumps_.take(1, now);
  return is_restless_ ? Urgency::kRestless : Urgency::kNow;
}

void Session::refresh(const IdSet& removed, Time now) {
  if (!has_greeted()) return;
  courier_->follow_edit(removed);
  owes_accuracy_ = world_.pixel_error.has_value();
  if (revision_ != world_.snapshot->revision()) instant_.forget();
  for (auto* list : {&cells_, &retired_}) {
    for (Cell& cell : *list) {
      if (cell.ticket && !cell.ticket->is_waiting()) cell.ticket.reset();
    }
  }
  if (!cells_.empty()) replan(now);
}

bool Session::adapt(Time now) {
  return planner_->adapt(motion_,
                         {window_.link(), ratio(world_.clients, world_.workers.workers()),
                          world_.visibility.load(now)},
                         now);
}

/// How many sets fit in this client's share of the server's memory. Only where each is much of a
/// large city is that fewer than it would like.
std::size_t Session::affordable_cells() const {
  constexpr std::size_t kLeastBytes = 4'000'000;
  constexpr std::size_t kCellsAtACorner = 4;
  const std::size_t share = world_.set_bytes / std::max<std::size_t>(world_.clients, 1);
  return std::max(std::max(share, kLeastBytes) / std::max<std::size_t>(set_bytes_, 1),
                  kCellsAtACorner);
}

/// Whether the eye's own view will take many seconds to send. To compute others meanwhile would
/// only slow it down.
bool Session::lacks_much() const {
  constexpr std::size_t kManyObjects = 50'000;
  const auto lacks_many = [](const Consignment& set) {
    return set.unsent && set.unsent->size() > kManyObjects;
  };
  return lacks_many(instant_.consignment()) ||
         (!cells_.empty() && lacks_many(cells_.front().consignment));
}

std::unique_ptr<PvsService::Ticket> Session::ticket_for(const Viewcell& box, Urgency urgency) {
  return std::make_unique<PvsService::Ticket>(world_.visibility, box, urgency, wake_, account_);
}

/// A step into a neighbour keeps four or six of the nine cells, and adds five or three.
void Session::replan(Time now) {
  std::vector<Viewcell> planned = planner_->plan(motion_);
  is_prefetch_postponed_ = lacks_much();
  planned.resize(is_prefetch_postponed_ ? 1 : std::min(planned.size(), affordable_cells()));
  const bool has_crossed = cells_.empty() || cells_.front().box != planned.front();
  const std::ptrdiff_t long_retired = std::ssize(retired_);
  std::ranges::move(std::exchange(cells_, {}), std::back_inserter(retired_));
  for (const Viewcell& box : planned) {
    const auto known = std::ranges::find(retired_, box, &Cell::box);
    const bool was_retired = known < retired_.begin() + long_retired;
    Cell& cell =
        cells_.emplace_back(known == retired_.end() ? Cell{box} : std::exchange(*known, {}));
    if (was_retired) cell.consignment.unsent.reset();  // Its objects may have been dropped since.
    if (has_crossed && !cell.consignment.is_delivered())
      cell.consignment.unsent.reset();  // To be sorted anew.
    if (!cell.ticket) cell.ticket = ticket_for(box, Urgency::kRestless);
    const bool is_own = cells_.size() == 1;
    if (is_own && has_crossed && cell.ticket->is_waiting()) urgency_of_jump(now);
    if (!is_restless_) cell.ticket->hurry(is_own ? Urgency::kNow : Urgency::kPrefetch);
  }
  std::erase_if(retired_, [](const Cell& cell) { return cell.handle == 0; });
  is_full_ = is_full_ && !has_crossed;
  courier_->reconsider_detail();
}

std::vector<const IdSet*> Session::covering_sets(const Box& box) const {
  // Planned cells do not overlap, so they cover the box if their shares of it add up.
  const Box solid = box.grown(1e-3);
  const auto volume = [](const Vec3& size) { return size.x * size.y * size.z; };
  double uncovered = volume(solid.size());
  std::vector<const IdSet*> sets;
  for (const Cell& cell : cells_) {
    if (cell.ids() == nullptr || cell.ticket->is_stale() || !cell.box.overlaps(solid)) continue;
    uncovered -= volume(glm::min(cell.box.max, solid.max) - glm::max(cell.box.min, solid.min));
    sets.push_back(cell.ids());
  }
  return uncovered < 1e-10 ? sets : std::vector<const IdSet*>{};
}

Outgoing Session::next_message(Time now) {
  Outgoing message = window_.has_room_for_reply() ? reply(now) : std::nullopt;
  if (!message && window_.is_open()) message = stream(now);
  if (message) window_.on_sent(kFrameHeaderBytes + message->size(), now);
  return message;
}

Outgoing Session::heartbeat() {
  if (!sends_heartbeats_ || owes_welcome_) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_heartbeat();
  window_.on_sent_untimed(kFrameHeaderBytes + message.ByteSizeLong());
  return message.SerializeAsString();
}

Outgoing Session::reply(Time now) {
  wire::ServerMessage message;
  const bool is_edited =
      std::exchange(revision_, world_.snapshot->revision()) != world_.snapshot->revision();
  if (std::exchange(owes_welcome_, false)) {
    *message.mutable_welcome() = welcome();
    return message.SerializeAsString();
  }
  if (is_edited) {
    *message.mutable_scene_changed()->mutable_revision() = revision();
    message.mutable_scene_changed()->set_object_count(
        static_cast<std::uint32_t>(world_.scene().objects().size()));
    return message.SerializeAsString();
  }
  if (std::exchange(owes_accuracy_, false)) {
    message.mutable_accuracy()->set_pixel_error(world_.pixel_error.value_or(0));
    return message.SerializeAsString();
  }
  if (Outgoing tour = guide_.answer()) return tour;
  return instant_.answer([this](const Box& box) { return covering_sets(box); }, now);
}

wire::Welcome Session::welcome() const {
  const Path& start = world_.snapshot->first_step();
  const Vec3 ahead = start[start.size() > 1 ? 1 : 0] - start.front();
  wire::Welcome welcome;
  welcome.set_version(kProtocolVersion);
  welcome.set_object_count(static_cast<std::uint32_t>(world_.scene().objects().size()));
  *welcome.mutable_scene_bounds() = to_wire(world_.scene().bounds());
  welcome.set_cell_size_m(planner_->cell_size_m());
  *welcome.mutable_start() = to_wire(start.front());
  welcome.set_start_heading_radians(std::atan2(ahead.y, ahead.x));
  welcome.set_culling(world_.culling);
  welcome.set_attribution(world_.snapshot->info().attribution);
  welcome.set_offers_instant(world_.offers_instant);
  *welcome.mutable_revision() = revision();
  welcome.set_is_resumed(is_resumed_);
  if (sends_heartbeats_)
    welcome.set_heartbeat_ms(static_cast<std::uint32_t>(std::ceil(milliseconds(world_.heartbeat))));
  return welcome;
}

wire::Revision Session::revision() const {
  wire::Revision revision;
  revision.set_number(world_.snapshot->revision());
  revision.set_digest(static_cast<std::uint64_t>(world_.snapshot->history().back()));
  return revision;
}

Outgoing Session::stream(Time now) {
  // Nothing may take the link from the eye's own view, even while that is still being computed.
  if (cells_.empty() || instant_.is_awaited()) return std::nullopt;
  const auto stops_at = [&](const Outgoing& message) { return message || courier_->awaits_disk(); };
  if (const IdSet* ids = cells_.front().ids()) set_bytes_ = ids->size() * sizeof(ObjectId);
  if (cells_.size() > affordable_cells() || is_prefetch_postponed_ != lacks_much()) replan(now);
  if (instant_.answered_region().bounds().overlaps(cells_.front().box)) {
    if (Outgoing message = deliver(instant_.consignment()); stops_at(message)) return message;
  }
  Cell& own = cells_.front();
  if (own.handle == 0 && own.ids() == nullptr) return std::nullopt;
  if (Outgoing message = announce(own, now)) return message;
  if (Outgoing message = complete(own); stops_at(message)) return message;

  for (Cell& cell : cells_) {
    if (Outgoing message = announce(cell, now)) return message;
  }
  for (Cell& cell : cells_) {
    if (is_full_) break;
    if (Outgoing message = complete(cell); stops_at(message)) return message;
  }
  const bool is_settled =
      std::ranges::all_of(cells_, [](const Cell& cell) { return cell.handle != 0; });
  if (is_settled && !retired_.empty()) return retire(retired_.size());
  const std::vector<const IdSet*> planned = planned_sets();
  if (Outgoing message = is_settled ? courier_->release_removed(planned) : std::nullopt)
    return message;
  return courier_->refine(motion_.eye, planned, batch_bytes());
}

/// Its objects, and then the end of the set that it replaces.
Outgoing Session::complete(Cell& cell) {
  Outgoing objects = deliver(cell.consignment);
  if (objects || cell.superseded == 0 || !cell.consignment.is_delivered()) return objects;
  cell.superseded_ids.reset();
  wire::ServerMessage message;
  message.mutable_release()->add_cell_handles(std::exchange(cell.superseded, 0));
  return message.SerializeAsString();
}

Outgoing Session::retire(std::size_t count) {
  wire::ServerMessage message;
  for (const Cell& cell : std::span(retired_).first(count)) {
    message.mutable_release()->add_cell_handles(cell.handle);
    if (cell.superseded != 0) message.mutable_release()->add_cell_handles(cell.superseded);
  }
  retired_.erase(retired_.begin(), retired_.begin() + static_cast<std::ptrdiff_t>(count));
  return message.SerializeAsString();
}

/// Sends the set as its difference from that of the adjoining cell that is most like it.
Outgoing Session::announce(Cell& cell, Time now) {
  if (cell.ids() == nullptr || cell.superseded != 0) return std::nullopt;
  if (cell.ids() == cell.consignment.ids.get() ||
      (cell.handle != 0 && *cell.ids() == *cell.consignment.ids)) {
    cell.consignment.ids = cell.ticket->pvs();  // So that they need not be compared again.
    renew_if_stale(cell);
    return std::nullopt;
  }
  // A client that never stays long enough for the rest must still forget its old sets. After a
  // resume there is more patience, as the server cannot tell which of them the client is drawing.
  constexpr std::size_t kMaxRetired = 24;
  const bool has_resumed_sets = !retired_.empty() && !retired_.front().consignment.ids;
  const std::size_t most = std::min(kMaxRetired, affordable_cells());
  if (retired_.size() > (has_resumed_sets ? 8 * kMaxRetired : most))
    return retire(retired_.size() - most / 2);

  wire::ServerMessage message;
  wire::CellSet& set = *message.mutable_cell_set();
  IdSet shortest = *cell.ids();
  for (const Cell& base : cells_) {
    if (base.handle == 0 || !base.box.overlaps(cell.box)) continue;
    IdSet difference = symmetric_difference(*cell.ids(), *base.consignment.ids);
    if (difference.size() >= shortest.size()) continue;
    shortest = std::move(difference);
    set.set_base_handle(base.handle);
  }
  cell.superseded = std::exchange(cell.handle, ++last_handle_);
  cell.superseded_ids = std::exchange(cell.consignment, {cell.ticket->pvs()}).ids;
  courier_->reconsider_detail();
  set.set_handle(cell.handle);
  set.set_difference(encode_id_set(shortest));
  *set.mutable_cell() = to_wire(cell.box);
  *set.mutable_timing() = to_wire(cell.ticket->timing(), now);
  set.set_compute_us(static_cast<std::uint32_t>(1000 * milliseconds(cell.ticket->compute_time())));
  renew_if_stale(cell);
  return message.SerializeAsString();
}

void Session::renew_if_stale(Cell& cell) {
  if (!cell.ticket->is_stale()) return;
  const bool is_urgent = &cell == &cells_.front() && !is_restless_;
  cell.ticket = ticket_for(cell.box, is_urgent ? Urgency::kNow : Urgency::kPrefetch);
}

/// First the set of the eye's cell, and then any that it supersedes.
std::vector<const IdSet*> Session::planned_sets() const {
  std::vector<const IdSet*> sets;
  for (const Cell& cell : cells_) {
    if (cell.handle != 0) sets.push_back(cell.consignment.ids.get());
    if (cell.superseded_ids) sets.push_back(cell.superseded_ids.get());
    if (cell.ids() != nullptr && cell.ids() != cell.consignment.ids.get())
      sets.push_back(cell.ids());
  }
  if (const Pvs& instant = instant_.consignment().ids) sets.push_back(instant.get());
  return sets;
}

/// When the budget is full, objects that no planned cell needs go first, and then detail. Only the
/// eye's own cell may then take room from the others, so two sets can never evict each other in
/// turn.
Outgoing Session::deliver(Consignment& consignment) {
  const bool is_own = &consignment == &cells_.front().consignment;
  const bool is_instant = &consignment == &instant_.consignment();
  // Before the first object, or a client would fill its memory for nothing.
  if (consignment.ids && !consignment.unsent) {
    if (is_own) courier_->require_fit(*consignment.ids);
    if (is_instant && !courier_->could_fit(*consignment.ids)) consignment.unsent.emplace();
  }
  const Urgency urgency = is_own || is_instant ? Urgency::kNow : Urgency::kPrefetch;
  Outgoing message = courier_->send(consignment, motion_.eye, batch_bytes(),
                                    is_restless_ ? Urgency::kRestless : urgency);
  if (message || !consignment.ids || consignment.is_delivered() || courier_->awaits_disk())
    return message;

  const std::vector<const IdSet*> kept = planned_sets();
  message = courier_->make_room(consignment, motion_.eye, kept);
  if (!message && is_own) {
    courier_->require_fit(*consignment.ids);
    // The set that the client is drawing meanwhile is the last to give way.
    for (std::size_t count = cells_.front().superseded_ids ? 2 : 1; count > 0 && !message; --count)
      message = courier_->make_room(consignment, motion_.eye, std::span(kept).first(count));
  }

  if (message) {
    for (auto* list : {&cells_, &retired_}) {
      for (Cell& cell : *list) cell.consignment.unsent.reset();
    }
  } else if (is_instant) {
    consignment.unsent->clear();  // The cell's set will have to do.
  } else {
    is_full_ = true;
  }
  return message;
}

}  // namespace sightline
