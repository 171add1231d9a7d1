#pragma once

#include <optional>
#include <span>
#include <vector>

#include "proto/wire.h"
#include "server/streaming/client_memory.h"
#include "server/streaming/world.h"

namespace sightline {

/// A serialised wire::ServerMessage, if there is anything to say.
using Outgoing = std::optional<std::string>;

/// A set that the client has been told of, on its way there.
struct Consignment {
  /// Null until then.
  Pvs ids;
  /// What the client may still lack, nearest last; nothing until it has been worked out.
  std::optional<std::vector<ObjectId>> unsent;

  bool is_delivered() const { return unsent && unsent->empty(); }
};

/// Gets objects to one client: none twice, and never more than its budget.
class Courier {
 public:
  using Sets = std::span<const IdSet* const>;

  /// With a `tolerance_radians` of 0 the client gets full forms only. `wake` is called when what it
  /// waited for has been read.
  Courier(const World& world, std::uint64_t budget_bytes, double tolerance_radians,
          Scheduler::Task wake)
      : world_(world),
        reader_(world.objects, std::move(wake)),
        memory_(world.scene(), budget_bytes, tolerance_radians > 0),
        tolerance_(tolerance_radians) {}

  /// Takes over what a client kept from an earlier connection. False, with nothing changed, if that
  /// was of another city or cannot fit. Throws Error if the report is impossible.
  bool resume(const wire::Resume& report);

  /// The world has a new snapshot.
  void follow_edit(const IdSet& removed);

  /// Releases what edits have removed, apart from what is in the `kept` sets.
  Outgoing release_removed(Sets kept);

  /// The next objects of `consignment`, nearest to `eye` first. Nothing when they have all gone, or
  /// when the next does not fit or is being read.
  Outgoing send(Consignment& consignment, const Vec3& eye, std::size_t batch_bytes,
                Urgency urgency);

  /// Whether the last send() stopped at an object that is being read.
  bool awaits_disk() const { return awaits_disk_; }

  /// To make room for the rest of `consignment`, releases objects that are in none of the `kept`
  /// sets or, failing that, details. Nothing if there are none.
  Outgoing make_room(Consignment& consignment, const Vec3& eye, Sets kept);

  /// Whether `ids` could ever be held at once. The second throws Error, for the user, if not.
  bool could_fit(const IdSet& ids) const { return memory_.cost_of(ids) <= memory_.budget_bytes(); }
  void require_fit(const IdSet& ids) const;

  /// The next step towards full detail on those objects of `wanted` that are near enough to need
  /// it: the worst first, and at the cost of less needed detail if the budget is full.
  Outgoing refine(const Vec3& eye, Sets wanted, std::size_t batch_bytes);

  /// The eye has moved, or the sets have changed.
  void reconsider_detail() { to_refine_.reset(); }

 private:
  Form first_form(ObjectId id) const;
  const Encoded* next_of(std::span<const ObjectId> queue, bool is_detail, std::size_t batch_bytes,
                         Urgency urgency);
  double error_of(ObjectId id, const Vec3& eye) const;
  Outgoing report_pending(std::size_t count);

  const World& world_;
  ObjectStore::Reader reader_;
  bool awaits_disk_ = false;
  ClientMemory memory_;
  double tolerance_;
  /// By edits, and still with the client.
  std::vector<ObjectId> removed_;
  /// Worst last; nothing until it has been worked out.
  std::optional<std::vector<ObjectId>> to_refine_;
  /// Whether the client believes that detail is on its way.
  bool expects_detail_ = false;
};

}  // namespace sightline
