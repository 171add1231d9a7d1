#include "common/report/html.h"

#include <fmt/core.h>

#include "common/report/svg.h"

namespace sightline {
namespace {

constexpr const char* kBeforeTitle = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>)";

constexpr const char* kStyle = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1d232a; background: #fff; max-width: 1160px; margin: 2em auto; padding: 0 1em; }
h2 { margin: 1.6em 0 0; } p { margin: .3em 0 .8em; color: #4a535d; }
.warning { background: #fff1dc; color: #6b3d00; padding: .6em 1em; border-left: 4px solid #e08a00; }
.charts { display: flex; flex-wrap: wrap; gap: 8px; } svg { max-width: 100%; height: auto; }
.legend span { margin-right: 1.5em; white-space: nowrap; }
.table { overflow-x: auto; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2em .8em; text-align: right; border-bottom: 1px solid #e2e6ea; white-space: nowrap; }
.words th, .words td { text-align: left; white-space: normal; overflow-wrap: break-word; }
)";

}  // namespace

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool is_special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    escaped += is_special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string table_html(const Table& table) {
  std::string html = R"(<div class="table"><table>)";
  for (const auto& row : table) {
    html += "\n<tr>";
    for (const std::string& cell : row)
      html +=
          fmt::format("<{0}>{1}</{0}>", &row == &table.front() ? "th" : "td", escape_html(cell));
    html += "</tr>";
  }
  return html + "</table></div>";
}

FileKind Page::kind(std::string name, std::string_view title) {
  return {std::move(name), {".html", ".htm"}, starting_with(kBeforeTitle + escape_html(title))};
}

void Page::paragraph(std::string_view text) {
  body_ += fmt::format("<p>{}</p>\n", escape_html(text));
}

void Page::warning(std::string_view text) {
  body_ += fmt::format("<p class=\"warning\">{}</p>\n", escape_html(text));
}

void Page::section(std::string_view heading, std::string_view text, std::string_view html) {
  body_ +=
      fmt::format("<h2>{}</h2>\n<p>{}</p>\n{}\n", escape_html(heading), escape_html(text), html);
}

std::string Page::to_html() const {
  return fmt::format(R"({3}{0}</title><style>{1}{4}</style></head>
<body><h1>{0}</h1>
{2}</body></html>
)",
                     title_, kStyle, body_, kBeforeTitle, svg::kTextStyle);
}

}  // namespace sightline
