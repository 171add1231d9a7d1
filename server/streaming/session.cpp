#include "server/streaming/session.h"

#include <algorithm>
#include <utility>

#include "common/error.h"
#include "common/statistics.h"
#include "server/streaming/greeting.h"

namespace sightline {
namespace {

/// Coarser than this, a city is hardly to be recognised.
constexpr double kCoarsestRadians = 64 * kPixelRadians;

bool is_near_a_bridge(const Snapshot& city, const Vec3& eye) {
  constexpr double kNearM = 8;
  return city.tours().landscape().deck_at(eye, kNearM).value_or(-kInfinity) + kNearM > eye.z;
}

Gaze gaze_of(const wire::Position& position) {
  if (!position.has_gaze()) return {};
  const Gaze gaze{position.gaze().heading_radians(), position.gaze().half_width_radians()};
  if (!std::isfinite(gaze.heading) || !(gaze.half_width > 0))
    throw Error("a gaze needs a finite heading and a positive width");
  return gaze;
}

}  // namespace

Session::Session(const World& world, std::function<void()> wake)
    : world_(world),
      wake_(std::move(wake)),
      instant_(world.visibility, account_, wake_),
      guide_(world, account_, wake_),
      places_(world, account_, wake_) {}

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
    motion_.is_near_a_bridge = is_near_a_bridge(*world_.snapshot, motion_.eye);
    gaze_ = gaze_of(position);
    if (!gaze_.is_all_round()) motion_.course.emplace(motion_.eye, motion_.velocity);
    position_number_ = position.number();
    adapt(now);
    replan(now);
  }
  if (message.has_ack()) {
    window_.on_acknowledged(message.ack().bytes_received(), now);
    const bool has_calmed = is_throttled_ && urgency_of_jump(now) == Urgency::kNow;
    if (!cells_.planned().empty() && (adapt(now) || has_calmed)) replan(now);
  }
  if (message.has_tour_request()) guide_.ask(message.tour_request());
  if (message.has_question()) places_.ask(message.question());
}

void Session::greet(const wire::Hello& hello) {
  check_hello(hello);
  sender_.emplace(world_, hello, wake_, account_);
  planner_.emplace(hello.cell_size_m(), hello.speed_m_per_s(), world_.snapshot->info().ground(),
                   sender_->dialect() != Dialect::kWhole);
  if (has_pieces(sender_->dialect()) && !world_.scene().groups().empty())
    tolerance_ = wanted_tolerance_ = std::max(hello.detail_tolerance_radians(), 0.0);
  instant_.names_walls = has_pieces(sender_->dialect()) && hello.detail_tolerance_radians() > 0;
  cells_.takes_short_forms = places_.takes_short_forms = hello.takes_short_forms();
  cells_.skips_timings = hello.skips_timings();
  sends_heartbeats_ = hello.wants_heartbeats();
  takes_places_ = hello.takes_places();
  owes_welcome_ = true;
  owes_accuracy_ = world_.pixel_error.has_value();

  has_dictionary_ = hello.resume().dictionary_digest() == world_.pieces.dictionary_digest();
  is_resumed_ = hello.has_resume() && sender_->resume(hello.resume());
  if (!is_resumed_) return;
  for (const std::uint32_t handle : hello.resume().cell_handles()) cells_.inherit(handle);
}

void Session::ask_instant(const Neighbourhood& region, Time now) {
  if (!world_.offers_instant) throw Error("this server does not offer instant sets");
  // A region may be centred ahead of the eye, in another cell. It is the eye's that counts, unless
  // the eye is jumping, and has yet to say so.
  constexpr double kUnreportedM = 5;
  const bool is_here =
      !cells_.planned().empty() && region.bounds().distance_to(motion_.eye) <= kUnreportedM;
  const Vec3 eye = is_here ? motion_.eye : region.centre;
  const Viewcell cell =
      planner_->cell_at({eye, {}, motion_.is_flying, is_near_a_bridge(*world_.snapshot, eye)});
  // In a crowd, someone has most likely been in that cell already.
  const bool is_optional = cells_.serves(eye) || world_.visibility.is_pressed;
  instant_.ask(region, cut_for(tolerance_, cell),
               is_optional ? Urgency::kOptional : urgency_of_jump(now), cell.size().x, now);
}

Urgency Session::urgency_of_jump(Time now) {
  is_throttled_ = !jumps_.take(1, now);
  return is_throttled_ ? Urgency::kThrottled : Urgency::kNow;
}

void Session::refresh(const IdSet& removed, Time now) {
  if (!has_greeted()) return;
  sender_->follow_edit(removed);
  owes_accuracy_ = world_.pixel_error.has_value();
  if (revision_ != world_.snapshot->revision()) instant_.forget();
  cells_.drop_answered_tickets();
  if (!cells_.planned().empty()) replan(now);
}

