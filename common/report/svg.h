// The few shapes that charts and maps are drawn with.
#pragma once

#include <fmt/core.h>

#include "common/geometry/geometry.h"
#include "common/report/html.h"

namespace sightline::svg {

/// For a page or a file that has any.
constexpr const char* kTextStyle =
    "svg text { font: 12px system-ui, sans-serif; fill: #4a535d; } "
    "svg .title { font-size: 14px; font-weight: 600; fill: #1d232a; }";

inline std::string picture(const Vec2& size, std::string_view label, std::string_view shapes) {
  return fmt::format(
      R"(<svg role="img" aria-label="{2}" width="{0}" height="{1}" viewBox="0 0 {0} {1}">{3}</svg>)"
      "\n",
      size.x, size.y, escape_html(label), shapes);
}

inline std::string text(const Vec2& at, const char* anchor, std::string_view words,
                        std::string_view attributes = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", at.x, at.y,
                     anchor, attributes, escape_html(words));
}

inline std::string line(const std::vector<Vec2>& points, const char* colour, double width,
                        std::string_view attributes = "") {
  std::string list;
  for (const Vec2& p : points) list += fmt::format("{:.1f},{:.1f} ", p.x, p.y);
  return fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" {}/>)",
                     list, colour, width, attributes);
}

}  // namespace sightline::svg
