#pragma once

#include "server/streaming/plan/view_plan.h"
#include "server/streaming/send/base_queue.h"
#include "server/streaming/send/solid_queue.h"
#include "server/streaming/send/texture_queue.h"

namespace sightline {

/// What goes next to one client. Nothing waits in it: each message is chosen from the plan when it
/// can be sent, so a turn or a jump overtakes all that has not left. The order is
///
///     the view   1. the bases of the ε-set, which is the least that makes a right picture
///                2. a preview, if there is one
///                3. solids, since the eye may be moving by now
///                4. the eye's cell, and its bases
///     the rest   5. the other cells, by the time it would take to reach them
///                6. finer pieces, so that a thin link shows plain buildings and no holes
///                7. textures
///
/// On a scan the nodes of the next Focus go before 6, and word of it after 7.
class SendQueue {
 public:
  /// `world`, `ledger` and `plan` must outlive this. `wake` is called when a read is done.
  SendQueue(const World& world, Ledger& ledger, ViewPlan& plan, double tolerance_radians,
            const Usage& usage, const Scheduler::Task& wake);

  /// As in Hello.
  void set_tolerance(double radians);
  /// The ledger has all of the client's Inventory.
  void resume();
  /// The world has a new snapshot.
  void follow_edit();

  // Each gives nothing if there is nothing, or if the next is being computed or read. A message is
  // of about `bytes`. They throw Error, for the user, if the view cannot fit the budget.

  Outgoing next_of_view(std::size_t bytes, Time now);
  /// Only after that has given nothing.
  Outgoing next_of_rest(std::size_t bytes, Time now, bool may_refine);

  /// Whether next_of_rest() has come to 6 and was not allowed to go on, since next_of_view().
  bool has_put_off_detail() const { return has_put_off_detail_; }

 private:
  Outgoing announce(Cell& cell, Time now);
  Outgoing complete(Cell& cell, std::size_t bytes);
  Outgoing deliver(Transfer& transfer, std::size_t bytes);
  Outgoing make_room(Transfer& transfer);
  Outgoing deliver_reserve(std::size_t bytes, Time now);
  Outgoing deliver_focus(Transfer& transfer, std::size_t bytes);
  Outgoing show_focus();
  Outgoing refine(Sets kept, std::size_t bytes, std::uint32_t settled_position);
  Outgoing make_room_to_refine(const Box& eyes, Sets wanted, Sets kept);
  bool can_take(const ReadyPiece& piece) const;
  bool sends_textures() const { return ledger_.settings().has_skins && world_.scene().has_skins(); }
  Outgoing release();
  Outgoing report_pending(std::uint32_t settled_position);
  Outgoing message_of(Batch batch);

  const World& world_;
  Ledger& ledger_;
  ViewPlan& plan_;
  double tolerance_ = 0;
  TextureNeeds needs_;
  Evictor evictor_;
  PieceStore::Reader reader_;
  DetailQueue details_;
  BaseQueue bases_;
  SolidQueue solids_;
  TextureQueue textures_;

  bool is_view_whole_ = false;
  bool has_put_off_detail_ = false;
  /// The budget has no room for more prefetch until the eye leaves this cell.
  std::optional<Viewcell> full_in_;
  /// Room has just been made for it, which what gave way must not take back.
  std::pair<ReadyPieces, const ReadyPiece*> first_in_line_;
  /// What the client believes: that detail is on its way, and which of its positions has all of it.
  bool expects_more_ = false;
  std::uint32_t settled_position_ = 0;
};

}  // namespace sightline
