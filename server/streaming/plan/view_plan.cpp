#include "server/streaming/plan/view_plan.h"

#include "common/statistics.h"

namespace sightline {
namespace {

Gaze gaze_of(const wire::Position& position) {
  if (!position.has_gaze()) return {};
  Gaze gaze{position.gaze().heading_radians(), position.gaze().half_width_radians()};
  if (position.gaze().dip_radians() > 0)
    gaze.dip = std::min<double>(position.gaze().dip_radians(), gaze.dip);
  if (!std::isfinite(gaze.heading) || !(gaze.half_width > 0))
    throw Error("a gaze needs a finite heading and a positive width");
  return gaze;
}

}  // namespace

ViewPlan::ViewPlan(const World& world, const wire::Hello& hello, const Ledger& ledger, Usage usage,
                   std::function<void()> wake)
    : world_(world),
      ledger_(ledger),
      usage_(std::move(usage)),
      wake_(std::move(wake)),
      planner_(hello.cell_size_m(), hello.speed_m_per_s(), world.snapshot->info().ground(),
               ledger.settings().begins_in_full),
      cut_(*world.snapshot, hello.tolerance_radians()),
      cells_(hello.wants_timings()),
      instant_(world.visibility, hello, usage_, wake_),
      focus_(world, ledger, usage_, wake_),
      has_had_view_(hello.has_resume()),
      is_resumed_(hello.has_resume()) {}

void ViewPlan::move(const wire::Position& position, const std::optional<LinkEstimate>& link,
                    Time now) {
  motion_ = {from_wire(position.eye(), "the position"),
             from_wire(position.velocity_m_per_s(), "the velocity"), position.is_flying()};
  motion_.is_near_a_bridge = is_near_a_bridge(motion_.eye);
  gaze_ = gaze_of(position);
  if (!gaze_.is_all_round()) cut_.leave_detail_to_a_focus();
  if (promises_course(gaze_, motion_.velocity, motion_.is_flying))
    motion_.course.emplace(motion_.eye, motion_.velocity);
  position_number_ = position.number();
  adapt(link, now);
  replan(now);
}

void ViewPlan::follow_link(const std::optional<LinkEstimate>& link, Time now) {
  if (!has_begun()) return;
  const bool was_throttled = is_throttled_;
  if (was_throttled) count_jump(now);
  if (adapt(link, now) || is_throttled_ != was_throttled) replan(now);
}

void ViewPlan::set_tolerance(double radians, Time now) {
  cut_.set_wanted(radians);
  if (has_begun()) replan(now);
}

void ViewPlan::ask_instant(const Neighbourhood& region, Time now) {
  if (!world_.offers_instant) throw Error("this server does not offer instant sets");
  // A region may be centred ahead of the eye, in another cell. It is the eye's that counts.
  const bool is_here = has_begun() && region.bounds().distance_to(eye()) <= policy::kUnreportedM;
  const Vec3 from = is_here ? eye() : region.centre;
  const Viewcell cell = planner_.cell_at({from, {}, motion_.is_flying, is_near_a_bridge(from)});
  // In a crowd, someone has most likely been in that cell already.
  const bool is_optional = cells_.serves(from) || world_.visibility.is_pressed;
  if (!is_optional) count_jump(now);
  // A focus is drawn in place of any such set.
  instant_.ask(region, cut_.cut_for(cell),
               is_optional ? Urgency::kOptional : urgency(Urgency::kNow),
               has_focus() ? 0 : cell.size().x, now);
}

void ViewPlan::refresh(bool is_edited, Time now) {
  if (is_edited) cells_.outdate();
  if (is_edited) instant_.forget();
  if (is_edited) focus_.start_over();
  cells_.drop_answered_tickets();
  if (has_begun()) replan(now);
}

void ViewPlan::take_stock(Time now) {
  if (const IdSet* ids = cells_.own().computed_ids()) set_bytes_ = ids->size() * sizeof(ObjectId);
  if (cells_.planned().size() > affordable_cells() || is_prefetch_postponed_ != lacks_much())
    replan(now);
  while (cut_.fit_to_budget(cells_.own(), ledger_)) replan(now);
}

bool ViewPlan::adapt(const std::optional<LinkEstimate>& link, Time now) {
  link_ = link;
  // To change the size for the link before then would only put off the first view.
  has_had_view_ = has_had_view_ || cells_.serves(eye());
  return planner_.adapt(
      motion_,
      {has_had_view_ ? link : std::nullopt, ratio(world_.clients, world_.workers.workers()),
       world_.visibility.is_swamped(now), is_resumed_,
       world_.scene().has_scan() && cut_.radians() > 0},
      now);
}

void ViewPlan::replan(Time now) {
  std::vector<Viewcell> boxes = planner_.plan(motion_);
  is_prefetch_postponed_ = lacks_much();
  boxes.resize(is_prefetch_postponed_ ? 1 : std::min(boxes.size(), affordable_cells()));
  std::vector<Viewcell> reserve = is_prefetch_postponed_ || is_throttled_
                                      ? std::vector<Viewcell>()
                                      : planner_.reserve(motion_, plan(world_.scene().bounds()),
                                                         world_.snapshot->tours().landscape());
  std::erase_if(reserve, [&](const Viewcell& box) { return std::ranges::count(boxes, box) > 0; });
  reserve.resize(
      std::min(reserve.size(), (affordable_cells() - boxes.size()) / policy::kReserveSetFactor));
  const bool has_crossed = cells_.plan(boxes, reserve, cut_);
  // A crowd's cells are so large that few are about to be left.
  const Urgency prefetch = planner_.is_crowded() ? Urgency::kOptional : Urgency::kPrefetch;
  for (Cell& cell : cells_.planned()) {
    if (!cell.ticket) ask_for(cell, Urgency::kThrottled);
    const bool is_own = &cell == &cells_.own();
    if (is_own && has_crossed && cell.ticket->is_waiting()) count_jump(now);
    cell.ticket->hurry(urgency(is_own ? Urgency::kNow : prefetch));
  }
  for (Cell& cell : cells_.reserve()) {
    if (!cell.ticket) ask_for(cell, Urgency::kOptional);
  }
}

void ViewPlan::count_jump(Time now) {
  is_throttled_ = !jumps_.take(1, now);
}

void ViewPlan::ask_for(Cell& cell, Urgency urgency) {
  cell.ticket = std::make_unique<PvsService::Ticket>(
      world_.visibility, Query{cell.box(), cell.cut()}, urgency, wake_, usage_);
}

bool ViewPlan::is_near_a_bridge(const Vec3& eye) const {
  const auto deck = world_.snapshot->tours().landscape().deck_at(eye, policy::kNearBridgeM);
  return deck && *deck + policy::kNearBridgeM > eye.z;
}

/// How many sets fit in this client's share of the server's memory. Only where each is much of a
/// large city is that fewer than it would like.
std::size_t ViewPlan::affordable_cells() const {
  const std::size_t share = std::max(world_.set_bytes / std::max<std::size_t>(world_.clients, 1),
                                     policy::kLeastSetBytesEach);
  return std::max(share / std::max<std::size_t>(set_bytes_, 1), policy::kLeastCells);
}

bool ViewPlan::lacks_much() const {
  const auto lacks_many = [](const Transfer& set) {
    return set.unsent && set.unsent->size() > policy::kManyLackingNodes;
  };
  return lacks_many(instant_.transfer()) ||
         (has_begun() && lacks_many(cells_.planned().front().transfer()));
}

bool ViewPlan::has_focus() const {
  return has_begun() && cut_.radians() > 0 &&
         (world_.scene().has_scan() || cells_.planned().front().cut().aside_factor > 1);
}

Focus& ViewPlan::aimed_focus() {
  if (has_focus()) focus_.aim({motion_, gaze_, cut_, cells_.own().cut(), link_});
  return focus_;
}

Outgoing ViewPlan::withdraw_focus() {
  if (has_focus()) return std::nullopt;
  focus_.end();
  return cells_.withdraw_focus();
}

void ViewPlan::add_focus_sets(std::vector<const IdSet*>& sets) const {
  if (!has_focus()) return;
  for (const Focus::Set* set : {focus_.shown(), focus_.newest()}) {
    if (set != nullptr && set->transfer.ids) sets.push_back(set->transfer.ids.get());
  }
}

bool ViewPlan::is_heavy(const IdSet& ids) const {
  return cut_.radians() > 0 && ledger_.cost_lacking(ids) > policy::kHeavyCost;
}

/// One that is heavy itself makes way for a coarser.
Cell* ViewPlan::preview() {
  // Its nodes are a part of the reserve, so it costs next to nothing.
  if (const Cell& own = cells_.own(); world_.scene().has_scan() && own.cut().is_from_the_street &&
                                      own.state() == CellState::kWanted &&
                                      cells_.preview() == nullptr && !cells_.serves(eye()))
    ask_for(cells_.begin_preview(cut_.stopgap_for(own.box())), urgency(Urgency::kNow));
  for (;;) {
    Cell* const preview = cells_.preview();
    const Cell& finest = preview != nullptr ? *preview : cells_.own();
    const double coarser =
        std::max(finest.cut().tolerance_radians, kPixelRadians) *
        (preview != nullptr || finest.cut().aside_factor > 1 ? 2 : policy::kPreviewFactor);
    if (finest.computed_ids() == nullptr || finest.transfer().unsent ||
        std::max(coarser, 2 * finest.cut().aside_factor * finest.cut().tolerance_radians) >
            policy::kCoarsestRadians ||
        cells_.serves(eye()) || !is_heavy(*finest.computed_ids()))
      return preview;
    ask_for(cells_.begin_preview(cut_.cut_at(coarser, finest.box())), urgency(Urgency::kNow));
  }
}

bool ViewPlan::awaits_reserve() const {
  return (is_resumed_ && !link_) || !std::ranges::all_of(cells_.reserve(), &Cell::is_drawable);
}

Outgoing ViewPlan::announce(Cell& cell, Time now) {
  Outgoing message = cells_.announce(cell, cut_.wanted_radians(), affordable_cells(), now);
  // A set that edits overtook is better than none, but the right one must follow.
  if (cell.computed_ids() != nullptr && cell.computed_ids() == cell.transfer().ids.get() &&
      cell.ticket->is_stale() && cell.role() != Cell::Role::kPreview)
    ask_for(cell, &cell == &cells_.own() && !is_throttled_ ? Urgency::kNow : Urgency::kPrefetch);
  return message;
}

std::vector<const IdSet*> ViewPlan::needed_sets() const {
  std::vector<const IdSet*> sets = cells_.planned_sets(eye(), kInfinity);
  if (const Pvs& instant = instant_.transfer().ids) sets.push_back(instant.get());
  add_focus_sets(sets);
  return sets;
}

std::vector<const IdSet*> ViewPlan::sets_to_refine() const {
  std::vector<const IdSet*> sets = cells_.planned_sets(
      eye(), policy::kDetailLeadM + policy::kDetailLeadSeconds * glm::length(motion_.velocity));
  add_focus_sets(sets);
  return sets;
}

const Box& ViewPlan::eyes() {
  const Box reach = motion_.course ? motion_.course->bounds()
                                   : reach_of(eye(), motion_.velocity, motion_.is_flying);
  const double spare_m =
      std::clamp((cell_size_m() - policy::kCellSizesM.front()) * policy::kSpareShareOfCell, 0.0,
                 policy::kMostSpareM);
  const Vec3 spare = spare_m * Vec3{1, 1, motion_.is_flying ? 1 : policy::kSpareClimbOnFoot};
  if (!eyes_.contains(reach.min) || !eyes_.contains(reach.max))
    eyes_ = {reach.min - spare, reach.max + spare};
  return eyes_;
}

Lookahead ViewPlan::lookahead() const {
  const Vec3 lead = motion_.velocity * policy::kTextureLeadSeconds;
  const Box eyes = motion_.course ? motion_.course->bounds() : eyes_;
  Lookahead lookahead{eyes, motion_.course, gaze_, {}, instant_.transfer().ids};
  if (motion_.is_flying && !gaze_.is_all_round())
    lookahead.course.emplace(eye(), motion_.velocity, kLeastReachM);
  lookahead.onward_m = std::max(policy::kTextureAheadM,
                                policy::kTextureAheadSeconds * glm::length(motion_.velocity));
  // A slow walker's course sees far less than its cells, but no other client shares the answer.
  const bool is_course_enough =
      motion_.course && !planner_.is_crowded() && eyes.contains(eye() + lead);
  for (const Cell& cell : cells_.planned()) {
    const Viewcell& box = cell.box();
    bool is_on_the_way = &cell == &cells_.planned().front();
    for (int i = 0; i <= policy::kTextureLeadSteps; ++i)
      is_on_the_way |= box.contains(eye() + lead * (1.0 * i / policy::kTextureLeadSteps));
    if (is_course_enough && box.overlaps(eyes)) {
      const Viewcell part{glm::max(box.min, glm::floor(2.0 * eyes.min) / 2.0),
                          glm::min(box.max, glm::ceil(2.0 * eyes.max) / 2.0)};
      if (glm::all(glm::lessThan(part.min, part.max)))
        lookahead.cells.push_back({part, cell.cut(), true});
    } else if (is_on_the_way) {
      lookahead.cells.push_back({box, cell.cut(), true});
    }
  }
  if (const Focus::Set* focus = has_focus() ? focus_.chosen() : nullptr) {
    lookahead.cells.push_back({focus->region(), focus->query.cut, true});
    lookahead.glimpse = focus->glimpse;
  }
  return lookahead;
}

double ViewPlan::solid_reach_m() const {
  return std::clamp(planner_.is_crowded() ? 0 : policy::kSolidReachCells * cell_size_m(),
                    policy::kLeastSolidReachM, policy::kMostSolidReachM);
}

}  // namespace sightline
