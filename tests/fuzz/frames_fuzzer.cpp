// The input is all that a server sends. It goes through the real framing, decoder and client.
#include "common/net/frame_stream.h"

#include <sys/socket.h>

#include "client/core/client.h"
#include "client/core/translate.h"
#include "proto/wire.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  std::array<int, 2> ends{};
  require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()) == 0);
  require(write(ends[0], input.data(), input.size()) >= 0 && close(ends[0]) == 0);

  UpdateDecoder decoder(Decoding::kEverything);
  Client client(
      {.takes_textures = true},
      [&](const Request& request) {
        decoder.note(request);
        encode_request(request);
      },
      Time{});
  client.jump_to({1, 1, 1}, Time{});
  boost::asio::io_context network(1);
  const auto stream = std::make_shared<FrameStream>(
      boost::asio::ip::tcp::socket(network, boost::asio::ip::tcp::v4(), ends[1]),
      kMaxClientFrameBytes);
  stream->start({
      .on_frame =
          [&](std::string_view payload) {
            client.apply(decoder.decode(payload, Time{}), Time{});
            client.move_to({{2, 1, 1}}, Time{});
            if (client.view() == nullptr) return;
            for (const ObjectId id : client.view()->ids)
              require(client.holdings().objects().contains(id));
          },
      .on_oversized = [&](std::size_t) { stream->close(); },
      .on_idle = [] {},
      .on_closed = [](const std::string&) {},
  });
  network.run();
}
