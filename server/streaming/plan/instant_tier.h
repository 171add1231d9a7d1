#pragma once

#include <memory>

#include "proto/wire.h"
#include "server/streaming/budget/ledger.h"
#include "server/streaming/outgoing.h"
#include "server/streaming/plan/transfer.h"

namespace sightline {

/// The sets of cells that together cover a box, at a cut; none if some of it is not covered yet.
using CoveringSets = std::function<std::vector<const IdSet*>(const Box&, const Cut&)>;

/// One client's ε-sets: at most one being computed, and the last that it was sent.
class InstantTier {
 public:
  InstantTier(PvsService& service, const wire::Hello& hello, Usage usage,
              std::function<void()> wake);

  /// Replaces any request that is still waiting. An optional one is declined if the server is busy,
  /// or it would save nothing over the cell's set; any other is for a client that has no complete
  /// set for the place.
  void ask(const Neighbourhood& region, const Cut& cut, Urgency urgency, double cell_size_m,
           Time now);

  /// After an edit: no answer so far holds, whether it has been sent or not.
  void forget();

  /// Whether the client's first picture waits on the answer.
  bool is_awaited() const { return ticket_ && is_urgent(); }

  /// The answer, once it is ready.
  Outgoing answer(const CoveringSets& covering_sets, const Ledger& ledger, Time now);

  /// The nodes of the last answer.
  Transfer& transfer() { return transfer_; }
  const Transfer& transfer() const { return transfer_; }
  const Neighbourhood& answered_region() const { return answered_; }

 private:
  bool is_urgent() const { return urgency_ != Urgency::kOptional; }

  PvsService& service_;
  Usage usage_;
  std::function<void()> wake_;
  /// Only to a client that gets facades in pieces.
  bool names_walls_;
  bool sends_timings_;
  std::optional<Neighbourhood> asked_;
  /// Requests that it has replaced.
  std::uint32_t skipped_ = 0;
  Cut cut_;
  std::unique_ptr<PvsService::Ticket> ticket_;  // Null if the request is declined.
  Urgency urgency_ = Urgency::kOptional;
  Neighbourhood answered_;
  Transfer transfer_;
  /// Of the last answer.
  IdSet walls_;
  Box within_;
};

}  // namespace sightline
