#include "common/report/chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/report/svg.h"

namespace sightline {
namespace {

using svg::line;
using svg::text;

constexpr const char* kFigureStart = R"(<svg xmlns="http://www.w3.org/2000/svg" aria-label=")";
constexpr Vec2 kSize{376, 270};
constexpr Rect kPlot{{58, 30}, {362, 226}};
constexpr double kAsideWidth = 46;

// The Okabe-Ito colours, with a shape each, so that series differ without colour too.
constexpr std::array kColours{"#d55e00", "#0072b2", "#009e73", "#cc79a7",
                              "#e69f00", "#56b4e9", "#000000"};
constexpr std::array kMarks{"●", "■", "▲", "◆", "▼", "✚", "★", "✖"};

std::string short_number(double value) {
  if (value >= 1e6) return fmt::format("{:g}M", value / 1e6);
  return value >= 1e4 ? fmt::format("{:g}k", value / 1e3) : fmt::format("{:g}", value);
}

/// Places values along one axis, from 0 at its first tick to 1 at its last.
class Ruler {
 public:
  Ruler(Scale scale, std::vector<double> values) : scale_(scale) {
    if (is_log()) std::erase_if(values, [](double value) { return value <= 0; });
    if (values.empty()) values.push_back(1);
    std::ranges::sort(values);
    const double top = values.back() > 0 ? values.back() : 1;
    if (scale == Scale::kLogAtPoints) {
      std::ranges::unique_copy(values, std::back_inserter(ticks_));
    } else if (scale == Scale::kLog) {
      const auto first = static_cast<int>(std::floor(std::log10(values.front())));
      for (int power = first; ticks_.size() < 2 || ticks_.back() < top; ++power)
        ticks_.push_back(std::pow(10.0, power));
    } else {
      const double step = round_step(top / 5);
      for (int i = 0; ticks_.empty() || ticks_.back() < top; ++i) ticks_.push_back(i * step);
      if (scale == Scale::kRoot)
        ticks_ = {0, ticks_.back() / 100, ticks_.back() / 10, ticks_.back() * 0.4, ticks_.back()};
    }
  }

  const std::vector<double>& ticks() const { return ticks_; }

  double share(double value) const {
    if (ticks_.size() == 1) return 0.5;
    const double first = stretch(ticks_.front());
    return (stretch(std::max(value, ticks_.front())) - first) / (stretch(ticks_.back()) - first);
  }

 private:
  static double round_step(double least) {
    const double power = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5}) {
      if (factor * power >= least) return factor * power;
    }
    return 10 * power;
  }

  bool is_log() const { return scale_ == Scale::kLog || scale_ == Scale::kLogAtPoints; }

  double stretch(double value) const {
    if (is_log()) return std::log(value);
    return scale_ == Scale::kRoot ? std::sqrt(value) : value;
  }

  Scale scale_;
  std::vector<double> ticks_;
};

/// `place` takes a point to the picture, and an x of nothing to where an aside goes.
std::string draw_series(const Series& series, std::size_t index,
                        const std::function<Vec2(std::optional<double>, double)>& place) {
  const char* colour = kColours[index % kColours.size()];
  const auto placed = [&](std::vector<Vec2> points) {
    for (Vec2& p : points) p = place(p.x, p.y);
    return points;
  };
  std::string shapes = line(placed(series.predicted), colour, 1.2, R"(stroke-dasharray="5 4")");
  for (const Vec3& bar : series.intervals) {
    const auto x = bar.x > 0 ? std::optional(bar.x) : std::nullopt;
    const Vec2 cap{3, 0};
    const Vec2 low = place(x, bar.y);
    const Vec2 high = place(x, bar.z);
    shapes += line({low - cap, low + cap, low, high, high - cap, high + cap}, colour, 1,
                   R"(class="interval")");
  }
  std::vector<Vec2> points = placed(series.points);
  shapes += line(points, colour, 2);
  if (points.size() > 20 || series.is_staircase) points.clear();  // Marks would hide the line.
  if (series.aside) points.push_back(place(std::nullopt, *series.aside));
  for (const Vec2& p : points)
    shapes += text(p + Vec2{0, 3.6}, "middle", kMarks[index % kMarks.size()],
                   fmt::format(R"(style="fill:{}")", colour));
  return shapes;
}

