#include "server/streaming/send/send_queue.h"

#include "common/codec/id_set_codec.h"

namespace sightline {

SendQueue::SendQueue(const World& world, Ledger& ledger, ViewPlan& plan, double tolerance_radians,
                     const Usage& usage, const Scheduler::Task& wake)
    : world_(world),
      ledger_(ledger),
      plan_(plan),
      needs_(world, ledger, usage, wake),
      evictor_(ledger, needs_),
      reader_(world.pieces, wake),
      details_(world, ledger, reader_),
      bases_(world, ledger, reader_, details_),
      textures_(world, ledger, needs_, wake) {
  set_tolerance(tolerance_radians);
}

void SendQueue::set_tolerance(double radians) {
  // At full detail it is not quite zero, so that what faces away is still left out.
  tolerance_ = std::max(radians, 1e-12);
  details_.set_tolerance(tolerance_);
  needs_.reconsider();
}

void SendQueue::resume() {
  evictor_.fit_budget(plan_.eye());
  details_.set_tolerance(tolerance_);
}

void SendQueue::follow_edit() {
  solids_.forget({});
  needs_.forget_sides();
}

/// Nothing may take the link from the eye's own view, even while that is still being computed.
Outgoing SendQueue::next_of_view(std::size_t bytes, Time now) {
  is_view_whole_ = has_put_off_detail_ = false;
  if (Outgoing message = release()) return message;
  if (!plan_.has_begun() || plan_.instant().is_awaited()) return std::nullopt;
  plan_.take_stock(now);
  Cell& own = plan_.cells().own();
  if (full_in_ != own.box()) full_in_.reset();

  if (plan_.instant().answered_region().bounds().overlaps(own.box())) {
    if (Outgoing message = deliver(plan_.instant().transfer(), bytes);
        message || bases_.awaits_disk())
      return message;
  }
  if (Cell* preview = plan_.preview()) {
    if (Outgoing message = announce(*preview, now)) return message;
    if (Outgoing message = complete(*preview, bytes); message || !preview->transfer().is_done())
      return message;
  }
  // A scan's is so much coarser than its cells that a thin link keeps the eye moving best with
  // that.
  if (world_.scene().has_scan() && plan_.cells().serves(plan_.eye()) && !plan_.motion().is_flying) {
    if (Outgoing message = deliver_reserve(bytes, now)) return message;
  }
  if (Outgoing message =
          solids_.next(world_.scene(), ledger_, plan_.eye(), plan_.solid_reach_m(), bytes))
    return message;
  const double scan_reach_m = std::min(
      policy::kScanSolidReachM + policy::kScanSolidSeconds * glm::length(plan_.motion().velocity),
      policy::kLeastSolidReachM / 2);
  if (Outgoing message = solids_.next_of_scan(*world_.snapshot, plan_.eye(), scan_reach_m))
    return message;
  if (Outgoing message = announce(own, now)) return message;
  Outgoing message = complete(own, bytes);
  is_view_whole_ = !message && own.transfer().is_done();
  return message;
}

Outgoing SendQueue::next_of_rest(std::size_t bytes, Time now, bool may_refine) {
  if (!is_view_whole_) return std::nullopt;
  CellTable& cells = plan_.cells();
  cells.end_preview();
  if (Outgoing message = plan_.withdraw_focus()) return message;
  for (Cell& cell : cells.planned()) {
    if (Outgoing message = announce(cell, now)) return message;
  }
  for (Cell& cell : cells.planned()) {
    if (full_in_) break;
    if (Outgoing message = complete(cell, bytes); message || bases_.awaits_disk()) return message;
  }
  const bool is_settled = cells.is_all_announced();
  Focus::Set* const focus = may_refine ? plan_.aimed_focus().next() : nullptr;
  const std::vector<const IdSet*> needed = plan_.needed_sets();
  if (is_settled) {
    if (Outgoing message = cells.release_retired(!plan_.awaits_reserve())) return message;
    evictor_.drop_removed(needed);
    if (Outgoing message = release()) return message;
  }
  has_put_off_detail_ = !may_refine;
  if (Outgoing message = may_refine ? deliver_reserve(bytes, now) : std::nullopt) return message;
  if (focus != nullptr && plan_.focus().next() == focus) {
    if (Outgoing status = report_pending(0)) return status;
    if (Outgoing message = deliver_focus(focus->transfer, bytes); message || bases_.awaits_disk())
      return message;
    if (Outgoing message = world_.scene().has_scan() ? std::nullopt : show_focus()) return message;
  }
  return may_refine ? refine(needed, bytes, is_settled ? plan_.position_number() : 0)
                    : std::nullopt;
}

Outgoing SendQueue::announce(Cell& cell, Time now) {
  const std::uint32_t before = cell.handle();
  Outgoing message = plan_.announce(cell, now);
  if (cell.handle() != before) details_.reconsider();
  return message;
}

/// Its bases, and then the end of the set that it replaces.
Outgoing SendQueue::complete(Cell& cell, std::size_t bytes) {
  Outgoing pieces = deliver(cell.transfer(), bytes);
  return pieces ? pieces : CellTable::complete(cell);
}

Outgoing SendQueue::deliver(Transfer& transfer, std::size_t bytes) {
  CellTable& cells = plan_.cells();
  const bool is_own = &transfer == &cells.own().transfer();
  const bool is_instant = &transfer == &plan_.instant().transfer();
  const bool is_preview = cells.preview() != nullptr && &transfer == &cells.preview()->transfer();
  // Before the first piece, or a client would fill its memory for nothing.
  if (transfer.ids && !transfer.unsent) {
    if (is_own) ledger_.require_fit(*transfer.ids);
    if (is_instant && (ledger_.share_of_budget(*transfer.ids) > 1 || plan_.is_heavy(*transfer.ids)))
      transfer.abandon();
  }
  Batch batch(bytes, ledger_);
  bases_.fill(
      batch, transfer, plan_.eye(),
      plan_.urgency(is_own || is_instant || is_preview ? Urgency::kNow : Urgency::kPrefetch));
  if (!batch.empty() || !transfer.ids || transfer.is_done() || bases_.awaits_disk())
    return message_of(std::move(batch));

  Outgoing message = make_room(transfer);
  if (message) {
    cells.recheck_all();
  } else if (is_instant || is_preview) {
    transfer.abandon();  // The cell's set will have to do.
  } else {
    full_in_ = cells.own().box();
  }
  return message;
}

/// It holds up nothing else while its sets are being computed, or its nodes read. It takes room
/// only from what nothing needs, and anything may take its own.
Outgoing SendQueue::deliver_reserve(std::size_t bytes, Time now) {
  bool is_held_up = false;
  for (Cell& cell : plan_.cells().reserve()) {
    // The nearest go first, but what the client has must still follow edits.
    if (cell.state() == CellState::kWanted &&
        (is_held_up = is_held_up || cell.computed_ids() == nullptr))
      continue;
    if (Outgoing message = announce(cell, now)) return message;
    Transfer& transfer = cell.transfer();
    if (cell.is_outdated) transfer.abandon();  // It may name what has been removed.
    if (!transfer.is_done()) {
      std::vector<const IdSet*> kept = plan_.needed_sets();
      plan_.cells().add_reserve_sets(kept);
      if (!evictor_.make_room_for_reserve(*transfer.ids, plan_.eye(), kept)) {
        transfer.abandon();
      }
      if (Outgoing message = release()) return message;
      Batch batch(bytes, ledger_);
      bases_.fill(batch, transfer, plan_.eye(), Urgency::kOptional);
      if (!batch.empty() || bases_.awaits_disk()) return message_of(std::move(batch));
      transfer.abandon();
    }
    if (Outgoing message = CellTable::complete(cell)) return message;
  }
  return std::nullopt;
}

/// Only the eye's own cell may take room from the others, so two sets can never evict each other in
/// turn.
Outgoing SendQueue::make_room(Transfer& transfer) {
  std::erase_if(*transfer.unsent, [&](ObjectId id) { return ledger_.holds(id); });
  const auto keeping = [&](Sets kept) {
    evictor_.make_room_for_bases(ledger_.cost_of(*transfer.unsent), plan_.eye(), kept);
    return release();
  };
  const std::vector<const IdSet*> kept = plan_.needed_sets();
  Outgoing message = keeping(kept);
  const Cell& own = plan_.cells().own();
  if (message || &transfer != &own.transfer()) return message;
  ledger_.require_fit(*transfer.ids);
  plan_.cells().end_preview();
  // The set that the client is drawing meanwhile is the last to give way.
  if (own.older_ids() != nullptr) message = keeping(Sets(kept).first(2));
  return message ? message : keeping(Sets(kept).first(1));
}

/// It may take room only from what no set needs.
Outgoing SendQueue::deliver_focus(Transfer& transfer, std::size_t bytes) {
  Batch batch(bytes, ledger_);
  bases_.fill(batch, transfer, plan_.eye(), Urgency::kOptional);
  if (!batch.empty() || !transfer.ids || transfer.is_done() || bases_.awaits_disk())
    return message_of(std::move(batch));
  if (Outgoing message = make_room(transfer)) {
    plan_.cells().recheck_all();
    return message;
  }
  plan_.focus().give_up_next();
  return std::nullopt;
}

/// A scan not before its textures, or it would flash in plain colours.
Outgoing SendQueue::show_focus() {
  Focus& focus = plan_.focus();
  const Focus::Set* next = focus.next();
  if (next == nullptr || !next->transfer.is_done()) return std::nullopt;
  if (world_.scene().has_scan() && sends_textures() &&
      (needs_.pending() > 0 ||
       (focus.is_wanted_now(plan_.motion()) ? textures_.lacks_any() : textures_.pending() > 0)))
    return std::nullopt;
  const double radians = next->query.cut.focus.tolerance_radians;
  Outgoing message = plan_.cells().announce_focus(
      next->region(), *next->transfer.ids,
      focus.shown() != nullptr ? focus.shown()->transfer.ids.get() : nullptr,
      next->is_final && radians > next->wanted_radians ? radians : 0);
  focus.show_next();
  return message;
}

Outgoing SendQueue::refine(Sets kept, std::size_t bytes, std::uint32_t settled_position) {
  const Box& eyes = plan_.eyes();
  const std::vector<const IdSet*> wanted = plan_.sets_to_refine();
  // A street has so few facades that it is not worth having them appear at each turn of the head.
  details_.look(plan_.motion().is_flying ? plan_.gaze() : Gaze());
  if (sends_textures()) needs_.look(plan_.lookahead());
  Batch batch(bytes, ledger_);
  const auto add = [&](const ReadyPiece& piece, ReadyPieces owner) {
    ledger_.add({piece.node, piece.cost, bit_of(piece.lod)});
    batch.add(piece, std::move(owner));
    if (piece.lod == kSkinLod) needs_.reconsider();
  };
  if (const auto [owner, piece] = std::exchange(first_in_line_, {}); owner && can_take(*piece)) {
    add(*piece, owner);
    return message_of(std::move(batch));
  }
  if (Outgoing message = make_room_to_refine(eyes, wanted, kept)) return message;
  if (details_.pending() == 0 && sends_textures()) {
    if (needs_.update(tolerance_)) textures_.plan(tolerance_, evictor_, eyes.centre(), kept);
    if (Outgoing message = release()) return message;
    if (details_.need_skins(needs_.skins())) return refine(kept, bytes, settled_position);
    if (Outgoing message = show_focus()) return message;
    // Before a level, or the client would take the first of many for the last.
    if (Outgoing status = report_pending(settled_position)) return status;
    if (Outgoing message = textures_.next(Batch(bytes, ledger_))) return message;
  }
  if (Outgoing message = details_.pending() == 0 ? show_focus() : std::nullopt) return message;
  for (const ReadyPiece* piece = nullptr;
       batch.has_room() && (piece = details_.best(eyes, wanted)) != nullptr && can_take(*piece);)
    add(*piece, details_.pop(true));
  return batch.empty() ? report_pending(settled_position) : message_of(std::move(batch));
}

bool SendQueue::can_take(const ReadyPiece& piece) const {
  const LodMask held = ledger_.lods_of(piece.node);
  return (held & bit_of(piece.parent)) != 0 && (held & bit_of(piece.lod)) == 0 &&
         piece.cost <= ledger_.free_bytes();
}

/// Passes over the best pieces until one fits, or room can be made for it.
Outgoing SendQueue::make_room_to_refine(const Box& eyes, Sets wanted, Sets kept) {
  const Vec3 eye = eyes.centre();
  double tried = -1;
  for (const ReadyPiece* piece = nullptr;
       (piece = details_.best(eyes, wanted)) != nullptr && !can_take(*piece);) {
    const ReadyPieces owner = details_.pop(false);
    const Object& node = world_.scene()[piece->node];
    const double limit =
        std::min(angular_error(base_error_m(node, ledger_.settings()), node.bounds, eye),
                 piece->gain.radians_from({eye, eye})) /
        policy::kClearGain;
    if (limit <= policy::kWorthAnotherTry * tried ||
        (ledger_.lods_of(piece->node) & bit_of(piece->parent)) == 0)
      continue;
    const bool is_first_try = std::exchange(tried, limit) < 0;
    evictor_.make_room_for_detail(piece->cost, eye, limit,
                                  is_first_try ? std::optional(kept) : std::nullopt);
    if (Outgoing message = release()) {
      first_in_line_ = {owner, piece};
      return message;
    }
  }
  return std::nullopt;
}

/// Tells the client, and the queues, of all that has been evicted.
Outgoing SendQueue::release() {
  Eviction evicted = evictor_.take();
  if (evicted.empty()) return std::nullopt;
  if (!evicted.nodes.empty() || !evicted.details.empty()) {
    solids_.forget(evicted.nodes);
    plan_.focus().forget(evicted.nodes);
    plan_.cells().forget_in_reserve(evicted.nodes);
    for (const ObjectId id : evicted.details) details_.watch(id);
    details_.start_over();
  }
  if (evicted.texture_room) needs_.reconsider();
  std::ranges::copy(evicted.textures, std::back_inserter(evicted.details));
  wire::ServerMessage message;
  wire::Release& release = *message.mutable_release();
  release.set_objects(encode_id_set(evicted.nodes));
  release.set_details(encode_id_set(evicted.details));
  if (evicted.texture_room) release.set_texture_room_bytes(*evicted.texture_room);
  return message.SerializeAsString();
}

/// After any piece, a client expects more.
Outgoing SendQueue::message_of(Batch batch) {
  expects_more_ = expects_more_ || !batch.empty();
  return std::move(batch).message();
}

Outgoing SendQueue::report_pending(std::uint32_t settled_position) {
  const std::size_t count = details_.pending() + (plan_.focus().next() != nullptr ? 1 : 0) +
                            (sends_textures() ? needs_.pending() + textures_.pending() : 0);
  const bool has_settled = count == 0 && settled_position != 0 &&
                           std::exchange(settled_position_, settled_position) != settled_position;
  if (std::exchange(expects_more_, count > 0) == (count > 0) && !has_settled) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_detail_status()->set_pending(static_cast<std::uint32_t>(count));
  if (has_settled) message.mutable_detail_status()->set_settled_position(settled_position);
  return message.SerializeAsString();
}

}  // namespace sightline
