#include "common/report/chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/report/html.h"

namespace sightline {
namespace {

constexpr Vec2 kSize{376, 270};
constexpr Rect kPlot{{58, 30}, {362, 226}};
constexpr double kAsideWidth = 46;

// The Okabe-Ito colours, with a shape each, so that series differ without colour too.
constexpr std::array kColours{"#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
constexpr std::array kMarks{"●", "■", "▲", "◆", "▼", "✚"};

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

std::string text(const Vec2& at, const char* anchor, std::string_view words,
                 const std::string& attributes = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", at.x, at.y,
                     anchor, attributes, escape_html(words));
}

std::string line(const std::vector<Vec2>& points, const char* colour, double width) {
  std::string list;
  for (const Vec2& p : points) list += fmt::format("{:.1f},{:.1f} ", p.x, p.y);
  return fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="{}"/>)", list,
                     colour, width);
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

  std::string svg = fmt::format(
      R"(<svg role="img" aria-label="{2}" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)",
      kSize.x, kSize.y, escape_html(chart.title));
  svg += text({kPlot.min.x, 16}, "start", chart.title, R"(class="title")");
  svg += text({kPlot.centre().x, kSize.y - 6}, "middle", chart.x.label);
  svg += text({-kPlot.centre().y, 12}, "middle", chart.y.label, R"-(transform="rotate(-90)")-");
  for (const double tick : y.ticks()) {
    svg += line({{kPlot.min.x, down(tick)}, {kPlot.max.x, down(tick)}}, "#e2e6ea", 1) +
           text({kPlot.min.x - 6, down(tick) + 4}, "end", short_number(tick));
  }
  for (const double tick : x.ticks())
    svg += text({across(tick), kPlot.max.y + 18}, "middle", short_number(tick));
  if (has_aside) svg += text({aside_x, kPlot.max.y + 18}, "middle", chart.aside_label);

  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    const Series& series = chart.series[i];
    const char* colour = kColours[i % kColours.size()];
    std::vector<Vec2> points;
    for (const Vec2& p : series.points) points.emplace_back(across(p.x), down(p.y));
    svg += line(points, colour, 2);
    if (points.size() > 20) points.clear();  // Marks would hide the line.
    if (series.aside) points.emplace_back(aside_x, down(*series.aside));
    for (const Vec2& p : points)
      svg += text(p + Vec2{0, 3.6}, "middle", kMarks[i % kMarks.size()],
                  fmt::format(R"(style="fill:{}")", colour));
  }
  return svg + "</svg>\n";
}

std::vector<double> values_with_label(const std::vector<Chart>& charts, const std::string& label) {
  std::vector<double> values;
  for (const Chart& chart : charts) {
    if (chart.y.label != label) continue;
    for (const Series& series : chart.series) {
      for (const Vec2& p : series.points) values.push_back(p.y);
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

}  // namespace sightline
