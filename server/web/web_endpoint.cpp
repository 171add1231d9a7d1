#include "server/web/web_endpoint.h"

#include "common/net/web_socket.h"

#include <spdlog/spdlog.h>
#include <boost/beast/http/span_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "common/error.h"
#include "common/parse_number.h"
#include "server/web/request_reader.h"

namespace sightline {
namespace {

namespace http = boost::beast::http;
using boost::system::error_code;
using Response = http::response<http::span_body<const char>>;

/// The page may load and reach only this server. Its worker is a blob, and has WebAssembly.
constexpr const char* kContentPolicy =
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; "
    "connect-src 'self'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'self'";

std::string_view text_of(boost::beast::string_view text) {
  return {text.data(), text.size()};
}

/// Without its query, which is never looked at or logged.
std::string_view path_of(const WebRequest& request) {
  const std::string_view target = text_of(request.target());
  return target.substr(0, target.find('?'));
}

Response response_of(http::status status, std::string_view type, std::string_view body) {
  Response response(status, 11);
  response.set(http::field::content_type, std::string(type));
  response.set("X-Content-Type-Options", "nosniff");
  response.content_length(body.size());
  response.body() = {body.data(), body.size()};
  return response;
}

Response refusal(http::status status, std::string_view reason) {
  return response_of(status, "text/plain; charset=utf-8", reason);
}

bool takes_gzip(const WebRequest& request) {
  return std::ranges::any_of(
      split(text_of(request[http::field::accept_encoding]), ','), [](std::string_view coding) {
        const std::size_t weight = coding.find("q=");
        return coding.starts_with("gzip") && (weight == std::string_view::npos ||
                                              parse_number<double>(coding.substr(weight + 2)) > 0);
      });
}

Response answer_to(const WebRequest& request, const WebEndpoint::Settings& settings) {
  if (request.method() != http::verb::get && request.method() != http::verb::head) {
    Response response =
        refusal(http::status::method_not_allowed, "Only GET and HEAD are served.\n");
    response.set(http::field::allow, "GET, HEAD");
    return response;
  }
  const std::string_view path = path_of(request);
  if (path == "/ws")
    return refusal(http::status::bad_request, "This is a WebSocket. The city is at /.\n");
  const auto file =
      std::ranges::find(settings.page, path == "/" ? "/index.html" : path, &PageFile::path);
  if (file == settings.page.end()) return refusal(http::status::not_found, "The city is at /.\n");

  const bool is_gzipped = takes_gzip(request);
  Response response =
      response_of(http::status::ok, file->type, is_gzipped ? file->gzipped : file->plain);
  if (is_gzipped) response.set(http::field::content_encoding, "gzip");
  response.set(http::field::etag, fmt::format("W/\"{}\"", file->etag));
  response.set(http::field::cache_control, "no-cache");
  response.set(http::field::vary, "Accept-Encoding, Origin");
  std::string policy = kContentPolicy;
  for (const std::string& origin : settings.origins.allowed) policy += " " + origin;
  response.set("Content-Security-Policy", policy);
  if (const auto origin = request[http::field::origin];
      !origin.empty() && settings.origins.lists(text_of(origin)))
    response.set(http::field::access_control_allow_origin, origin);
  if (text_of(request[http::field::if_none_match]).find(file->etag) != std::string_view::npos)
    response.result(http::status::not_modified);
  return response;
}

}  // namespace

/// One connection, for as long as it speaks HTTP.
class WebEndpoint::Visit : public std::enable_shared_from_this<Visit> {
 public:
  Visit(WebEndpoint& endpoint, WebStream stream, std::string name)
      : endpoint_(endpoint),
        name_(std::move(name)),
        stream_(std::move(stream)),
        deadline_(stream_.get_executor()) {}

  void start() {
    entry_ = endpoint_.visits_.insert(endpoint_.visits_.end(), shared_from_this());
    allow(std::chrono::seconds(10));
    stream_.shake_hands(then(&Visit::read));
  }

  void end() {
    if (!entry_) return;
    stream_.close();
    leave();
  }

 private:
  std::function<void(const error_code&)> then(void (Visit::*next)()) {
    return [self = shared_from_this(), next](const error_code& error) {
      error || !self->entry_ ? self->end() : std::invoke(next, *self);
    };
  }

  void allow(std::chrono::seconds time) {
    endpoint_.visits_.splice(endpoint_.visits_.end(), endpoint_.visits_, *entry_);
    deadline_.expires_after(time);
    deadline_.async_wait([self = shared_from_this()](const error_code& cancelled) {
      if (!cancelled) self->end();
    });
  }

  void read() {
    allow(std::chrono::seconds(10));
    reader_.read([self = shared_from_this()](std::optional<WebRequest> request) {
      if (!request || !self->entry_) return self->end();
      self->request_ = std::move(*request);
      self->answer();
    });
  }

  void answer() {
    const Settings& settings = endpoint_.settings_;
    const std::string_view origin = text_of(request_[http::field::origin]);
    if (path_of(request_) != "/ws" || !boost::beast::websocket::is_upgrade(request_))
      return write(answer_to(request_, settings));
    if (!settings.origins.admits(origin, text_of(request_[http::field::host]))) {
      spdlog::warn("{} refused: its page is from {}; --http-origin would allow that", name_,
                   printable(origin.substr(0, origin.find('?'))));
      return write(refusal(http::status::forbidden, "Pages from that origin may not connect.\n"));
    }
    leave();
    endpoint_.admit_(
        make_web_socket(std::move(stream_), std::move(request_), settings.max_frame_bytes), name_);
  }

  void write(Response response) {
    allow(std::chrono::seconds(60));  // Enough for a modem.
    response_ = std::move(response);
    response_.keep_alive(request_.keep_alive());
    if (request_.method() == http::verb::head || response_.result() == http::status::not_modified)
      response_.body() = {};
    http::async_write(stream_, response_,
                      [next = then(request_.keep_alive() ? &Visit::read : &Visit::end)](
                          const error_code& error, std::size_t) { next(error); });
  }

  void leave() {
    deadline_.cancel();
    endpoint_.visits_.erase(*std::exchange(entry_, std::nullopt));
  }

  WebEndpoint& endpoint_;
  std::string name_;
  WebStream stream_;
  boost::asio::steady_timer deadline_;
  RequestReader reader_{stream_};
  WebRequest request_;
  Response response_;
  /// In the endpoint's list. Nothing once it has ended.
  std::optional<std::list<std::shared_ptr<Visit>>::iterator> entry_;
};

void WebEndpoint::serve(boost::asio::ip::tcp::socket socket, const std::optional<TlsContext>& tls,
                        std::string name) {
  if (visits_.size() >= settings_.max_waiting) std::shared_ptr(visits_.front())->end();
  tune_for_frames(socket);
  std::make_shared<Visit>(*this, WebStream(std::move(socket), tls), std::move(name))->start();
}

void WebEndpoint::close() {
  while (!visits_.empty()) std::shared_ptr(visits_.front())->end();
}

}  // namespace sightline
