#pragma once

#include "common/net/web_socket.h"

#include <array>

namespace sightline {

/// Reads the headers of HTTP requests, one after another, and answers those that it cannot take.
///
/// On a shared domain a browser sends every other application's cookies: up to 180 of 4 KiB. They
/// are of no use here, so they are dropped as they arrive, and a crowd of such requests takes no
/// more memory than any other.
class RequestReader {
 public:
  static constexpr std::size_t kMaxBytes = 768 << 10;
  static constexpr std::size_t kMaxBytesBesideCookies = 60 << 10;

  /// Gets nothing if the connection is of no more use: it has ended, or has had a 400 or a 431.
  using Then = std::function<void(std::optional<WebRequest>)>;

  /// `stream` must outlive this, and `then` must keep both alive.
  explicit RequestReader(WebStream& stream) : stream_(stream) {}

  void read(Then then);

 private:
  /// Whether the header is complete.
  bool take_unread();
  void parse(const Then& then);
  void refuse(std::string_view response, const Then& then);
  void drain(const Then& then);

  WebStream& stream_;
  std::array<char, 4096> buffer_{};
  std::string_view unread_;
  /// Of this request so far.
  std::string header_;
  std::size_t line_start_ = 0;
  std::size_t bytes_ = 0;
  bool is_in_cookie_ = false;
};

}  // namespace sightline
