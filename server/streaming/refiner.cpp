#include "server/streaming/refiner.h"

namespace sightline {

void Refiner::watch(ObjectId node) {
  if (base_error_m(world_.scene()[node], dialect_) == 0) return;
  watched_.push_back({node});
  has_new_ = true;
  reconsider();
}

void Refiner::put_off(Watched& watched, double metres) const {
  // Rounded down, by more than a float loses.
  watched.due_at_m = static_cast<float>(std::min((travelled_m_ + metres) * (1 - 1e-6), 1e30));
}

void Refiner::plan(const Box& eyes, Sets wanted) {
  travelled_m_ +=
      glm::length(glm::max(glm::abs(eyes.min - eyes_.min), glm::abs(eyes.max - eyes_.max)));
  eyes_ = eyes;
  if (travelled_m_ > 1e5) {
    travelled_m_ = 0;
    for (Watched& watched : watched_) watched.due_at_m = 0;
  }
  if (std::exchange(has_new_, false)) {
    std::ranges::sort(watched_, {}, [](const Watched& w) { return std::pair(w.node, w.due_at_m); });
    watched_.erase(std::ranges::unique(watched_, {}, &Watched::node).begin(), watched_.end());
  }
  std::erase_if(watched_, [&](const Watched& watched) {
    return watched.due_at_m >= 1e29 ||
           (watched.due_at_m <= travelled_m_ && !memory_.holds(watched.node));
  });

  std::vector<std::pair<double, std::uint32_t>> needy;
  for (std::uint32_t i = 0; i < watched_.size(); ++i) {
    if (watched_[i].due_at_m > travelled_m_) continue;
    const Object& node = world_.scene()[watched_[i].node];
    const double distance = std::max(node.bounds.distance_to(eyes), 1.0);
    const double reach = base_error_m(node, dialect_) / tolerance_;
    if (distance >= reach) {
      put_off(watched_[i], distance - reach);
    } else if (is_in_any(wanted, watched_[i].node)) {
      needy.emplace_back(reach / distance, i);
    }
  }
  std::ranges::sort(needy);
  forget_plan();
  for (const auto& [error, i] : needy) unread_.push_back(i);
  is_planned_ = true;
}

void Refiner::examine(Watched& watched, const ReadyPieces& ladder) {
  const Rungs held = memory_.rungs_of(watched.node);
  std::array<double, kMaxRungs> worths{};  // Zero for what is neither held nor due.
  worths[0] = kInfinity;
  double slack_m = kInfinity;
  for (const ReadyPiece& piece : *ladder) {
    if ((held & bit_of(piece.rung)) != 0) {
      worths[piece.rung] = kInfinity;
      continue;
    }
    const double gain = piece.gain.radians_from(eyes_);
    if (gain > tolerance_ && worths[piece.parent] > 0) {
      // Never before its parent.
      worths[piece.rung] =
          std::min(gain / static_cast<double>(piece.bytes.size() + 2), 0.99 * worths[piece.parent]);
      due_.push_back({worths[piece.rung], ladder, &piece});
      std::push_heap(due_.begin(), due_.end());
    }
    double safe_m = 0;
    for (const double step : {10.0, 30.0, 100.0}) {
      if (safe_m >= slack_m || piece.gain.radians_from(eyes_.grown(step)) > tolerance_) break;
      safe_m = step;
    }
    slack_m = std::min(slack_m, safe_m);
  }
  put_off(watched, slack_m);
}

void Refiner::fetch() {
  constexpr std::size_t kTrianglesEachRead = 30'000;
  std::vector<LadderPart> parts;
  std::size_t triangles = 0;
  for (auto i = unread_.rbegin(); i != unread_.rend() && triangles < kTrianglesEachRead; ++i) {
    parts.push_back({watched_[*i].node, dialect_, false});
    triangles += 50 + world_.scene()[watched_[*i].node].triangles;
  }
  reader_.fetch(std::move(parts), world_.snapshot, Urgency::kOptional);
}

const ReadyPiece* Refiner::best(const Box& eyes, Sets wanted) {
  constexpr std::size_t kMostDue = 2048;
  if (!is_planned_) plan(eyes, wanted);
  for (; !unread_.empty() && due_.size() < kMostDue; unread_.pop_back()) {
    Watched& watched = watched_[unread_.back()];
    const ReadyPieces ladder = reader_.find({watched.node, dialect_, false});
    if (!ladder) {
      fetch();
      break;
    }
    examine(watched, ladder);
  }
  if (pending() == 0) {
    forget_plan();
    reader_.let_go();
  }
  return due_.empty() ? nullptr : due_.front().piece;
}

ReadyPieces Refiner::pop() {
  std::pop_heap(due_.begin(), due_.end());
  ReadyPieces ladder = std::move(due_.back().ladder);
  due_.pop_back();
  return ladder;
}

void Refiner::forget_plan() {
  unread_ = std::vector<std::uint32_t>();
  due_ = std::vector<Due>();
}

}  // namespace sightline
