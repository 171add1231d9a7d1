#include "server/net/listener.h"

#include <spdlog/spdlog.h>

#include "common/error.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

namespace {

tcp::acceptor listen_on(asio::io_context& network, const Address& address, const char* flag) {
  try {
    const auto endpoints =
        tcp::resolver(network).resolve(address.host, std::to_string(address.port));
    return {network, endpoints.begin()->endpoint()};
  } catch (const boost::system::system_error& error) {
    throw Error("cannot listen on {}: {}; choose another address with {}", address.to_string(),
                error.code().message(), flag);
  }
}

}  // namespace

Address to_address(const tcp::endpoint& endpoint) {
  return {endpoint.address().to_string(), endpoint.port()};
}

Listener::Listener(asio::io_context& network, const Address& address, const char* flag,
                   Accept on_accept)
    : acceptor_(listen_on(network, address, flag)),
      endpoint_(acceptor_.local_endpoint()),
      pause_(network),
      on_accept_(std::move(on_accept)) {
  accept_next();
}

void Listener::accept_next() {
  acceptor_.async_accept([this](const error_code& error, tcp::socket socket) {
    if (!acceptor_.is_open()) return;
    if (!error) {
      on_accept_(std::move(socket));
      return accept_next();
    }
    // Out of file descriptors, most likely: to try again at once would only spin.
    spdlog::warn("cannot accept a connection: {}", error.message());
    pause_.expires_after(std::chrono::milliseconds(200));
    pause_.async_wait([this](const error_code&) { accept_next(); });
  });
}

}  // namespace sightline
