#include "server/net/http_endpoint.h"

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "server/web/request_reader.h"

namespace sightline {

namespace http = boost::beast::http;
using boost::asio::ip::tcp;
using boost::system::error_code;

struct HttpEndpoint::Exchange {
  explicit Exchange(tcp::socket socket) : stream(std::move(socket), std::nullopt) {}

  WebStream stream;
  boost::asio::steady_timer deadline{stream.get_executor(), std::chrono::seconds(5)};
  RequestReader reader{stream};
  WebRequest request;
  http::response<http::string_body> response;
};

HttpEndpoint::HttpEndpoint(boost::asio::io_context& network, const Address& address, Pages pages)
    : pages_(std::move(pages)),
      listener_(network, address, "--metrics",
                [this](tcp::socket socket) { serve(std::move(socket)); }) {}

void HttpEndpoint::close() {
  listener_.close();
  for (const auto& entry : exchanges_) {
    if (const auto exchange = entry.lock()) exchange->stream.close();
  }
}

void HttpEndpoint::serve(tcp::socket socket) {
  constexpr std::size_t kMaxAtOnce = 64;
  std::erase_if(exchanges_, [](const auto& entry) { return entry.expired(); });
  if (exchanges_.size() == kMaxAtOnce) return;
  const auto exchange = std::make_shared<Exchange>(std::move(socket));
  exchanges_.push_back(exchange);

  exchange->deadline.async_wait([weak = std::weak_ptr(exchange)](const error_code&) {
    if (const auto late = weak.lock()) late->stream.close();
  });
  exchange->reader.read([this, exchange = exchange](std::optional<WebRequest> request) {
    if (!request) return;
    exchange->request = std::move(*request);
    const std::string target(exchange->request.target());
    auto make = [exchange = exchange,
                 make_page = pages_(target.substr(0, target.find('?')))]() mutable {
      const auto network = exchange->stream.get_executor();
      boost::asio::post(network, std::bind_front(answer, std::move(exchange), make_page()));
    };
    boost::asio::post(maker_, std::move(make));
  });
}

void HttpEndpoint::answer(const std::shared_ptr<Exchange>& exchange, const Page& page) {
  auto& response = exchange->response;
  response.body() = page.text;
  if (page.is_bare) {
    return boost::asio::async_write(exchange->stream, boost::asio::buffer(response.body()),
                                    [exchange](const error_code&, std::size_t) {});
  }
  response.result(page.status);
  response.set(http::field::content_type, "text/plain; version=0.0.4; charset=utf-8");
  response.keep_alive(false);
  response.prepare_payload();
  if (exchange->request.method() == http::verb::head) response.body().clear();
  http::async_write(exchange->stream, response, [exchange](const error_code&, std::size_t) {});
}

}  // namespace sightline
