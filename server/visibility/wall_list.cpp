#include "server/visibility/wall_list.h"

#include <bit>
#include <utility>

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/wall_list.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kIndexBits = 18;
constexpr hn::CappedTag<float, WallList::kBatch> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;

/// Each wall's score, with its index in the low bits; or zero if it does not stop the ray.
HWY_INLINE auto Rank(const WallList::Batch& batch, int first, int index, const Probe& probe) {
  const auto all = [](float value) HWY_ATTR { return hn::Set(kFloats, value); };
  const auto load = [first](const auto& numbers)
                        HWY_ATTR { return hn::Load(kFloats, &numbers[first]); };
  const auto side = all(probe.s) * load(batch.x) - all(probe.a) - load(batch.y);
  const auto fall = load(batch.dy) - all(probe.s) * load(batch.dx);
  const auto share = side / fall;
  const auto hit = load(batch.x) + share * load(batch.dx);
  const auto over =
      load(batch.z) + share * load(batch.dz) - all(probe.slope) * (hit - all(probe.eye_x));
  const auto stops =
      hn::And(hn::And(side * (side - fall) < all(0), over > all(0)),
              hn::And(hit > all(probe.eye_x + 2e-3F), hit < all(probe.target_x - 2e-3F)));
  // The more room it has to spare, above and to either side, the more lines it stops.
  const auto room = hn::Min(over, hn::Min(hn::Abs(side), hn::Abs(side - fall)));
  const auto score =
      hn::IfThenElse(load(batch.is_outside) > all(0), (room + all(1e-3F)) * all(1e9F), hit);
  const auto rank =
      hn::Or(hn::ShiftLeft<kIndexBits>(hn::ShiftRight<kIndexBits>(hn::BitCast(kInts, score))),
             hn::Iota(kInts, 0) + hn::Set(kInts, index + first));
  return hn::IfThenElseZero(hn::RebindMask(kInts, stops), rank);
}

HWY_INLINE auto Ranks(const WallList::Fan& fan, const WallList::Batch* batches,
                      const Probe& probe) {
  const hn::CappedTag<float, WallList::kBoxes> floats;
  const auto a = hn::Set(floats, probe.a);
  const auto s = hn::Set(floats, probe.s);
  const auto slope = hn::Set(floats, probe.slope);
  const auto eye_x = hn::Set(floats, probe.eye_x);
  auto best = hn::Zero(kInts);
  for (std::size_t i = 0; i < fan.count; i += hn::Lanes(floats)) {
    const WallList::Boxes& boxes = fan.boxes[i / WallList::kBoxes];
    const auto load = [&](const auto& numbers)
                          HWY_ATTR { return hn::Load(floats, &numbers[i % WallList::kBoxes]); };
    const auto is_crossed = hn::And(hn::Lt(s * load(boxes.min_x) - a, load(boxes.max_y)),
                                    hn::Gt(s * load(boxes.max_x) - a, load(boxes.min_y)));
    const auto is_tall =
        load(boxes.max_z) > slope * (load(probe.slope > 0 ? boxes.min_x : boxes.max_x) - eye_x);
    std::uint64_t bits = 0;
    hn::StoreMaskBits(floats, hn::And(is_crossed, is_tall), reinterpret_cast<std::uint8_t*>(&bits));
    for (; bits != 0; bits &= bits - 1) {
      const int batch = boxes.batch[i % WallList::kBoxes + std::countr_zero(bits)];
      for (int first = 0; first < WallList::kBatch; first += static_cast<int>(hn::Lanes(kFloats)))
        best = hn::Max(best, Rank(batches[batch], first, batch * WallList::kBatch, probe));
    }
  }
  return best;
}

std::int32_t BestRank(const WallList::Fan& near, const WallList::Fan& far,
                      const WallList::Batch* batches, const Probe& probe) {
  const auto best = hn::Max(Ranks(near, batches, probe), Ranks(far, batches, probe));
  return hn::GetLane(hn::MaxOfLanes(kInts, best));
}

}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

constexpr std::size_t kMostWalls = 1 << HWY_NAMESPACE::kIndexBits;
HWY_EXPORT(BestRank);

void WallList::reset(const Vec2& size) {
  size_ = size;
  walls_.clear();
  batches_.clear();
  first_walls_.clear();
  bounds_ = {};
  near_.count = 0;
  for (Fan& fan : fans_) fan.count = 0;
}

void WallList::add(const WallEdge& wall) {
  constexpr double kNearM = 15;
  if (!bounds_.empty() && !plan(bounds_).grown(kNearM).contains(wall.from)) end_batch();
  if (bounds_.empty()) {
    if (batches_.size() == kMostWalls / kBatch) return;
    batches_.emplace_back();
    first_walls_.push_back(walls_.size());
  }
  const std::size_t i = walls_.size() - first_walls_.back();
  walls_.push_back(wall);
  const glm::vec3 from = wall.from;
  const glm::vec3 way = wall.to - wall.from;
  Batch& batch = batches_.back();
  batch.x[i] = from.x;
  batch.y[i] = from.y;
  batch.z[i] = from.z;
  batch.dx[i] = way.x;
  batch.dy[i] = way.y;
  batch.dz[i] = way.z;
  batch.is_outside[i] = wall.is_outside ? 1 : 0;
  bounds_.add(wall.from);
  bounds_.add(wall.to);
  if (i + 1 == kBatch) end_batch();
}

void WallList::end_batch() {
  if (bounds_.empty()) return;
  const Box bounds = std::exchange(bounds_, {});
  // As in RaySpace::choose_bands().
  const double run = bounds.min.x - size_.x;
  const int first = run > 0 ? fan_of(bounds.min.y / bounds.max.x) : 0;
  const int last = run > 0 ? fan_of((bounds.max.y + size_.y) / run) : kFans;
  if (last - first > kFans / 2) return near_.add(bounds, batches_.size() - 1);
  for (int fan = first; fan <= last; ++fan) fans_[fan].add(bounds, batches_.size() - 1);
}

void WallList::Fan::add(const Box& bounds, std::size_t batch) {
  if (count / kBoxes == boxes.size()) boxes.emplace_back();
  Boxes& last = boxes[count / kBoxes];
  const std::size_t i = count++ % kBoxes;
  if (i == 0) last.max_z.fill(std::numeric_limits<float>::lowest());
  const glm::vec3 low = bounds.min;
  const glm::vec3 high = bounds.max;
  last.min_x[i] = low.x;
  last.min_y[i] = low.y;
  last.max_x[i] = high.x;
  last.max_y[i] = high.y;
  last.max_z[i] = high.z;
  last.batch[i] = static_cast<std::int32_t>(batch);
}

int WallList::fan_of(double slope) {
  return static_cast<int>(slope > 0 ? std::min(slope * kFans, kFans - 1.0) : 0);
}

const WallEdge* WallList::best_blocker(const Probe& probe) const {
  const std::int32_t best =
      HWY_DYNAMIC_DISPATCH(BestRank)(near_, fans_[fan_of(probe.s)], batches_.data(), probe);
  return best > 0 ? &walls_[first_walls_[best % kMostWalls / kBatch] + best % kBatch] : nullptr;
}

}  // namespace sightline
#endif
