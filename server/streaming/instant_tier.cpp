#include "server/streaming/instant_tier.h"

#include <algorithm>

#include "common/codec/id_set_codec.h"

namespace sightline {

void InstantTier::ask(const Neighbourhood& region, Urgency urgency, Time now) {
  asked_ = region;
  urgency_ = urgency;
  ticket_.reset();
  if (!is_urgent() && service_.sheds(account_, now)) return;
  ticket_ = std::make_unique<PvsService::Ticket>(service_, region, urgency, wake_, account_);
}

void InstantTier::forget() {
  consignment_ = {};
  if (ticket_ && !ticket_->is_waiting())
    ticket_ = std::make_unique<PvsService::Ticket>(service_, *asked_, urgency_, wake_, account_);
}

Outgoing InstantTier::answer(const CoveringSets& covering_sets, Time now) {
  if (!asked_ || (ticket_ && !ticket_->pvs())) return std::nullopt;
  wire::ServerMessage message;
  wire::InstantSet& set = *message.mutable_instant_set();
  const Neighbourhood region = *std::exchange(asked_, std::nullopt);
  *set.mutable_region() = to_wire(region);
  set.set_declined(!ticket_);
  if (!ticket_) return message.SerializeAsString();

  // Both tiers are conservative, so what either leaves out is hidden. The ε-set then needs no
  // object that the cells do not bring anyway.
  IdSet ids = *ticket_->pvs();
  const std::vector<const IdSet*> sets = covering_sets(region.bounds());
  if (!sets.empty()) {
    std::erase_if(ids, [&](ObjectId id) {
      return std::ranges::none_of(
          sets, [&](const IdSet* cell) { return std::ranges::binary_search(*cell, id); });
    });
  }
  set.set_difference(
      encode_id_set(consignment_.ids ? symmetric_difference(ids, *consignment_.ids) : ids));
  if (is_urgent()) *set.mutable_timing() = to_wire(ticket_->timing(), now);
  ticket_.reset();
  answered_ = region;
  consignment_ = {std::make_shared<const IdSet>(std::move(ids))};
  // A query that was cut short may name much of the city, and nothing here has trimmed it.
  if (sets.empty() && !is_urgent()) consignment_.unsent.emplace();
  return message.SerializeAsString();
}

}  // namespace sightline
