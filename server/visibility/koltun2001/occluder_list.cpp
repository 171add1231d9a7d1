#include "server/visibility/koltun2001/occluder_list.h"

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/koltun2001/occluder_list.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kMaxLanes = 16;

/// Writes the indices of the boxes that reach into the shaft, and returns how many there are.
std::size_t SelectInShaft(const OccluderList::Columns& boxes, const Vec2& origin,
                          const Shaft& shaft, std::uint32_t* HWY_RESTRICT indices) {
  const hn::CappedTag<float, kMaxLanes> floats;
  const hn::RebindToUnsigned<decltype(floats)> words;
  const auto all = [&](double value)
                       HWY_ATTR { return hn::Set(floats, static_cast<float>(value)); };
  const auto load = [&](const std::vector<float>& column, std::size_t i)
                        HWY_ATTR { return hn::LoadU(floats, &column[i]); };
  const auto at = [&](const Ramp& ramp, double base, hn::Vec<decltype(floats)> t) HWY_ATTR {
    return all(ramp.at_entry - base) + all(ramp.at_exit - ramp.at_entry) * t;
  };

  const int along = shaft.axis();
  const int across = 1 - along;
  const Vec2 base = shaft.to_local(origin);
  const bool forward = shaft.t_per_metre() > 0;
  const std::vector<float>& fronts = forward ? boxes.min[along] : boxes.max[along];
  const std::vector<float>& backs = forward ? boxes.max[along] : boxes.min[along];
  // Copies, which the stores below cannot alias.
  const Ramp lower = shaft.lower_side();
  const Ramp upper = shaft.upper_side();
  const Ramp ceiling = shaft.ceiling();
  const auto t_per_metre = all(shaft.t_per_metre());

  std::size_t count = 0;
  for (std::size_t i = 0, size = boxes.top.size(); i < size; i += hn::Lanes(floats)) {
    const auto from = hn::Max(all(base.x) + load(fronts, i) * t_per_metre, all(0));
    const auto to = hn::Min(all(base.x) + load(backs, i) * t_per_metre, all(1));
    const auto beside = hn::Or(
        load(boxes.max[across], i) < hn::Min(at(lower, base.y, from), at(lower, base.y, to)),
        load(boxes.min[across], i) > hn::Max(at(upper, base.y, from), at(upper, base.y, to)));
    const auto tall = load(boxes.top, i) > hn::Min(at(ceiling, 0, from), at(ceiling, 0, to));
    const auto inside = hn::AndNot(beside, hn::And(from < to, tall));
    count += hn::CompressStore(hn::Iota(words, static_cast<std::uint32_t>(i)),
                               hn::RebindMask(words, inside), words, indices + count);
  }
  return count;
}

}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

HWY_EXPORT(SelectInShaft);

void OccluderList::add(const Occluder& occluder) {
  const std::size_t i = occluders_.size();
  occluders_.push_back(&occluder);
  if (i == columns_.top.size()) {
    const std::size_t padded = i + HWY_NAMESPACE::kMaxLanes;
    for (const int axis : {0, 1}) {
      columns_.min[axis].resize(padded);
      columns_.max[axis].resize(padded);
    }
    columns_.top.resize(padded, -std::numeric_limits<float>::infinity());
    indices_.resize(padded);
  }

  const Rect bounds = bounds_of(occluder.footprint.front()).grown(0.01);
  for (const int axis : {0, 1}) {
    columns_.min[axis][i] = static_cast<float>(bounds.min[axis] - origin_[axis]);
    columns_.max[axis][i] = static_cast<float>(bounds.max[axis] - origin_[axis]);
  }
  columns_.top[i] = static_cast<float>(occluder.lowest_top());
}

std::span<const Occluder* const> OccluderList::reaching_into(const Shaft& shaft) {
  selected_.resize(HWY_DYNAMIC_DISPATCH(SelectInShaft)(columns_, origin_, shaft, indices_.data()));
  for (std::size_t i = 0; i < selected_.size(); ++i) selected_[i] = occluders_[indices_[i]];
  return selected_;
}

}  // namespace sightline
#endif
