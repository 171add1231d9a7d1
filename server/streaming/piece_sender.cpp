#include "server/streaming/piece_sender.h"

#include <bit>
#include <numeric>

#include "common/codec/id_set_codec.h"
#include "common/error.h"
#include "common/statistics.h"

namespace sightline {
namespace {

/// The pieces of one message.
class Batch {
 public:
  explicit Batch(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// A few bytes can unpack to a great many, and a client limits that too.
  bool has_room() const { return bytes_ < most_bytes_ && cost_ < 16'000'000; }

  void add(const ReadyPiece& piece, ReadyPieces owner) {
    bytes_ += piece.bytes.size() + 2;
    cost_ += piece.cost;
    __builtin_prefetch(piece.bytes.data());
    pieces_.push_back(&piece);
    owners_.push_back(std::move(owner));
  }

  Outgoing message(Dialect dialect) const { return pieces_message(pieces_, dialect); }

 private:
  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::uint64_t cost_ = 0;
  std::vector<const ReadyPiece*> pieces_;
  std::vector<ReadyPieces> owners_;
};

std::vector<Refinements::Entry> refinements_in(const wire::Resume& report, const IdSet& refined,
                                               const Scene& scene, Dialect dialect) {
  const bool is_listed = has_pieces(dialect);
  if (is_listed && (std::cmp_not_equal(report.detail_rungs_size(), refined.size()) ||
                    std::cmp_not_equal(report.detail_bytes_size(), refined.size())))
    throw Error("Resume does not give the rungs and the bytes of each of its details");
  std::vector<Refinements::Entry> entries;
  for (int i = 0; i < std::ssize(refined); ++i) {
    constexpr std::uint32_t kMostBytes = 1 << 30;
    entries.push_back(
        {refined[i],
         is_listed ? std::min(report.detail_bytes(i), kMostBytes)
                   : static_cast<std::uint32_t>(base_cost(scene[refined[i]], Dialect::kWhole)),
         is_listed ? report.detail_rungs(i) : bit_of(1)});
  }
  return entries;
}

/// At full detail it is not quite zero, so that what faces away is still left out.
double tolerance_of(const wire::Hello& hello) {
  return std::max(hello.detail_tolerance_radians(), 1e-12);
}

}  // namespace

PieceSender::PieceSender(const World& world, const wire::Hello& hello, const Scheduler::Task& wake,
                         const Account& account)
    : world_(world),
      dialect_(dialect_of(hello, world.scene())),
      reader_(world.pieces, wake),
      memory_(world.scene(), hello.memory_budget_bytes(), dialect_),
      refiner_(world, memory_, reader_, dialect_, tolerance_of(hello)) {
  if (dialect_ == Dialect::kTextured)
    textures_ = std::make_unique<TextureSender>(world, memory_, tolerance_of(hello),
                                                hello.takes_short_forms(), wake, account);
}

bool PieceSender::resume(const wire::Resume& report) {
  const Snapshot& city = *world_.snapshot;
  const bool takes_pieces = has_pieces(dialect_);
  const std::uint64_t number = report.revision().number();
  if (number >= city.history().size() ||
      city.history()[number] !=
          Digest{report.revision().digest() ^ (takes_pieces ? city.ladder() : 0)})
    return false;

  NodeCounts counts{city.node_counts().objects, takes_pieces ? city.node_counts().groups : 0};
  const IdSet nodes = decode_node_set(report.objects(), counts);
  counts.textures = textures_ ? kMaxTextureCount : 0;
  const auto refinements =
      refinements_in(report, decode_node_set(report.details(), counts), city.scene(), dialect_);
  std::uint64_t cost = memory_.cost_of(nodes);
  for (const Refinements::Entry& entry : refinements) {
    if (is_texture(entry.node)) {
      if (entry.rungs < 2 || entry.cost == 0) throw Error("Resume has a texture with no level");
    } else if (!std::ranges::binary_search(nodes, entry.node) ||
               base_error_m(city.scene()[entry.node], dialect_) == 0) {
      throw Error("Resume has the detail of object {}, but no coarse form", index_of(entry.node));
    }
    cost += entry.cost;
  }
  if (cost > memory_.free_bytes()) return false;
  for (const ObjectId id : nodes) hold(id);
  for (const Refinements::Entry& entry : refinements)
    is_texture(entry.node) ? textures_->hold(entry) : memory_.add(entry);
  return true;
}

void PieceSender::hold(ObjectId id) {
  memory_.add(id);
  refiner_.watch(id);
  if (world_.scene()[id].is_removed) removed_.push_back(id);
}

void PieceSender::follow_edit(const IdSet& removed) {
  memory_.follow(world_.scene());
  solids_.forget({});
  if (textures_) textures_->forget_sides();
  std::ranges::copy_if(removed, std::back_inserter(removed_),
                       [&](ObjectId id) { return memory_.holds(id); });
}

Outgoing PieceSender::release(const IdSet& nodes, IdSet refined, const IdSet& textures) {
  if (nodes.empty() && refined.empty() && textures.empty()) return std::nullopt;
  if (!nodes.empty() || !refined.empty()) {
    solids_.forget(nodes);
    for (const ObjectId id : refined) refiner_.watch(id);
    refiner_.start_over();
  }
  refined.insert(refined.end(), textures.begin(), textures.end());
  wire::ServerMessage message;
  message.mutable_release()->set_objects(encode_id_set(nodes));
  message.mutable_release()->set_details(encode_id_set(refined));
  return message.SerializeAsString();
}

Outgoing PieceSender::release_removed(Sets kept) {
  IdBitmap dropped;
  std::erase_if(removed_, [&](ObjectId id) {
    if (is_in_any(kept, id)) return false;
    if (memory_.holds(id)) dropped.insert(id);
    return true;
  });
  const IdSet ids = dropped.sorted();
  memory_.drop(ids);
  return release(ids, {});
}

/// From the end of `queue`: a few milliseconds of work.
void PieceSender::fetch_bases(std::span<const ObjectId> queue, Urgency urgency) {
  constexpr std::uint64_t kCostEachRead = 1'000'000;
  std::vector<LadderPart> parts;
  std::uint64_t cost = 0;
  for (auto id = queue.rbegin(); id != queue.rend() && cost < kCostEachRead; ++id) {
    if (memory_.holds(*id)) continue;
    parts.push_back({*id, dialect_});
    cost += 1000 + memory_.cost_of(*id);
  }
  reader_.fetch(std::move(parts), world_.snapshot, urgency);
  awaits_disk_ = true;
}

Outgoing PieceSender::send(Transfer& transfer, const Vec3& eye, std::size_t batch_bytes,
                           Urgency urgency) {
  constexpr std::size_t kAhead = 8;
  awaits_disk_ = false;
  if (!transfer.ids || transfer.is_done()) return std::nullopt;
  if (!transfer.unsent) {
    // A distance and an id in one number, which sorts fast. Positive floats are ordered as their
    // bits.
    std::vector<std::uint64_t> lacking;
    for (const ObjectId id : *transfer.ids) {
      if (!memory_.holds(id)) lacking.push_back(index_of(id));
    }
    for (std::size_t i = 0; i < lacking.size(); ++i) {
      const auto node = [&](std::size_t k) -> const Object& {
        return world_.scene()[ObjectId{static_cast<std::uint32_t>(lacking[k])}];
      };
      if (i + kAhead < lacking.size()) prefetch(node(i + kAhead));
      const auto distance = static_cast<float>(node(i).bounds.distance_to(eye));
      lacking[i] |= std::uint64_t{~std::bit_cast<std::uint32_t>(distance)} << 32;
    }
    std::ranges::sort(lacking);
    transfer.unsent.emplace().reserve(lacking.size());
    for (const std::uint64_t key : lacking)
      transfer.unsent->push_back(ObjectId{static_cast<std::uint32_t>(key)});
  }

  Batch batch(batch_bytes);
  std::vector<ObjectId>& unsent = *transfer.unsent;
  for (; batch.has_room() && !unsent.empty(); unsent.pop_back()) {
    if (unsent.size() > kAhead) {
      reader_.prefetch({unsent[unsent.size() - kAhead], dialect_});
      prefetch(world_.scene()[unsent[unsent.size() - kAhead]]);
    }
    const ObjectId id = unsent.back();
    if (memory_.holds(id)) continue;
    const ReadyPieces base = reader_.find({id, dialect_});
    base ? memory_.take_note_of(base->pieces.front()) : fetch_bases(unsent, urgency);
    if (!base || memory_.cost_of(id) > memory_.free_bytes()) break;
    batch.add(base->pieces.front(), base);
    hold(id);
    expects_more_ =
        expects_more_ || has_pieces(dialect_) || base_error_m(world_.scene()[id], dialect_) > 0;
  }
  if (unsent.empty()) unsent.shrink_to_fit();
  return batch.message(dialect_);
}

Outgoing PieceSender::make_room(Transfer& transfer, const Vec3& eye, Sets kept) {
  std::erase_if(*transfer.unsent, [&](ObjectId id) { return memory_.holds(id); });
  const std::uint64_t wanted = memory_.cost_of(*transfer.unsent);
  const IdSet nodes = memory_.drop_nodes(wanted, eye, kept);
  const IdSet textures = textures_ ? textures_->give_way(wanted) : IdSet{};
  return release(nodes, memory_.drop_refinements(wanted, eye, kInfinity), textures);
}

double PieceSender::share_of_budget(const IdSet& ids) const {
  return ratio(memory_.cost_of(ids), memory_.budget_bytes());
}

void PieceSender::require_fit(const IdSet& ids) const {
  if (const std::uint64_t cost = memory_.cost_of(ids); cost > memory_.budget_bytes()) {
    throw Error(
        "the view from here needs {:.1f} MB{} and the memory budget is {:.1f} MB; raise --cache-mb "
        "or lower --cell-size",
        static_cast<double>(cost) / 1e6,
        dialect_ != Dialect::kWhole ? " even at its coarsest," : "",
        static_cast<double>(memory_.budget_bytes()) / 1e6);
  }
}

std::uint64_t PieceSender::cost_lacking(const IdSet& ids) const {
  return std::transform_reduce(
      ids.begin(), ids.end(), std::uint64_t{0}, std::plus{},
      [&](ObjectId id) { return memory_.holds(id) ? 0 : memory_.cost_of(id); });
}

Outgoing PieceSender::send_solids(const Vec3& eye, double reach_m, std::size_t batch_bytes) {
  if (!has_pieces(dialect_)) return std::nullopt;
  return solids_.next(world_.scene(), memory_, eye, reach_m, batch_bytes);
}

Outgoing PieceSender::report_pending(std::uint32_t settled_position) {
  const std::size_t count = refiner_.pending() + (sends_textures() ? textures_->pending() : 0);
  const bool has_settled = count == 0 && settled_position != 0 &&
                           std::exchange(settled_position_, settled_position) != settled_position;
  if (std::exchange(expects_more_, count > 0) == (count > 0) && !has_settled) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_detail_status()->set_pending(static_cast<std::uint32_t>(count));
  if (has_settled) message.mutable_detail_status()->set_settled_position(settled_position);
  return message.SerializeAsString();
}

bool PieceSender::can_take(const ReadyPiece& piece) const {
  const Rungs held = memory_.rungs_of(piece.node);
  return (held & bit_of(piece.parent)) != 0 && (held & bit_of(piece.rung)) == 0 &&
         piece.cost <= memory_.free_bytes();
}

/// Passes over the best pieces until one fits, or room can be made for it.
Outgoing PieceSender::make_room_to_refine(const Box& eyes, Sets wanted, Sets kept) {
  const Vec3 eye = eyes.centre();
  double tried = -1;
  for (const ReadyPiece* piece = nullptr;
       (piece = refiner_.best(eyes, wanted)) != nullptr && !can_take(*piece);) {
    const ReadyPieces ladder = refiner_.pop(false);
    // Only for a clear gain, or two nodes would take each other's place in turn.
    const Object& node = world_.scene()[piece->node];
    const double limit = std::min(angular_error(base_error_m(node, dialect_), node.bounds, eye),
                                  piece->gain.radians_from({eye, eye})) /
                         1.5;
    if (limit <= 1.1 * tried || (memory_.rungs_of(piece->node) & bit_of(piece->parent)) == 0)
      continue;
    const std::uint64_t room = piece->cost + memory_.budget_bytes() / 32;
    const IdSet nodes =
        std::exchange(tried, limit) < 0 ? memory_.drop_nodes(room, eye, kept) : IdSet{};
    const IdSet textures = textures_ ? textures_->give_way(room) : IdSet{};
    const bool has_gained = !nodes.empty() || !textures.empty();
    if (Outgoing message =
            release(nodes, memory_.drop_refinements(has_gained ? 0 : room, eye, limit, piece->cost),
                    textures)) {
      first_in_line_ = {ladder, piece};
      return message;
    }
  }
  return std::nullopt;
}

Outgoing PieceSender::refine(const Box& eyes, Sets wanted, Sets kept, std::size_t batch_bytes,
                             std::uint32_t settled_position) {
  Batch batch(batch_bytes);
  const auto add = [&](const ReadyPiece& piece, ReadyPieces ladder) {
    memory_.add({piece.node, piece.cost, bit_of(piece.rung)});
    batch.add(piece, std::move(ladder));
    if (piece.rung == kSkinRung) textures_->reconsider();
  };
  if (const auto [ladder, piece] = std::exchange(first_in_line_, {}); ladder && can_take(*piece)) {
    add(*piece, ladder);
    expects_more_ = expects_more_ || has_pieces(dialect_);
    return batch.message(dialect_);
  }
  if (Outgoing message = make_room_to_refine(eyes, wanted, kept)) return message;
  if (refiner_.pending() == 0 && sends_textures()) {
    const auto [nodes, textures] = textures_->plan(kept);
    if (Outgoing message = release(nodes, {}, textures)) return message;
    if (refiner_.need_skins(textures_->skins_needed()))
      return refine(eyes, wanted, kept, batch_bytes, settled_position);
    // Before a level, or the client would take the first of many for the last.
    if (Outgoing status = report_pending(settled_position)) return status;
    if (Outgoing message = textures_->next(batch_bytes)) return message;
  }
  if (Outgoing status = report_pending(settled_position)) return status;
  for (const ReadyPiece* piece = nullptr;
       batch.has_room() && (piece = refiner_.best(eyes, wanted)) != nullptr && can_take(*piece);)
    add(*piece, refiner_.pop(true));
  return batch.message(dialect_);
}

}  // namespace sightline
