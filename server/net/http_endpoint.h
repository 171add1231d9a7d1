#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "server/net/listener.h"

#include <boost/asio/thread_pool.hpp>

namespace sightline {

/// Serves a few pages of plain text. A connection gets one answer, and five seconds to ask for it.
class HttpEndpoint {
 public:
  struct Page {
    unsigned status = 200;
    std::string text;
    /// The text alone, with no status line or header.
    bool is_bare = false;
  };
  /// Runs on the endpoint's own thread, where it may wait for a lock or the disk.
  using MakePage = std::function<Page()>;
  /// Runs on the thread of `network`.
  using Pages = std::function<MakePage(std::string_view path)>;

  HttpEndpoint(boost::asio::io_context& network, const Address& address, Pages pages);

  Address address() const { return listener_.address(); }
  void close();

 private:
  struct Exchange;
  void serve(boost::asio::ip::tcp::socket socket);

  static void answer(const std::shared_ptr<Exchange>& exchange, const Page& page);

  Pages pages_;
  Listener listener_;
  std::vector<std::weak_ptr<Exchange>> exchanges_;
  boost::asio::thread_pool maker_{1};
};

}  // namespace sightline
