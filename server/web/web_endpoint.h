#pragma once

#include "common/net/frame_stream.h"

#include <list>

#include "server/web/origins.h"
#include "server/web/page.h"

namespace sightline {

/// Speaks HTTP with browsers: gives them the page, and hands on those that open a WebSocket at /ws.
/// A request has ten seconds to arrive.
class WebEndpoint {
 public:
  struct Settings {
    std::span<const PageFile> page;
    Origins origins;
    std::size_t max_frame_bytes = 0;
    /// Past this many connections, the one that has been silent for longest is dropped.
    std::size_t max_waiting = 0;
  };
  using Admit = std::function<void(std::shared_ptr<FrameChannel>, const std::string& name)>;

  WebEndpoint(Settings settings, Admit admit)
      : settings_(std::move(settings)), admit_(std::move(admit)) {}

  /// `name` is for the log.
  void serve(boost::asio::ip::tcp::socket socket, const std::optional<TlsContext>& tls,
             std::string name);

  /// Drops all that have not been handed on.
  void close();

 private:
  class Visit;

  Settings settings_;
  Admit admit_;
  std::list<std::shared_ptr<Visit>> visits_;
};

}  // namespace sightline
