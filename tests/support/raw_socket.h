#pragma once

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <optional>
#include <string>
#include <utility>

#include "common/error.h"

namespace sightline {

/// A blocking TCP socket on loopback, for playing a peer that breaks the rules.
class RawSocket {
 public:
  static RawSocket connect_to(std::uint16_t port) {
    RawSocket raw;
    sockaddr_in address = loopback(port);
    check(connect(raw.descriptor_, as_generic(address), sizeof address));
    return raw;
  }

  static RawSocket listen_anywhere() {
    RawSocket raw;
    sockaddr_in address = loopback(0);
    check(bind(raw.descriptor_, as_generic(address), sizeof address));
    check(listen(raw.descriptor_, 8));
    return raw;
  }

  RawSocket(RawSocket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  ~RawSocket() { close(descriptor_); }

  std::uint16_t port() const {
    sockaddr_in address{};
    socklen_t size = sizeof address;
    check(getsockname(descriptor_, as_generic(address), &size));
    return ntohs(address.sin_port);
  }

  RawSocket accept_one() const {
    return RawSocket(accept4(descriptor_, nullptr, nullptr, SOCK_CLOEXEC));
  }

  void write(std::string_view bytes) const {
    check(send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
  }

  void write_frame(const std::string& payload) const {
    const std::uint32_t size = htonl(static_cast<std::uint32_t>(payload.size()));
    write(std::string(reinterpret_cast<const char*>(&size), sizeof size) + payload);
  }

  /// Waits for some bytes, and appends all that have come. False once the peer has closed.
  bool read_more(std::string& bytes) const {
    std::array<char, 1 << 16> buffer;
    const ssize_t size = recv(descriptor_, buffer.data(), buffer.size(), 0);
    check(size);
    bytes.append(buffer.data(), size);
    return size > 0;
  }

  /// Nothing once the peer has closed.
  std::optional<std::string> read_frame() const {
    std::uint32_t size = 0;
    if (recv(descriptor_, &size, sizeof size, MSG_WAITALL) != sizeof size) return std::nullopt;
    std::string payload(ntohl(size), '\0');
    check(recv(descriptor_, payload.data(), payload.size(), MSG_WAITALL));
    return payload;
  }

  /// Whether a read would return at once, with bytes or because the peer has closed.
  bool has_input() const {
    pollfd wanted{descriptor_, POLLIN, 0};
    return poll(&wanted, 1, 0) > 0;
  }

  /// All that comes up to and with `last`, or until the peer closes.
  std::string read_to(std::string_view last) const {
    std::string all;
    for (char c = 0; (last.empty() || !all.ends_with(last)) && recv(descriptor_, &c, 1, 0) == 1;)
      all += c;
    return all;
  }
  std::string read_to_end() const { return read_to({}); }

 private:
  explicit RawSocket(int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0))
      : descriptor_(descriptor) {
    const timeval patience{60, 0};
    check(setsockopt(descriptor_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience));
  }

  static sockaddr_in loopback(std::uint16_t port) {
    return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  }
  static sockaddr* as_generic(sockaddr_in& address) {
    return reinterpret_cast<sockaddr*>(&address);
  }
  static void check(ssize_t result) {
    if (result < 0) throw Error("a socket call failed: {}", last_system_error());
  }

  int descriptor_;
};

/// The whole answer, with its status line.
inline std::string http_get(std::uint16_t port, const std::string& target) {
  const RawSocket socket = RawSocket::connect_to(port);
  socket.write("GET " + target + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  return socket.read_to_end();
}

}  // namespace sightline