std::string to_svg(const Chart& chart, const Ruler& y) {
  std::vector<double> xs;
  for (const Series& series : chart.series) {
    for (const Vec2& p : series.points) xs.push_back(p.x);
  }
  const Ruler x(chart.x.scale, xs);
  const bool has_aside = std::ranges::any_of(
      chart.series, [](const Series& series) { return series.aside.has_value(); });
  const auto across = [&](double value) {
    return kPlot.min.x + 8 + x.share(value) * (kPlot.size().x - 16 - (has_aside ? kAsideWidth : 0));
  };
  const auto down = [&](double value) { return kPlot.max.y - y.share(value) * kPlot.size().y; };
  const double aside_x = kPlot.max.x - 12;

  std::string shapes = text({kPlot.min.x, 16}, "start", chart.title, R"(class="title")");
  shapes += text({kPlot.centre().x, kSize.y - 6}, "middle", chart.x.label);
  shapes += text({-kPlot.centre().y, 12}, "middle", chart.y.label, R"-(transform="rotate(-90)")-");
  for (const double tick : y.ticks()) {
    shapes += line({{kPlot.min.x, down(tick)}, {kPlot.max.x, down(tick)}}, "#e2e6ea", 1) +
              text({kPlot.min.x - 6, down(tick) + 4}, "end", short_number(tick));
  }
  for (const double tick : x.ticks())
    shapes += text({across(tick), kPlot.max.y + 18}, "middle", short_number(tick));
  if (has_aside) shapes += text({aside_x, kPlot.max.y + 18}, "middle", chart.aside_label);

  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    shapes += draw_series(chart.series[i], i, [&](std::optional<double> at, double value) {
      return Vec2{at ? across(*at) : aside_x, down(value)};
    });
  }
  return svg::picture(kSize, chart.title, shapes);
}

std::vector<double> values_with_label(const std::vector<Chart>& charts, const std::string& label) {
  std::vector<double> values;
  for (const Chart& chart : charts) {
    if (chart.y.label != label) continue;
    for (const Series& series : chart.series) {
      for (const Vec2& p : series.points) values.push_back(p.y);
      for (const Vec2& p : series.predicted) values.push_back(p.y);
      for (const Vec3& bar : series.intervals) values.push_back(bar.z);
      if (series.aside) values.push_back(*series.aside);
    }
  }
  return values;
}

}  // namespace

std::string charts_html(const std::vector<Chart>& charts) {
  std::string html = R"(<div class="legend">)";
  for (std::size_t i = 0; !charts.empty() && i < charts.front().series.size(); ++i) {
    const std::string& name = charts.front().series[i].name;
    if (name.empty()) continue;
    html +=
        fmt::format(R"(<span><b style="color:{}">{}</b> {}</span> )", kColours[i % kColours.size()],
                    kMarks[i % kMarks.size()], escape_html(name));
  }
  html += R"(</div><div class="charts">)";
  for (const Chart& chart : charts)
    html += to_svg(chart, Ruler(chart.y.scale, values_with_label(charts, chart.y.label)));
  return html + "</div>";
}

std::string figure_svg(std::string_view title, const std::vector<std::vector<Chart>>& rows) {
  constexpr double kLineHeight = 18;
  std::string shapes;
  Vec2 size{kSize.x, 4};
  for (std::size_t i = 0; !rows.empty() && i < rows.front().front().series.size(); ++i) {
    size.y += kLineHeight;
    shapes +=
        text({kPlot.min.x, size.y - 4}, "start",
             fmt::format("{} {}", kMarks[i % kMarks.size()], rows.front().front().series[i].name),
             fmt::format(R"(style="fill:{}")", kColours[i % kColours.size()]));
  }
  for (const std::vector<Chart>& row : rows) {
    double x = 0;
    for (const Chart& chart : row) {
      shapes +=
          fmt::format(R"-(<g transform="translate({} {})">{}</g>)-", x, size.y + 8,
                      to_svg(chart, Ruler(chart.y.scale, values_with_label(row, chart.y.label))));
      x += kSize.x;
    }
    size = {std::max(size.x, x), size.y + 8 + kSize.y};
  }
  return fmt::format(R"({0}{1}" width="{2}" height="{3}" viewBox="0 0 {2} {3}"><style>{4}</style>)"
                     R"(<rect width="100%" height="100%" fill="#fff"/>{5}</svg>)"
                     "\n",
                     kFigureStart, escape_html(title), size.x, size.y, svg::kTextStyle, shapes);
}

FileKind figure_kind(std::string_view title) {
  return {"a figure", {".svg"}, starting_with(kFigureStart + escape_html(title))};
}

}  // namespace sightline