bool Session::adapt(Time now) {
  // A client that numbers its positions waits at each, so a guess could only cost it bytes.
  std::optional<LinkEstimate> link = window_.link();
  if (!link && position_number_ == 0) link = window_.first_guess();
  return planner_->adapt(
      motion_,
      {link, ratio(world_.clients, world_.workers.workers()), world_.visibility.is_swamped(now)},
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
  const auto lacks_many = [](const Transfer& set) {
    return set.unsent && set.unsent->size() > kManyObjects;
  };
  return lacks_many(instant_.transfer()) ||
         (!cells_.planned().empty() && lacks_many(cells_.planned().front().transfer()));
}

/// Groups hide far less than their houses do. To bring them close to a walker who allows more error
/// would cost more bytes, so only a preview or a tight budget does that.
Cut Session::cut_for(double tolerance_radians, const Viewcell& cell) const {
  constexpr double kAsAtOnePixelM = 2500;
  Cut cut = Cut::for_cell(cell, tolerance_radians, world_.snapshot->info().ground());
  if (cut.is_from_the_street && tolerance_radians > kPixelRadians &&
      tolerance_radians == wanted_tolerance_)
    cut.nearest_group_m = kAsAtOnePixelM;
  return cut;
}

void Session::ask_for(Cell& cell, Urgency urgency) {
  cell.ticket = std::make_unique<PvsService::Ticket>(
      world_.visibility, Query{cell.box(), cell.cut()}, urgency, wake_, account_);
}

void Session::replan(Time now) {
  std::vector<Viewcell> boxes = planner_->plan(motion_);
  is_prefetch_postponed_ = lacks_much();
  boxes.resize(is_prefetch_postponed_ ? 1 : std::min(boxes.size(), affordable_cells()));
  const bool has_crossed = cells_.plan(boxes, std::bind_front(&Session::cut_for, this, tolerance_));
  // A crowd's cells are so large that few are about to be left.
  const Urgency prefetch = planner_->is_crowded() ? Urgency::kOptional : Urgency::kPrefetch;
  for (Cell& cell : cells_.planned()) {
    if (!cell.ticket) ask_for(cell, Urgency::kThrottled);
    const bool is_own = &cell == &cells_.own();
    if (is_own && has_crossed && cell.ticket->is_waiting()) urgency_of_jump(now);
    if (!is_throttled_) cell.ticket->hurry(is_own ? Urgency::kNow : prefetch);
  }
  is_full_ = is_full_ && !has_crossed;
}

/// Whether to wait for all of it would hold up the first picture, and a coarser set would not.
bool Session::is_heavy(const IdSet& ids) const {
  constexpr std::uint64_t kHeavyCost = 6'000'000;  // About 200,000 triangles, or 250 kB to send.
  return tolerance_ > 0 && sender_->cost_lacking(ids) > kHeavyCost;
}

/// A view that does not fit the budget is made coarser, for as long as that is needed.
void Session::fit_cut_to_budget(Time now) {
  while (tolerance_ > 0 && cells_.own().computed_ids() != nullptr &&
         std::exchange(weighed_, cells_.own().ticket->pvs()) != cells_.own().ticket->pvs()) {
    const double share = sender_->share_of_budget(*weighed_);
    const bool has_moved = std::exchange(weighed_box_, cells_.own().box()) != cells_.own().box();
    if (share > 0.8 && tolerance_ < kCoarsestRadians) {
      tolerance_ = std::clamp(2 * tolerance_, kPixelRadians, kCoarsestRadians);
    } else if (share < 0.25 && tolerance_ > wanted_tolerance_ && has_moved) {
      tolerance_ = std::max(tolerance_ / 2, wanted_tolerance_);
    } else {
      return;
    }
    replan(now);
  }
}

Outgoing Session::next_message(Time now, bool may_refine) {
  has_put_off_detail_ = false;
  Outgoing message = window_.has_room_for_reply() ? reply(now) : std::nullopt;
  if (!message && window_.is_open()) message = stream(now, may_refine);
  if (!message && window_.is_open()) message = places_.map_part();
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
  if (!has_greeted()) return std::nullopt;
  wire::ServerMessage message;
  const bool is_edited =
      std::exchange(revision_, world_.snapshot->revision()) != world_.snapshot->revision();
  if (std::exchange(owes_welcome_, false)) {
    wire::Welcome& welcome = *message.mutable_welcome() = welcome_to(world_, sender_->dialect());
    welcome.set_cell_size_m(planner_->cell_size_m());
    welcome.set_is_resumed(is_resumed_);
    if (takes_places_) offer_places(world_, welcome);
    if (has_dictionary_) welcome.clear_dictionary();
    if (sends_heartbeats_)
      welcome.set_heartbeat_ms(
          static_cast<std::uint32_t>(std::ceil(milliseconds(world_.heartbeat))));
    return message.SerializeAsString();
  }
  if (is_edited) {
    *message.mutable_scene_changed() = scene_changed(*world_.snapshot, sender_->dialect());
    return message.SerializeAsString();
  }
  if (std::exchange(owes_accuracy_, false)) {
    message.mutable_accuracy()->set_pixel_error(world_.pixel_error.value_or(0));
    return message.SerializeAsString();
  }
  if (Outgoing tour = guide_.answer()) return tour;
  if (Outgoing answer = places_.answer()) return answer;
  return instant_.answer(std::bind_front(&CellTable::covering_sets, &cells_), now);
}

Outgoing Session::stream(Time now, bool may_refine) {
  // Nothing may take the link from the eye's own view, even while that is still being computed.
  if (cells_.planned().empty() || instant_.is_awaited()) return std::nullopt;
  if (const IdSet* ids = cells_.own().computed_ids()) set_bytes_ = ids->size() * sizeof(ObjectId);
  if (cells_.planned().size() > affordable_cells() || is_prefetch_postponed_ != lacks_much())
    replan(now);
  fit_cut_to_budget(now);
  if (Outgoing message = stream_own_view(now);
      message || sender_->awaits_disk() || !cells_.own().transfer().is_done())
    return message;
  cells_.end_preview();
  if (Outgoing part = places_.map_part()) return part;

  for (Cell& cell : cells_.planned()) {
    if (Outgoing message = announce(cell, now)) return message;
  }
  for (Cell& cell : cells_.planned()) {
    if (is_full_) break;
    if (Outgoing message = complete(cell); message || sender_->awaits_disk()) return message;
  }
  const bool is_settled = cells_.is_all_announced();
  const std::vector<const IdSet*> needed = needed_sets();
  if (is_settled) {
    if (Outgoing message = cells_.release_retired()) return message;
    if (Outgoing message = sender_->release_removed(needed)) return message;
  }
  has_put_off_detail_ = !may_refine;
  return may_refine ? refine(needed, is_settled) : std::nullopt;
}

Outgoing Session::refine(Sets needed, bool is_settled) {
  const std::uint32_t settled = is_settled ? position_number_ : 0;
  if (!has_pieces(sender_->dialect()))
    return sender_->refine({motion_.eye, motion_.eye}, needed, needed, batch_bytes(), settled);
  // Large cells mean a crowd or a fast eye. Pieces are then chosen for more eyes, and less often.
  const Box reach = motion_.course ? motion_.course->bounds()
                                   : reach_of(motion_.eye, motion_.velocity, motion_.is_flying);
  const double spare_m = std::clamp((planner_->cell_size_m() - 10) / 8, 0.0, 20.0);
  const Vec3 spare{spare_m, spare_m, motion_.is_flying ? spare_m : spare_m / 10};
  if (!eyes_.contains(reach.min) || !eyes_.contains(reach.max))
    eyes_ = {reach.min - spare, reach.max + spare};
  if (sender_->sends_textures()) sender_->look(lookahead());
  // What shows only from a cell that the eye is not about to reach can wait.
  const double lead_m = 10 + 3 * glm::length(motion_.velocity);
  return sender_->refine(eyes_, cells_.planned_sets(motion_.eye, lead_m), needed, batch_bytes(),
                         settled);
}

/// A texture that is late is only a blur, so they are sent for the way ahead, and not all round.
Lookahead Session::lookahead() const {
  constexpr double kLeadSeconds = 1.5;
  constexpr int kSteps = 3;
  const Box eyes = motion_.course ? motion_.course->bounds() : eyes_;
  Lookahead lookahead{eyes, motion_.course, gaze_, {}, instant_.transfer().ids};
  // A slow walker's course sees far less than its cells, but no other client shares the answer.
  const bool is_course_enough = motion_.course && !planner_->is_crowded() &&
                                eyes.contains(motion_.eye + motion_.velocity * kLeadSeconds);
  for (const Cell& cell : cells_.planned()) {
    const Viewcell& box = cell.box();
    bool is_on_the_way = &cell == &cells_.planned().front();
    for (int i = 0; i <= kSteps; ++i)
      is_on_the_way |= box.contains(motion_.eye + motion_.velocity * (kLeadSeconds * i / kSteps));
    if (is_course_enough && box.overlaps(eyes)) {
      const Viewcell part{glm::max(box.min, glm::floor(2.0 * eyes.min) / 2.0),
                          glm::min(box.max, glm::ceil(2.0 * eyes.max) / 2.0)};
      if (glm::all(glm::lessThan(part.min, part.max)))
        lookahead.cells.push_back({part, cell.cut(), true});
    } else if (is_on_the_way) {
      lookahead.cells.push_back({box, cell.cut(), true});
    }
  }
  return lookahead;
}

Outgoing Session::stream_own_view(Time now) {
  if (instant_.answered_region().bounds().overlaps(cells_.own().box())) {
    if (Outgoing message = deliver(instant_.transfer()); message || sender_->awaits_disk())
      return message;
  }
  if (needs_preview()) {
    Cell& preview = *cells_.preview();
    if (Outgoing message = announce(preview, now)) return message;
    if (Outgoing message = complete(preview); message || !preview.transfer().is_done())
      return message;
  }
  // The eye may be moving by now, and must not pass through walls. The reach is the minimap's.
  const double reach_m =
      planner_->is_crowded() ? 100 : std::clamp(2.5 * planner_->cell_size_m(), 100.0, 250.0);
  if (Outgoing message = sender_->send_solids(motion_.eye, reach_m, batch_bytes())) return message;
  if (Outgoing message = announce(cells_.own(), now)) return message;
  return complete(cells_.own());
}

/// Begins one if the eye has nothing to draw, and lacks much of its set. One that is heavy itself
/// makes way for a coarser.
bool Session::needs_preview() {
  for (;;) {
    const Cell* preview = cells_.preview();
    const Cell& finest = preview != nullptr ? *preview : cells_.own();
    const double coarser =
        std::max(finest.cut().tolerance_radians, kPixelRadians) * (preview != nullptr ? 2 : 4);
    if (finest.computed_ids() == nullptr || finest.transfer().unsent ||
        coarser > kCoarsestRadians || cells_.serves(motion_.eye) ||
        !is_heavy(*finest.computed_ids()))
      return preview != nullptr;
    ask_for(cells_.begin_preview(cut_for(coarser, finest.box())),
            is_throttled_ ? Urgency::kThrottled : Urgency::kNow);
  }
}

Outgoing Session::announce(Cell& cell, Time now) {
  const std::uint32_t before = cell.handle();
  Outgoing message = cells_.announce(cell, wanted_tolerance_, affordable_cells(), now);
  if (cell.handle() != before) sender_->reconsider();
  // A set that edits overtook is better than none, but the right one must follow.
  if (cell.computed_ids() != nullptr && cell.computed_ids() == cell.transfer().ids.get() &&
      cell.ticket->is_stale() && !cell.is_preview())
    ask_for(cell, &cell == &cells_.own() && !is_throttled_ ? Urgency::kNow : Urgency::kPrefetch);
  return message;
}

/// Its nodes, and then the end of the set that it replaces.
Outgoing Session::complete(Cell& cell) {
  Outgoing pieces = deliver(cell.transfer());
  return pieces ? pieces : CellTable::complete(cell);
}

std::vector<const IdSet*> Session::needed_sets() const {
  std::vector<const IdSet*> sets = cells_.planned_sets(motion_.eye, kInfinity);
  if (const Pvs& instant = instant_.transfer().ids) sets.push_back(instant.get());
  return sets;
}

/// When the budget is full, nodes that no planned cell needs go first, and then refinements. Only
/// the eye's own cell may then take room from the others, so two sets can never evict each other in
/// turn.
Outgoing Session::deliver(Transfer& transfer) {
  const bool is_own = &transfer == &cells_.own().transfer();
  const bool is_instant = &transfer == &instant_.transfer();
  const bool is_preview = cells_.preview() != nullptr && &transfer == &cells_.preview()->transfer();
  // Before the first piece, or a client would fill its memory for nothing.
  if (transfer.ids && !transfer.unsent) {
    if (is_own) sender_->require_fit(*transfer.ids);
    if (is_instant && (sender_->share_of_budget(*transfer.ids) > 1 || is_heavy(*transfer.ids)))
      transfer.abandon();
  }
  const Urgency urgency = is_own || is_instant || is_preview ? Urgency::kNow : Urgency::kPrefetch;
  Outgoing message = sender_->send(transfer, motion_.eye, batch_bytes(),
                                   is_throttled_ ? Urgency::kThrottled : urgency);
  if (message || !transfer.ids || transfer.is_done() || sender_->awaits_disk()) return message;

  const std::vector<const IdSet*> kept = needed_sets();
  message = sender_->make_room(transfer, motion_.eye, kept);
  if (!message && is_own) {
    sender_->require_fit(*transfer.ids);
    cells_.end_preview();
    // The set that the client is drawing meanwhile is the last to give way.
    for (std::size_t count = cells_.own().older_ids() != nullptr ? 2 : 1; count > 0 && !message;
         --count)
      message = sender_->make_room(transfer, motion_.eye, std::span(kept).first(count));
  }

  if (message) {
    cells_.recheck_all();
  } else if (is_instant || is_preview) {
    transfer.abandon();  // The cell's set will have to do.
  } else {
    is_full_ = true;
  }
  return message;
}

}  // namespace sightline
