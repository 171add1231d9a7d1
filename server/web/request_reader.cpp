#include "server/web/request_reader.h"

#include <boost/asio/write.hpp>
#include <boost/beast/http/parser.hpp>

namespace sightline {
namespace {

constexpr std::string_view kTooLarge =
    "HTTP/1.1 431 Request Header Fields Too Large\r\nConnection: close\r\n"
    "Content-Type: text/plain\r\nContent-Length: 52\r\n\r\n"
    "The request is too large. Clear the site's cookies.\n";
constexpr std::string_view kMalformed =
    "HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";

}  // namespace

void RequestReader::read(Then then) {
  const bool is_complete = take_unread();
  if (bytes_ > kMaxBytes || header_.size() > kMaxBytesBesideCookies) return refuse(kTooLarge, then);
  if (is_complete) return parse(then);
  stream_.async_read_some(
      boost::asio::buffer(buffer_),
      [this, then = std::move(then)](const boost::system::error_code& error, std::size_t size) {
        unread_ = {buffer_.data(), size};
        // What does not begin with a method is most likely TLS, and would wait in vain.
        const bool is_http = !header_.empty() || (size > 0 && std::isupper(buffer_[0] & 0x7f) != 0);
        error ? then(std::nullopt) : is_http ? read(then) : refuse(kMalformed, then);
      });
}

bool RequestReader::take_unread() {
  while (!unread_.empty()) {
    const char c = unread_.front();
    unread_.remove_prefix(1);
    ++bytes_;
    if (is_in_cookie_) {
      is_in_cookie_ = c != '\n';
      continue;
    }
    header_ += c;
    const boost::beast::string_view line(&header_[line_start_], header_.size() - line_start_);
    if (line == "\r\n" || line == "\n") return true;
    if (c == '\n') line_start_ = header_.size();
    is_in_cookie_ = c == ':' && boost::beast::iequals(line, "cookie:");
    if (is_in_cookie_) header_.resize(line_start_);
  }
  return false;
}

void RequestReader::parse(const Then& then) {
  boost::beast::http::request_parser<boost::beast::http::empty_body> parser;
  parser.header_limit(kMaxBytesBesideCookies);
  boost::system::error_code error;
  parser.put(boost::asio::buffer(header_), error);
  header_.clear();
  line_start_ = bytes_ = 0;
  if (error) return refuse(kMalformed, then);
  if (!parser.is_done()) parser.get().keep_alive(false);  // Its body would pass for a request.
  then(parser.release());
}

void RequestReader::refuse(std::string_view response, const Then& then) {
  boost::asio::async_write(stream_, boost::asio::buffer(response.data(), response.size()),
                           [this, then](boost::system::error_code error, std::size_t) {
                             stream_.next_layer().shutdown(WebStream::Socket::shutdown_send, error);
                             drain(then);
                           });
}

/// To close with bytes unread would reset the connection, and the answer would be lost. The owner's
/// deadline ends this.
void RequestReader::drain(const Then& then) {
  stream_.next_layer().async_read_some(
      boost::asio::buffer(buffer_),
      [this, then](const boost::system::error_code& error, std::size_t) {
        error ? then(std::nullopt) : drain(then);
      });
}

}  // namespace sightline
