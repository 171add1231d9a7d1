// Reports as single HTML files. Text is always escaped; only arguments called `html` are markup.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/file_kind.h"

namespace sightline {

std::string escape_html(std::string_view text);

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;
std::string table_html(const Table& table);

class Page {
 public:
  explicit Page(std::string_view title) : title_(escape_html(title)) {}

  /// Of the pages whose title begins so.
  static FileKind kind(std::string name, std::string_view title);

  void paragraph(std::string_view text);
  void warning(std::string_view text);
  void section(std::string_view heading, std::string_view text, std::string_view html);

  std::string to_html() const;

 private:
  std::string title_;
  std::string body_;
};

}  // namespace sightline
