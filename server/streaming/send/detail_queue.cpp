#include "server/streaming/send/detail_queue.h"

#include <boost/container/static_vector.hpp>

namespace sightline {
namespace {

constexpr float kNever = std::numeric_limits<float>::infinity();
/// In place of a distance: it may be due, but is in none of the sets, or out of the gaze.
constexpr float kUnwanted = -1;

}  // namespace

void DetailQueue::set_tolerance(double radians) {
  tolerance_ = radians;
  due_.clear();
  unread_.clear();
  watch_all();
  start_over();
}

void DetailQueue::look(const Gaze& gaze) {
  if (std::exchange(gaze_, gaze) != gaze) reconsider();
}

void DetailQueue::watch(ObjectId node) {
  if (tolerance_ == kInfinity || base_error_m(world_.scene()[node], ledger_.settings()) == 0)
    return;
  if (watched_.size() == watched_.capacity()) watched_.reserve(64 + watched_.size() * 5 / 4);
  watched_.push_back({node});
  reconsider();
}

bool DetailQueue::need_skins(const IdSet& nodes) {
  if (nodes == skins_needed_) return false;
  IdSet fresh;
  std::ranges::set_difference(nodes, skins_needed_, std::back_inserter(fresh));
  skins_needed_ = nodes;
  std::erase_if(fresh, [&](ObjectId node) {
    return !ledger_.holds(node) || (ledger_.lods_of(node) & bit_of(kSkinLod)) != 0;
  });
  for (const ObjectId node : fresh) watch(node);
  if (!fresh.empty()) start_over();
  return !fresh.empty();
}

void DetailQueue::put_off(Watched& watched, double metres) const {
  // Rounded down, by more than a float loses.
  watched.due_at_m = static_cast<float>((travelled_m_ + metres) * (1 - 1e-6));
}

void DetailQueue::begin_plan(const Box& eyes) {
  for (const Due& due : std::exchange(due_, {})) watched_[due.place].due_at_m = 0;
  unread_.clear();
  travelled_m_ +=
      glm::length(glm::max(glm::abs(eyes.min - eyes_.min), glm::abs(eyes.max - eyes_.max)));
  eyes_ = eyes;
  constexpr double kCoarseFloatsM = 1e5;
  if (travelled_m_ >= std::min(watch_all_at_m_, kCoarseFloatsM)) watch_all();
  if (plan_ == Plan::kVoid) {
    // A node that was dropped, and has come back, is there twice.
    std::ranges::sort(watched_, {}, [](const Watched& w) { return std::pair(w.node, w.due_at_m); });
    const auto is_same = [](const Watched& a, const Watched& b) { return a.node == b.node; };
    watched_.erase(std::unique(watched_.begin(), watched_.end(), is_same), watched_.end());
    std::erase_if(watched_, [&](const Watched& watched) { return !ledger_.holds(watched.node); });
  }
  std::erase_if(watched_, [](const Watched& watched) { return watched.due_at_m == kNever; });
  forget_the_distant();
  is_planned_.clear();
}

void DetailQueue::watch_all() {
  travelled_m_ = 0;
  watch_all_at_m_ = kInfinity;
  watched_.clear();
  for (const ObjectId node : ledger_.nodes()) watch(node);
}

void DetailQueue::forget_the_distant() {
  if (ledger_.node_count() > policy::kManyHeldNodes) return;
  std::erase_if(watched_, [&](const Watched& watched) {
    if (watched.due_at_m < travelled_m_ + policy::kFarFromDueM) return false;
    watch_all_at_m_ = std::min<double>(watch_all_at_m_, watched.due_at_m);
    return true;
  });
  if (watched_.capacity() > 64 + watched_.size() * 5 / 4) watched_.shrink_to_fit();
}

void DetailQueue::extend_plan(Sets wanted) {
  is_planned_.resize(watched_.size());
  std::vector<std::pair<double, std::uint32_t>> needy;
  for (std::uint32_t i = 0; i < watched_.size(); ++i) {
    if (watched_[i].due_at_m > travelled_m_ || is_planned_[i]) continue;
    if (watched_[i].due_at_m == kUnwanted && plan_ == Plan::kWhole) continue;
    const Object& node = world_.scene()[watched_[i].node];
    const double distance = std::max(node.bounds.distance_to(eyes_), 1.0);
    const double reach = base_error_m(node, ledger_.settings()) / tolerance_;
    const auto is_aside = [&] {
      return !gaze_.is_all_round() && policy::kUnseenTextureFactor * distance > reach &&
             !gaze_.may_show(plan(node.bounds), plan(eyes_));
    };
    if (distance < reach && (is_aside() || !is_in_any(wanted, watched_[i].node))) {
      watched_[i].due_at_m = kUnwanted;
      continue;
    }
    put_off(watched_[i], std::max(distance - reach, 0.0));
    is_planned_[i] = distance < reach;
    if (is_planned_[i]) needy.emplace_back(reach / distance, i);
  }
  std::ranges::sort(needy);
  // These are for places further on, so they come after any that still wait.
  unread_.insert(unread_.begin(), needy.size(), 0);
  std::ranges::transform(needy, unread_.begin(), [](const auto& entry) { return entry.second; });
  plan_ = Plan::kWhole;
}

void DetailQueue::examine(std::uint32_t place, const ReadyPieces& chain) {
  Watched& watched = watched_[place];
  const LodMask held = ledger_.lods_of(watched.node);
  std::array<double, kMaxLods> worths{};  // Zero for what is neither held nor due.
  worths[0] = kInfinity;
  double slack_m = kInfinity;
  for (const ReadyPiece& piece : chain->pieces) {
    if ((held & bit_of(piece.lod)) != 0) {
      worths[piece.lod] = kInfinity;
      continue;
    }
    if (piece.only_places_textures && !std::ranges::binary_search(skins_needed_, watched.node))
      continue;
    const double gain = piece.gain.radians_from(eyes_);
    if (gain > tolerance_ && worths[piece.parent] > 0) {
      // Never before its parent.
      worths[piece.lod] =
          std::min(gain / static_cast<double>(piece.bytes.size() + 2), 0.99 * worths[piece.parent]);
      due_.push_back({worths[piece.lod], chain, &piece, place});
      continue;
    }
    const Deviation& deviation = piece.gain.deviation;
    double safe_m = std::max(piece.gain.bounds.distance_to(eyes_) -
                                 std::max(deviation.shape_m, deviation.paint_m) / tolerance_,
                             0.0);
    if (safe_m < std::min(slack_m, policy::kDetailStrideM) &&
        piece.gain.radians_from(eyes_.grown(policy::kDetailStrideM)) <= tolerance_)
      safe_m = policy::kDetailStrideM;
    slack_m = std::min(slack_m, safe_m);
  }
  put_off(watched, slack_m);
}

void DetailQueue::fetch() {
  std::vector<PartKey> parts;
  std::size_t triangles = 0;
  for (auto i = unread_.rbegin(); i != unread_.rend() && triangles < policy::kTrianglesEachRead;
       ++i) {
    parts.push_back({watched_[*i].node, ledger_.settings(), false});
    triangles += policy::kTrianglesOfARow + world_.scene()[watched_[*i].node].triangles;
  }
  reader_.fetch(std::move(parts), world_.snapshot, Urgency::kOptional);
}

/// The time goes on waiting for memory, so LOD chains are looked up a few at a time, ahead of their
/// use.
void DetailQueue::examine_more() {
  const auto sorted = std::ssize(due_);
  while (!is_stalled_ && !unread_.empty() && due_.size() < policy::kMostDue) {
    boost::container::static_vector<ReadyPieces, policy::kPrefetchAhead> chains;
    for (auto i = unread_.rbegin(); i != unread_.rend() && chains.size() < chains.capacity(); ++i) {
      ReadyPieces chain = reader_.find({watched_[*i].node, ledger_.settings(), false});
      is_stalled_ = !chain;
      if (is_stalled_) break;
      for (const ReadyPiece& piece : chain->pieces) {
        __builtin_prefetch(&piece);
        __builtin_prefetch(&piece.gain.facing);
      }
      chains.push_back(std::move(chain));
    }
    for (const ReadyPieces& chain : chains) {
      examine(unread_.back(), chain);
      unread_.pop_back();
    }
    if (is_stalled_) fetch();
  }
  std::sort(due_.begin() + sorted, due_.end());
  std::inplace_merge(due_.begin(), due_.begin() + sorted, due_.end());
}

const ReadyPiece* DetailQueue::best(const Box& eyes, Sets wanted) {
  if (!std::ranges::equal(wanted, wanted_)) {
    wanted_.assign(wanted.begin(), wanted.end());
    reconsider();
  }
  const bool is_new = plan_ == Plan::kVoid || eyes != eyes_;
  if (is_new) begin_plan(eyes);
  if (is_new && !gaze_.is_all_round()) reconsider();
  if (is_new || plan_ != Plan::kWhole) extend_plan(wanted);
  // Once one is being read, the rest wait until those that are due have gone.
  is_stalled_ = is_stalled_ && !is_new && !due_.empty();
  if (!is_stalled_ && !unread_.empty() && due_.size() < policy::kMostDue / 2) examine_more();
  if (pending() == 0) {
    unread_.shrink_to_fit();
    due_.shrink_to_fit();
    reader_.let_go();
  }
  return due_.empty() ? nullptr : due_.back().piece;
}

ReadyPieces DetailQueue::pop(bool is_sent) {
  if (constexpr std::size_t kAhead = policy::kPrefetchAhead / 2; due_.size() > 2 * kAhead) {
    const Due& later = due_[due_.size() - 2 * kAhead];
    __builtin_prefetch(later.chain.get());
    __builtin_prefetch(later.piece);
    __builtin_prefetch(&later.piece->bytes);
    __builtin_prefetch(due_[due_.size() - kAhead].piece->bytes.data());
  }
  if (!is_sent) watched_[due_.back().place].due_at_m = 0;
  ReadyPieces chain = std::move(due_.back().chain);
  due_.pop_back();
  return chain;
}

}  // namespace sightline
