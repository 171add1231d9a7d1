#include "client/load/results/lag_map.h"

#include "common/report/svg.h"

namespace sightline {
namespace {

constexpr double kMapSide = 480;
constexpr Vec2 kMapCorner{10, 28};

std::string disc(const Vec2& centre, double radius, std::string_view attributes) {
  return fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" {}/>)", centre.x, centre.y,
                     radius, attributes);
}

}  // namespace

void LagMap::add(const Event& event) {
  const bool is_lag = event.kind == Event::Kind::kLag;
  if (!event.place || (!is_lag && event.kind != Event::Kind::kCrossing)) return;
  const glm::ivec2 at = glm::floor(Vec2(*event.place) / kSquareM);
  Square& square = squares[{at.x, at.y}];
  is_lag ? void(square.lag_s += seconds(event.duration)) : void(++square.crossings);
}

void LagMap::add(const LagMap& other) {
  for (const auto& [at, square] : other.squares) {
    squares[at].crossings += square.crossings;
    squares[at].lag_s += square.lag_s;
  }
}

std::string LagMap::to_svg(std::string_view title) const {
  if (squares.empty()) return {};
  Rect area;
  for (const auto& [at, square] : squares) area.add(kSquareM * Vec2{at.first, at.second});
  const double side_m = 1.1 * std::max({area.size().x, area.size().y, 10 * kSquareM});
  const double scale = kMapSide / side_m;

  // Squares that fall within a few pixels are drawn as one.
  const double step = std::max(3.0, scale * kSquareM);
  std::map<std::pair<double, double>, double> spots;
  for (const auto& [at, square] : squares) {
    const Vec2 spot = glm::round(scale * (kSquareM * Vec2{at.first, at.second} - area.min) / step);
    spots[{spot.x, spot.y}] += square.lag_s;
  }
  double most_s = 0;
  for (const auto& [spot, lag_s] : spots) most_s = std::max(most_s, lag_s);
  constexpr double kLargestRadius = 12;
  std::string ways;
  std::string lags;
  for (const auto& [spot, lag_s] : spots) {
    const Vec2 off = step * Vec2{spot.first, spot.second} - scale * area.size() / 2.0;
    const Vec2 at = kMapCorner + kMapSide / 2 + Vec2{off.x, -off.y};
    ways += disc(at, step / 2, "");
    if (lag_s > 0) lags += disc(at, kLargestRadius * std::sqrt(lag_s / most_s), "");
  }

  const double bar_m = std::pow(10, std::floor(std::log10(side_m / 3)));
  const Vec2 foot = kMapCorner + Vec2{0, kMapSide + 12};
  return svg::picture(
      kMapCorner + kMapSide + Vec2{10, 44}, title,
      svg::text({kMapCorner.x, 16}, "start", title, R"(class="title")") +
          fmt::format(R"(<g fill="#cfd5db">{}</g><g fill="#d55e00" fill-opacity=".55">{}</g>)",
                      ways, lags) +
          svg::line({foot, foot + Vec2{scale * bar_m, 0}}, "#1d232a", 2) +
          svg::text(foot + Vec2{scale * bar_m + 6, 4}, "start", fmt::format("{:g} m", bar_m)) +
          svg::text(foot + Vec2{0, 22}, "start",
                    fmt::format("North is up; the middle is at x {:.0f}, y {:.0f}. {}",
                                area.centre().x, area.centre().y,
                                most_s > 0 ? fmt::format("The largest disc is {:.3g} s.", most_s)
                                           : "There was no lag.")));
}

}  // namespace sightline
