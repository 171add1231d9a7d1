#include "server/tool/analysis_report.h"

#include <fmt/core.h>

#include <array>

#include "common/error.h"
#include "common/report/chart.h"
#include "common/report/html.h"
#include "common/statistics.h"

namespace sightline {
namespace {

constexpr const char* kAnalysisTitle = "What it costs to walk ";

/// From pale to dark, so that the order shows without colour too.
std::string heat_colour(double share) {
  constexpr std::array<Vec3, 4> kStops{
      {{255, 250, 220}, {253, 190, 90}, {220, 70, 45}, {90, 10, 60}}};
  const double place = std::clamp(share, 0.0, 0.999) * (kStops.size() - 1);
  const auto i = static_cast<std::size_t>(place);
  const glm::ivec3 rgb = glm::mix(kStops[i], kStops[i + 1], glm::fract(place));
  return fmt::format("#{:02x}{:02x}{:02x}", rgb.r, rgb.g, rgb.b);
}

/// SVG's y runs down, so north is negative.
std::string plan_path(const Scene& scene) {
  constexpr std::size_t kMostOutlines = 60'000;
  const std::size_t stride = 1 + scene.objects().size() / kMostOutlines;
  std::string path;
  for (std::size_t i = 0; i < scene.objects().size(); i += stride) {
    const Object& object = scene.objects()[i];
    if (object.kind != ObjectKind::kBuilding) continue;
    for (const Prism& prism : object.occluders.empty() ? object.envelope : object.occluders) {
      for (const Vec2& p : prism.footprint.front())
        path += fmt::format("{}{:.0f} {:.0f}", &p == prism.footprint.front().data() ? 'M' : ' ',
                            p.x, -p.y);
      path += 'z';
    }
  }
  return path;
}

std::string heat_map(const Analysis& analysis, std::uint64_t CellCost::*measure, const char* unit,
                     double scale) {
  std::vector<CellCost> cells = analysis.cells;
  std::ranges::sort(cells, {}, measure);  // Where cells stack, the worst is on top.
  Rect area;
  for (const CellCost& cost : cells) area.add(plan(cost.cell));
  const auto worst = static_cast<double>(cells.back().*measure);
  const double font = std::max(area.size().x, area.size().y) / 45;

  std::string svg = fmt::format(R"(<div><div class="legend">{}: )", unit);
  for (int fifth = 0; fifth <= 5; ++fifth) {
    svg += fmt::format(R"(<span style="margin-right:.6em"><b style="color:{}">■</b> {:.3g}</span>)",
                       heat_colour(fifth / 5.0), worst * fifth / 5 / scale);
  }
  svg += fmt::format(
      R"(</div><svg role="img" aria-label="{}" width="570" viewBox="{} {} {} {}"><g shape-rendering="crispEdges">)",
      unit, area.min.x, -area.max.y, area.size().x, area.size().y);
  for (const CellCost& cost : cells) {
    const auto value = static_cast<double>(cost.*measure);
    svg += fmt::format(
        R"(<rect x="{0}" y="{1}" width="{2}" height="{2}" fill="{3}"><title>{0}, {4}: {5:.3g}</title></rect>)",
        cost.cell.min.x, -cost.cell.max.y, rounded(cost.cell.size().x),
        heat_colour(ratio(value, worst)), cost.cell.min.y, value / scale);
  }
  svg += R"(</g><use href="#plan" fill="#222" fill-opacity=".4" pointer-events="none"/>)";
  for (std::size_t i = 0; i < analysis.hot_spots.size(); ++i) {
    const Vec3 p = analysis.hot_spots[i].cost.cell.centre();
    svg += fmt::format(
        R"(<circle cx="{0}" cy="{1}" r="{2}" fill="#fff" stroke="#000" stroke-width="{3}"/><text x="{0}" y="{1}" dy=".35em" text-anchor="middle" style="font-size:{4}px;fill:#000">{5}</text>)",
        p.x, -p.y, 0.75 * font, font / 12, font, i + 1);
  }
  return svg + "</svg></div>";
}

Table hot_spot_table(const Analysis& analysis) {
  Table table{
      {"", "cell", "objects", "triangles", "MB", "the heaviest objects, with their triangles"}};
  for (const auto& [cost, heaviest] : analysis.hot_spots) {
    std::string names;
    for (const auto& [name, triangles] : heaviest)
      names += fmt::format("{}{} ({})", names.empty() ? "" : ", ", printable(name), triangles);
    const Viewcell& c = cost.cell;
    table.push_back(
        {std::to_string(table.size()),
         fmt::format("{},{},{},{},{},{}", c.min.x, c.min.y, c.min.z, c.max.x, c.max.y, c.max.z),
         std::to_string(cost.objects), std::to_string(cost.triangles),
         fmt::format("{:.2f}", static_cast<double>(cost.bytes) / 1e6), names});
  }
  return table;
}

}  // namespace

std::string to_html(const Analysis& analysis, const Scene& scene) {
  Page page(kAnalysisTitle + printable(analysis.scene_name));
  page.paragraph(fmt::format("{} viewcells of {:g} m, by the {} engine in {:.1f} s. {}",
                             analysis.cells.size(), analysis.cells.front().cell.size().x,
                             analysis.engine, analysis.seconds, printable(analysis.attribution)));
  if (!analysis.pixel_errors.empty()) {
    page.warning(
        fmt::format("Sampling can miss objects, so these costs are lower bounds. By its own "
                    "estimate, {:.0f} pixels in a million would be wrong.",
                    analysis.pixel_errors.back().y));
  }
  page.section(
      "Cost of each cell",
      "All that can be seen from it, at full detail. North is up; the numbers mark the hot spots "
      "below.",
      fmt::format(
          R"(<svg width="0" height="0" style="position:absolute"><defs><path id="plan" d="{}"/></defs></svg><div class="charts">{}{}</div>)",
          plan_path(scene), heat_map(analysis, &CellCost::triangles, "Thousand triangles", 1e3),
          heat_map(analysis, &CellCost::bytes, "MB to send", 1e6)));
  if (std::ranges::any_of(analysis.cells,
                          [](const CellCost& cost) { return cost.texture_bytes > 0; })) {
    page.section(
        "Textures",
        "The levels that the sides which can be seen from each cell need, at one pixel.",
        fmt::format(R"(<div class="charts">{}</div>)",
                    heat_map(analysis, &CellCost::texture_bytes, "MB of textures to send", 1e6)));
  }
  page.section("Hot spots", "The worst cells by triangles, each some way from those before it.",
               table_html(hot_spot_table(analysis)));
  if (analysis.mean_sizes.empty()) {
    page.section(
        "Convergence",
        "This engine is conservative, and answers each cell at once: there is nothing to converge.",
        "");
  } else {
    page.section(
        "Convergence", "The sets only grow, and the error falls as they do.",
        charts_html({{"Mean PVS size", {"seconds"}, {"objects"}, "", {{"", analysis.mean_sizes}}},
                     {"Estimated error",
                      {"seconds"},
                      {"pixels in a million", Scale::kLog},
                      "",
                      {{"", analysis.pixel_errors}}}}));
  }
  return page.to_html();
}

FileKind analysis_kind() {
  return Page::kind("an analysis", kAnalysisTitle);
}

}  // namespace sightline
