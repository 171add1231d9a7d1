#include "server/import/mesh/style.h"

#include <algorithm>
#include <array>

#include "common/random.h"

namespace sightline {
namespace {

constexpr Paint kDarkGlass = Paint::hex(0x2b3a48, Material::kGlass);
constexpr Paint kSkyGlass = Paint::hex(0x4a6a82, Material::kGlass);

std::vector<std::uint32_t> colours_of(Cladding cladding) {
  switch (cladding) {
    case Cladding::kBrick:
      return {0xa05a42, 0x8f4e3c, 0xb06a4c, 0x7f4838};
    case Cladding::kStone:
      return {0xc2baa6, 0xb8b3a2, 0xcdc3aa, 0xaaa79c};
    case Cladding::kConcrete:
      return {0xc5c8ca, 0xa9b0b6, 0xd8d4ca, 0x7d868f};
    case Cladding::kGlass:
      return {0x59656e, 0x8c979e};
    case Cladding::kMetal:
      return {0xaeb4b8, 0x8b959c, 0xc8cacb, 0x74828c};
    case Cladding::kWood:
      return {0x8a6a4a, 0x6e5039, 0x8f4436, 0xb69a72};
    default:
      return {0xe6d7b8, 0xdfc39a, 0xeae3d3, 0xd4a47f, 0xc9c4b8, 0xdcb9a4,
              0xb4735a, 0xe3cc8e, 0xbcc2bb, 0xd9cdb9, 0xeadcc3, 0xcfb692};
  }
}

/// In metres, and what it is built of unless that is known.
struct Habits {
  double bay;
  double storey;
  Cladding cladding;
};

Habits habits_of(Use use) {
  switch (use) {
    case Use::kOffices:
      return {3, kStoreyHeightM, Cladding::kConcrete};
    case Use::kCivic:
      return {4, 4.6, Cladding::kStone};
    case Use::kWorship:
      return {5.2, 17, Cladding::kStone};
    case Use::kHall:
      return {5.6, 11, Cladding::kStone};
    case Use::kWorks:
      return {6, 9, Cladding::kMetal};
    case Use::kParking:
      return {7, kStoreyHeightM, Cladding::kConcrete};
    case Use::kShed:
      return {3.2, 20, Cladding::kPlaster};
    default:
      return {3, kStoreyHeightM, Cladding::kPlaster};
  }
}

/// What is not said follows from what is: no block of flats is of glass, or steel blue.
Look completed(const Building& building) {
  Look look = building.look;
  if (const std::optional<Paint> paint = building.wall_paint) {
    if (paint->blue > paint->red + 25 && paint->red < 170 && look.use != Use::kHomes &&
        building.top > 12)
      look.inherit({.cladding = Cladding::kGlass});
    if (paint->red > 1.5 * paint->green && paint->red < 190)
      look.inherit({.cladding = Cladding::kBrick});
  }
  const bool is_tower = building.top - building.bottom > 34 && building.roof.rise == 0;
  if (look.use == Use::kHomes && (is_tower || look.cladding == Cladding::kGlass))
    look.use = Use::kOffices;
  if (look.use != Use::kWorship && look.cladding == Cladding::kGlass) look.use = Use::kOffices;
  look.inherit({is_tower ? Use::kOffices : Use::kHomes});
  look.inherit({.cladding = habits_of(look.use).cladding});
  return look;
}

/// Glass in a surround.
std::vector<Panel> framed(double half, double low, double high, double arch, double frame,
                          const Style& style, Paint within) {
  return {{-half - frame, half + frame, std::max(low - frame, 0.0), high + (arch > 0 ? 0 : frame),
           0.035, style.trim, arch * (1 + frame / half)},
          {-half, half, low, high, 0.055, within, arch}};
}

}  // namespace

Style Style::of(const Building& building) {
  constexpr std::array kJoinery{0x3f5a4c, 0x5a4030, 0x46596b, 0x6e3a32, 0x6f7a72};
  constexpr std::array kTiles{0xa5573c, 0x96503b, 0xb26a48, 0x59606b, 0x7d4a3a};

  Random random(building.style_name.empty() ? building.name : building.style_name);
  const auto [use, cladding] = completed(building);
  Style style{.storey_m = habits_of(use).storey,
              .use = use,
              .is_glazed = cladding == Cladding::kGlass,
              .on_ground = building.bottom <= 0};
  style.wall = Paint::hex(random.pick(colours_of(cladding)));
  if (building.is_blank && building.look.cladding == Cladding::kUnknown)
    style.wall = Paint::hex(0xb3ac9e);
  style.wall = building.wall_paint.value_or(style.wall);
  const bool is_of_one_stuff =
      cladding == Cladding::kStone || cladding == Cladding::kMetal || style.is_glazed;
  style.trim = is_of_one_stuff ? style.wall.shaded(1.14)
                               : Paint::hex(cladding == Cladding::kBrick ? 0xcfc5b2 : 0xefeadf);
  style.base = random.chance(0.5) ? Paint::hex(0xaaa397) : style.wall.shaded(0.8);
  style.joinery = Paint::hex(random.pick(kJoinery));
  style.tiles = Paint::hex(random.pick(kTiles));
  style.flat_roof = Paint::hex(0x8b8781).shaded(random.between(0.8, 1.15));
  if (building.roof_paint) style.tiles = style.flat_roof = *building.roof_paint;
  style.bay_width = habits_of(use).bay / 3 * random.between(2.7, 3.6);
  style.has_shutters =
      random.chance(0.4) && (cladding == Cladding::kPlaster || cladding == Cladding::kWood);
  style.has_shops = style.on_ground && building.top - building.bottom > 10 && random.chance(0.55) &&
                    (use == Use::kHomes || (use == Use::kOffices && !style.is_glazed));
  return style;
}

int Style::storeys_in(double height) const {
  const int homely = static_cast<int>((height + 0.7) / kStoreyHeightM);
  return storey_m == kStoreyHeightM
             ? homely
             : std::min(homely, std::max(1, static_cast<int>(std::lround(height / storey_m))));
}

std::vector<Panel> Style::bay(double width, double height, bool is_at_street) const {
  std::vector<Panel> panels;
  if (use == Use::kOffices) {
    const double half = is_glazed ? width / 2 - 0.06 : 0.45 * width;
    panels = {{-half, half, (is_glazed ? 0.06 : 0.25) * height, (is_glazed ? 1 : 0.92) * height,
               0.04, kSkyGlass}};
  } else if (use == Use::kParking) {
    panels = {{0.25 - width / 2, width / 2 - 0.25, 0.4 * height, 0.92 * height, 0.04,
               Paint::hex(0x26282a)}};
  } else if (use == Use::kWorks) {
    panels = {{-0.42 * width, 0.42 * width, 0.62 * height, 0.86 * height, 0.04, kSkyGlass}};
  } else if (use == Use::kWorship) {
    const double half = std::min(0.2 * width, 0.09 * height);
    panels = framed(half, 0.3 * height, 0.68 * height, 1.8 * half, 0.22, *this, kDarkGlass);
    panels.push_back({-0.06, 0.06, 0.3 * height, 0.68 * height + half, 0.07, trim});
  } else if (use == Use::kHall) {
    const double half = std::min(0.3 * width, 0.24 * height);
    const double spring = 0.84 * height - half;
    panels = framed(half, 0.16 * height, spring, half, 0.3, *this, kDarkGlass);
    panels.push_back({-half, half, spring - 0.16, spring, 0.07, trim});
  } else if (use == Use::kCivic) {
    panels = framed(0.7, 0.22 * height, (is_at_street ? 0.66 : 0.8) * height,
                    is_at_street ? 0.15 * height : 0, 0.18, *this, kDarkGlass);
  }
  return panels;
}

std::vector<Panel> Style::entrance(double width, double height) const {
  if (use == Use::kWorks || use == Use::kShed || use == Use::kParking)
    return {{-0.36 * width, 0.36 * width, 0, std::min(4.2, 0.8 * height), 0.04,
             use == Use::kShed ? joinery : wall.shaded(0.55)}};
  if (use == Use::kOffices)
    return framed(0.4 * width, 0, 0.85 * height, 0, 0.12, *this, kDarkGlass);
  const double half = std::min(0.26 * width, 0.2 * height);
  return framed(half, 0, std::min(0.5 * height, 4.0), use == Use::kWorship ? 1.5 * half : half,
                0.3 * half, *this, Paint::hex(0x4a3426));
}

}  // namespace sightline
