#include "server/visibility/dual_ray/wall_list.h"

#include <bit>

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/dual_ray/wall_list.cpp"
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

std::int32_t BestRank(const std::vector<WallList::Boxes>& all_boxes, const WallList::Batch* batches,
                      const Probe& probe) {
  const hn::CappedTag<float, WallList::kBoxes> floats;
  const auto a = hn::Set(floats, probe.a);
  const auto s = hn::Set(floats, probe.s);
  const auto slope = hn::Set(floats, probe.slope);
  const auto eye_x = hn::Set(floats, probe.eye_x);
  auto best = hn::Zero(kInts);
  for (std::size_t i = 0; i < all_boxes.size() * WallList::kBoxes; i += hn::Lanes(floats)) {
    const WallList::Boxes& boxes = all_boxes[i / WallList::kBoxes];
    const auto load = [&](const auto& numbers)
                          HWY_ATTR { return hn::Load(floats, &numbers[i % WallList::kBoxes]); };
    const auto is_crossed = hn::And(hn::Lt(s * load(boxes.min_x) - a, load(boxes.max_y)),
                                    hn::Gt(s * load(boxes.max_x) - a, load(boxes.min_y)));
    const auto is_tall =
        load(boxes.max_z) > slope * (load(probe.slope > 0 ? boxes.min_x : boxes.max_x) - eye_x);
    std::uint64_t bits = 0;
    hn::StoreMaskBits(floats, hn::And(is_crossed, is_tall), reinterpret_cast<std::uint8_t*>(&bits));
    for (; bits != 0; bits &= bits - 1) {
      const int batch = static_cast<int>(i) + std::countr_zero(bits);
      for (int first = 0; first < WallList::kBatch; first += static_cast<int>(hn::Lanes(kFloats)))
        best = hn::Max(best, Rank(batches[batch], first, batch * WallList::kBatch, probe));
    }
  }
  return hn::GetLane(hn::MaxOfLanes(kInts, best));
}

}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

constexpr std::size_t kMostWalls = 1 << HWY_NAMESPACE::kIndexBits;
HWY_EXPORT(BestRank);

void WallList::clear() {
  walls_.clear();
  batches_.clear();
  boxes_.clear();
}

void WallList::add(const WallEdge& wall) {
  if (walls_.size() == kMostWalls) return;
  const std::size_t i = walls_.size() % kBatch;
  if (i == 0 && batches_.size() % kBoxes == 0) boxes_.emplace_back();
  if (i == 0) batches_.emplace_back();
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

  Boxes& boxes = boxes_.back();
  const std::size_t box = (batches_.size() - 1) % kBoxes;
  const glm::vec3 low = glm::min(wall.from, wall.to);
  const glm::vec3 high = glm::max(wall.from, wall.to);
  boxes.min_x[box] = i == 0 ? low.x : std::min(boxes.min_x[box], low.x);
  boxes.min_y[box] = i == 0 ? low.y : std::min(boxes.min_y[box], low.y);
  boxes.max_x[box] = i == 0 ? high.x : std::max(boxes.max_x[box], high.x);
  boxes.max_y[box] = i == 0 ? high.y : std::max(boxes.max_y[box], high.y);
  boxes.max_z[box] = i == 0 ? high.z : std::max(boxes.max_z[box], high.z);
}

const WallEdge* WallList::best_blocker(const Probe& probe) const {
  const std::int32_t best = HWY_DYNAMIC_DISPATCH(BestRank)(boxes_, batches_.data(), probe);
  return best > 0 ? &walls_[best % kMostWalls] : nullptr;
}

}  // namespace sightline
#endif
