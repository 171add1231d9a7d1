#pragma once

#include "common/net/web_stream.h"

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/message.hpp>

#include "common/net/address.h"
#include "common/net/frame_channel.h"

namespace sightline {

using WebRequest = boost::beast::http::request<boost::beast::http::empty_body>;

/// Frames as the binary messages of a WebSocket (RFC 6455). To start it answers `upgrade`.
std::shared_ptr<FrameChannel> make_web_socket(WebStream stream, WebRequest upgrade,
                                              std::size_t max_incoming);

/// The other end. To start it asks `server` for one, after the handshake of any TLS.
std::shared_ptr<FrameChannel> make_web_socket(WebStream stream, Address server,
                                              std::size_t max_incoming);

}  // namespace sightline
