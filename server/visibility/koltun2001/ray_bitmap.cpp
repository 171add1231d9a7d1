#include "server/visibility/koltun2001/ray_bitmap.h"

#include <algorithm>
#include <bit>

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/koltun2001/ray_bitmap.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kBandRows = 16;
constexpr hn::CappedTag<float, kBandRows> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;
constexpr hn::RebindToUnsigned<decltype(kFloats)> kWords;

/// Draws one span in each of a vector of rows, and returns whether those rows are now full.
///
/// For one u, the piece blocks every v between its lowest and its highest dual line. All the lines
/// fall as u grows, so the span that is blocked for the whole row begins where the lowest line
/// enters the row, and ends where the highest leaves it. This replaces the paper's shrinking of
/// each polygon, and loses nothing.
HWY_INLINE bool CoverRows(std::span<const DualLine> corners, int side, int row,
                          std::uint32_t* HWY_RESTRICT words) {
  const auto pixels = hn::Set(kFloats, static_cast<float>(side));
  const auto pixel = hn::Set(kFloats, 1 / static_cast<float>(side));
  const auto u_enter = hn::Iota(kFloats, static_cast<float>(row)) * pixel;
  const auto u_leave = u_enter + pixel;

  auto begin = hn::Set(kFloats, 1);
  auto end = hn::Zero(kFloats);
  for (const DualLine& line : corners) {
    const auto slope = hn::Set(kFloats, line.slope);
    begin = hn::Min(begin, hn::Set(kFloats, line.high) - slope * u_enter);
    end = hn::Max(end, hn::Set(kFloats, line.low) - slope * u_leave);
  }

  // Rounded inwards: how many columns stay open before the span, and the column after it.
  const auto before = hn::ConvertTo(kInts, hn::Ceil(hn::Max(begin, hn::Zero(kFloats)) * pixels));
  const auto after = hn::ConvertTo(kInts, hn::Min(end * pixels, pixels));

  const auto ones = hn::Set(kWords, ~0U);
  const auto top_bit = hn::Set(kInts, 31);
  auto all = ones;
  for (int column = 0; column < side; column += 32, words += side) {
    const auto low = hn::Max(before - hn::Set(kInts, column), hn::Zero(kInts));
    const auto high = hn::Max(hn::Set(kInts, column + 32) - after, hn::Zero(kInts));
    const auto span = hn::And(ones << hn::BitCast(kWords, hn::And(low, top_bit)),
                              ones >> hn::BitCast(kWords, hn::And(high, top_bit)));
    const auto misses_word = hn::RebindMask(kWords, hn::Max(low, high) > top_bit);
    const auto bits = hn::Or(hn::LoadU(kWords, words + row), hn::IfThenZeroElse(misses_word, span));
    hn::StoreU(bits, kWords, words + row);
    all = hn::And(all, bits);
  }
  return hn::AllTrue(kWords, all == ones);
}

/// Returns the bands that are still open.
std::uint64_t Cover(std::span<const DualLine> corners, int side, std::uint64_t open_bands,
                    std::uint32_t* words) {
  const auto lanes = static_cast<int>(hn::Lanes(kFloats));
  for (std::uint64_t bands = open_bands; bands != 0; bands &= bands - 1) {
    const int band = std::countr_zero(bands);
    bool full = true;
    for (int row = band * kBandRows; row < (band + 1) * kBandRows; row += lanes) {
      full = CoverRows(corners, side, row, words) && full;
    }
    if (full) open_bands &= ~(std::uint64_t{1} << band);
  }
  return open_bands;
}

}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

HWY_EXPORT(Cover);

RayBitmap::RayBitmap(int side)
    : side_(side), words_(static_cast<std::size_t>(side) * std::max(side / 32, 1)) {
  clear();
}

void RayBitmap::clear() {
  // At 16 pixels a side, the unused half of each word counts as covered.
  std::ranges::fill(words_, side_ < 32 ? ~0U << side_ : 0U);
  open_bands_ = ~std::uint64_t{0} >> (64 - side_ / HWY_NAMESPACE::kBandRows);
}

void RayBitmap::cover(std::span<const DualLine> corners) {
  open_bands_ = HWY_DYNAMIC_DISPATCH(Cover)(corners, side_, open_bands_, words_.data());
}

bool RayBitmap::covered(int row, int column) const {
  return ((words_[column / 32 * side_ + row] >> (column % 32)) & 1) != 0;
}

}  // namespace sightline
#endif
