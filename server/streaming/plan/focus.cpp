#include "server/streaming/plan/focus.h"

namespace sightline {
namespace {

Vec3 eye_after(const Motion& motion, double seconds) {
  const Vec3 way = motion.velocity * seconds;
  return motion.eye + way * std::min(1.0, policy::kLongestFocusM / glm::length(way));
}

Gaze with_room_to_turn(const Gaze& gaze) {
  return {gaze.heading, gaze.half_width + policy::kFocusRoomToTurn};
}

Box on_lattice(const Box& box) {
  return {glm::floor(2.0 * box.min) / 2.0, glm::ceil(2.0 * box.max) / 2.0};
}

}  // namespace

double Focus::finest_for(const Cut& cut, double wanted_radians) const {
  const bool is_over_a_scan = world_.scene().has_scan() && !cut.is_from_the_street;
  return wanted_radians * (is_over_a_scan ? policy::kFocusShareInTheAir : 1);
}

bool Focus::will_do(const Set& set, const Aim& aim) const {
  const Box& eyes = set.query.cut.focus.eyes;
  return set.wanted_radians == aim.cuts.radians() &&
         set.query.cut.aside_factor == aim.own.aside_factor && set.gaze().contains(aim.gaze) &&
         set.gaze().is_all_round() == with_room_to_turn(aim.gaze).is_all_round() &&
         (!set.is_moving || aim.motion.velocity != Vec3(0)) &&
         set.region().contains(aim.motion.eye) && eyes.contains(aim.motion.eye) &&
         eyes.contains(eye_after(aim.motion, policy::kFocusSeconds / 2));
}

void Focus::aim(const Aim& aim) {
  link_ = aim.link;
  // To begin again at every step would never finish one.
  if (next_ && next_->region().contains(aim.motion.eye) &&
      next_->gaze().contains({aim.gaze.heading, 0, 0}) &&
      (!next_->gaze().is_all_round() || with_room_to_turn(aim.gaze).is_all_round()))
    return;
  glimpsing_.reset();
  next_.reset();
  if (!shown_ || is_shown_stale_ || !will_do(*shown_, aim)) {
    share_ = std::min(policy::kFocusCoarsening * share_, policy::kFocusShare);
    next_ = {query_for(aim), aim.cuts.radians(), aim.motion.velocity != Vec3(0)};
    world_.scene().has_scan() ? begin_glimpse(aim.motion) : ask_for_next(nullptr);
  } else if (!shown_->is_final) {
    next_ = {shown_->query, shown_->wanted_radians, shown_->is_moving};
    ask_for_next(shown_->glimpse);
  }
}

Query Focus::query_for(const Aim& aim) const {
  const Motion& motion = aim.motion;
  const Ground ground = world_.snapshot->info().ground();
  const double height = std::max(motion.eye.z - ground.height_at(motion.eye), 0.0);
  Box eyes{motion.eye, motion.eye};
  eyes.add(eye_after(motion, policy::kFocusSeconds));
  eyes = on_lattice(eyes.grown(policy::kLeastFocusRoomM + policy::kFocusRoomEachHeight * height));
  // Beyond the eyes it is a little too coarse, which is far better than the cell's set.
  const double spare = policy::kLeastFocusSpareM + policy::kFocusSpareEachHeight * height +
                       glm::distance(motion.eye, eye_after(motion, 1));
  Box region = on_lattice(eyes.grown(spare));
  const auto [lowest, highest] =
      ground.range_over(plan(motion.is_flying ? Box{motion.eye, motion.eye} : region));
  region.min.z = std::max(region.min.z, snap(std::min(lowest, motion.eye.z - 0.01)));
  if (!motion.is_flying)
    region.max.z =
        std::min(region.max.z, snap(std::max(highest + kEyeHeightM, motion.eye.z) + 0.5));

  Query query{region, aim.cuts.cut_for(region)};
  // A region is taller than a cell, and may reach the street from far above it.
  query.cut.aside_factor = aim.own.aside_factor;
  if (!world_.scene().has_scan()) {
    query.cut.is_from_the_street = aim.own.is_from_the_street;
    query.cut.nearest_group_m = aim.own.nearest_group_m;
  }
  query.cut.focus = {finest_for(query.cut, aim.cuts.radians()), eyes, nullptr,
                     with_room_to_turn(aim.gaze)};
  return query;
}

void Focus::begin_glimpse(const Motion& motion) {
  const Vec3 last = eye_after(motion, policy::kFocusSeconds);
  const int steps = static_cast<int>(
      std::min<double>(std::ceil(glm::distance(motion.eye, last) / policy::kGlimpseStepM),
                       policy::kMostGlimpseSteps));
  std::vector eyes{motion.eye};
  for (int i = 1; i <= steps; ++i) eyes.push_back(glm::mix(motion.eye, last, 1.0 * i / steps));
  // An eye that sets off or stops begins afresh, so it does not matter how long it had stood.
  const bool goes_on = shown_ && shown_->is_moving == next_.value().is_moving;
  const auto work = [city = world_.snapshot, &maker = world_.pieces.maker(), eyes,
                     cut = next_.value().query.cut, gaze = next_->gaze(),
                     before = goes_on ? shown_->query.cut.focus
                                      : Cut::Focus()](const Checkpoint& checkpoint) {
    const auto read = [&](const IdSet& nodes) { return maker.shapes(*city, nodes, checkpoint); };
    return std::make_shared<const Glimpse>(city->scene(), cut, eyes, gaze, before, read,
                                           checkpoint);
  };
  glimpsing_.emplace(world_.workers, usage_, Urgency::kOptional, work, wake_);
}

void Focus::ask_for_next(std::shared_ptr<const Glimpse> glimpse) {
  Set& next = next_.value();
  next.glimpse = std::move(glimpse);
  choose_tolerance(next);
  next.ticket = std::make_unique<PvsService::Ticket>(world_.visibility, next.query,
                                                     Urgency::kOptional, wake_, usage_);
}

/// The finest that the budget allows, unless that would take long to send and a coarser would not.
void Focus::choose_tolerance(Set& set) const {
  Cut& cut = set.query.cut;
  const auto focus_at = [&](double radians) {
    cut.focus.tolerance_radians = radians;
    if (set.glimpse) cut.focus.open = set.glimpse->open_at(radians);
  };
  const auto nodes_at = [&](double radians) {
    focus_at(radians);
    IdSet nodes = world_.scene().nodes_of(cut);
    if (cut.aside_factor == 1)
      std::erase_if(nodes, [&](ObjectId id) { return !world_.scene()[id].dense; });
    return nodes;
  };
  const double coarsest = set.coarsest_radians();
  const double share = set.glimpse ? share_ / 2 : share_;
  double finest = finest_for(cut, set.wanted_radians);
  IdSet nodes = nodes_at(finest);
  while (finest < coarsest && ledger_.share_of_budget(nodes) > share)
    nodes = nodes_at(finest *= policy::kFocusCoarsening);

  const double affordable =
      link_ ? link_->bytes_per_s * policy::kFocusPatienceSeconds * policy::kScanCostEachByte
            : kInfinity;
  const bool is_here = shown_ && shown_->glimpse == set.glimpse &&
                       shown_->region() == set.region() && shown_->gaze() == set.gaze();
  const double limit = is_here ? shown_->query.cut.focus.tolerance_radians : coarsest;
  double radians = finest;
  for (auto lacking = static_cast<double>(ledger_.cost_lacking(nodes));
       lacking > affordable && 2 * radians < limit; radians *= 2) {
    const auto coarser = static_cast<double>(ledger_.cost_lacking(nodes_at(2 * radians)));
    if (coarser > std::exchange(lacking, coarser) / 2) break;
  }
  focus_at(radians);
  set.is_final = radians == finest;
}

void Focus::start_over() {
  glimpsing_.reset();
  next_.reset();
  is_shown_stale_ = true;
}

void Focus::end() {
  start_over();
  shown_.reset();
}

void Focus::forget(const IdSet& nodes) {
  const auto has_any = [&](const std::optional<Set>& set) {
    return set && set->transfer.ids && std::ranges::any_of(nodes, [&](ObjectId id) {
             return std::ranges::binary_search(*set->transfer.ids, id);
           });
  };
  if (has_any(shown_) || has_any(next_)) start_over();
}

void Focus::give_up_next() {
  Set& next = next_.value();
  share_ = std::max(share_, policy::kLeastFocusShare) / 2;
  next.transfer.abandon();
  next.is_final = share_ < policy::kLeastFocusShare ||
                  next.query.cut.focus.tolerance_radians >= next.coarsest_radians();
}

Focus::Set* Focus::next() {
  if (glimpsing_ && glimpsing_->is_ready()) {
    ask_for_next(glimpsing_->take());
    glimpsing_.reset();
  }
  if (next_ && next_->ticket && !next_->transfer.ids) next_->transfer.ids = next_->ticket->pvs();
  return next_ ? &*next_ : nullptr;
}

void Focus::show_next() {
  is_shown_stale_ = next_.value().ticket->is_stale();
  next_->ticket.reset();
  shown_ = std::exchange(next_, std::nullopt);
}

bool Focus::is_wanted_now(const Motion& motion) const {
  return !shown_ || !shown_->region().contains(motion.eye) ||
         !shown_->region().contains(eye_after(motion, 1));
}

}  // namespace sightline
