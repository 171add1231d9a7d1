#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace sightline {

/// Carries frames both ways. Use it only from the thread that runs its socket's io_context. No
/// handler is called after close() or after `on_closed`.
class FrameChannel {
 public:
  struct Handlers {
    std::function<void(std::string_view payload)> on_frame;
    /// A frame has at least this many bytes, which is over the limit. The owner must close().
    std::function<void(std::size_t bytes)> on_oversized;
    /// Everything given to send() has been handed to the system.
    std::function<void()> on_idle;
    /// The peer closed the connection, or it broke.
    std::function<void(const std::string& cause)> on_closed;
  };

  explicit FrameChannel(std::size_t max_incoming) : max_incoming_bytes(max_incoming) {}
  virtual ~FrameChannel() = default;
  FrameChannel(const FrameChannel&) = delete;
  FrameChannel& operator=(const FrameChannel&) = delete;

  std::size_t max_incoming_bytes;

  /// Starts reading. It keeps the handlers, and so what they capture, until it has closed.
  virtual void start(Handlers handlers) = 0;

  /// Queues a frame. To keep the queue at one frame, send only while idle().
  virtual void send(std::string_view payload) = 0;
  virtual bool idle() const = 0;

  /// Called from `on_frame`, stops reading until resume().
  virtual void pause() = 0;
  virtual void resume() = 0;

  /// Whether any byte has come since the last call, be it only part of a frame. A paused channel
  /// cannot tell, and says yes.
  virtual bool has_heard() = 0;

  /// Delivers what is queued, if the peer takes it within two seconds, then closes.
  virtual void close() = 0;
};

}  // namespace sightline
