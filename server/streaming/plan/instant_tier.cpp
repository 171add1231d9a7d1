#include "server/streaming/plan/instant_tier.h"

#include <algorithm>

#include "common/codec/instant_changes.h"
#include "common/geometry/wall_set.h"

namespace sightline {

InstantTier::InstantTier(PvsService& service, const wire::Hello& hello, Usage usage,
                         std::function<void()> wake)
    : service_(service),
      usage_(std::move(usage)),
      wake_(std::move(wake)),
      names_walls_(hello.tolerance_radians() > 0 && hello.tolerance_radians() < kInfinity),
      sends_timings_(hello.wants_timings()) {}

void InstantTier::ask(const Neighbourhood& region, const Cut& cut, Urgency urgency,
                      double cell_size_m, Time now) {
  cut_ = cut;
  skipped_ += asked_ ? 1 : 0;
  asked_ = region;
  urgency_ = urgency;
  ticket_.reset();
  // From a region as wide as the cell, as much can be seen.
  if (!is_urgent() && (2 * region.epsilon_m >= cell_size_m || service_.sheds(usage_, now))) return;
  ticket_ = std::make_unique<PvsService::Ticket>(service_, Query{region, cut, names_walls_},
                                                 urgency, wake_, usage_);
}

void InstantTier::forget() {
  transfer_ = {};
  walls_.clear();
  if (ticket_ && !ticket_->is_waiting())
    ticket_ = std::make_unique<PvsService::Ticket>(service_, Query{*asked_, cut_, names_walls_},
                                                   urgency_, wake_, usage_);
}

Outgoing InstantTier::answer(const CoveringSets& covering_sets, const Ledger& ledger, Time now) {
  if (!asked_ || (ticket_ && !ticket_->pvs())) return std::nullopt;
  wire::ServerMessage message;
  wire::InstantSet& set = *message.mutable_instant_set();
  const Neighbourhood region = *std::exchange(asked_, std::nullopt);
  set.set_skipped(std::exchange(skipped_, 0));
  set.set_declined(!ticket_);
  if (!ticket_) return message.SerializeAsString();

  // Both tiers are conservative, so what either leaves out is hidden. The ε-set then needs no
  // node that the cells do not bring anyway.
  const IdSet& found = *ticket_->pvs();
  const auto first_wall = std::ranges::lower_bound(found, ObjectId{kFirstWallId});
  IdSet ids(found.begin(), first_wall);
  IdSet walls(first_wall, found.end());
  for (ObjectId& wall : walls) wall = ObjectId{index_of(wall) - kFirstWallId};
  // Walls are most of a set's bytes, and save nothing where no facade is held. An urgent set comes
  // before any facade, and may be the last that a standing eye asks for.
  std::erase_if(walls, [&](ObjectId wall) {
    return !is_urgent() && ledger.lods_of(ObjectId{index_of(wall) / kWallIdsEach}) <= bit_of(0);
  });
  const std::vector<const IdSet*> sets = covering_sets(region.bounds(), cut_);
  if (!sets.empty()) {
    std::erase_if(ids, [&](ObjectId id) {
      return std::ranges::none_of(
          sets, [&](const IdSet* cell) { return std::ranges::binary_search(*cell, id); });
    });
  }
  const auto is_no_larger = [&](const IdSet* cell) { return cell->size() <= ids.size(); };
  if (!is_urgent() && walls.empty() && !sets.empty() && std::ranges::all_of(sets, is_no_larger)) {
    ticket_.reset();
    set.set_declined(true);
    return message.SerializeAsString();
  }
  const NodesAndWalls last{transfer_.ids ? *transfer_.ids : IdSet(), std::move(walls_)};
  const auto changes = InstantChanges::between(last, {ids, std::move(walls)});
  set.set_changes(changes.encode());
  walls_ = changes.applied_to(last).walls;
  if (!cut_.anchor.empty() && std::exchange(within_, cut_.anchor) != cut_.anchor)
    *set.mutable_within() = to_wire(cut_.anchor);
  if (is_urgent() && sends_timings_) *set.mutable_timing() = to_wire(ticket_->timing(), now);
  ticket_.reset();
  answered_ = region;
  transfer_ = {std::make_shared<const IdSet>(std::move(ids))};
  // A query that was cut short may name much of the city, and nothing here has trimmed it.
  if (sets.empty() && !is_urgent()) transfer_.abandon();
  return message.SerializeAsString();
}

}  // namespace sightline
