#include <thread>

#include "client/core/network_thread.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/piece_codec.h"
#include "proto/wire.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

std::string reason_for_ending(NetworkThread& network) {
  while (const std::optional<Update> update = network.take(1min)) {
    if (const auto* end = update->as<Disconnected>()) return end->reason;
  }
  return "(it did not end)";
}

/// What a client says of a server that sends these frames and then closes.
std::string verdict_on(std::initializer_list<std::string> frames) {
  const RawSocket listener = RawSocket::listen_anywhere();
  NetworkThread network({.server = {"127.0.0.1", listener.port()}});
  {
    const RawSocket server = listener.accept_one();
    for (const std::string& frame : frames) server.write_frame(frame);
  }
  return reason_for_ending(network);
}

std::string welcome(std::uint32_t heartbeat_ms = 60'000) {
  wire::ServerMessage message;
  message.mutable_welcome()->set_version(kProtocolVersion);
  message.mutable_welcome()->set_dictionary(Dictionary().encode());
  message.mutable_welcome()->set_object_count(10);
  message.mutable_welcome()->set_heartbeat_ms(heartbeat_ms);
  return message.SerializeAsString();
}

std::string object(std::uint32_t id) {
  wire::ServerMessage message;
  message.set_pieces(pack_pieces({{ObjectId{id}, 0, ""}}));
  return message.SerializeAsString();
}

TEST(Connection, NamesWhatABadServerDid) {
  EXPECT_THAT(verdict_on({"\xff\xff"}), HasSubstr("not a ServerMessage"));
  EXPECT_THAT(verdict_on({object(1)}), HasSubstr("Welcome must come first"));
  EXPECT_THAT(verdict_on({welcome(), object(10)}), HasSubstr("node 10 does not exist"));
  EXPECT_THAT(verdict_on({welcome(), object(9)}),
              testing::AllOf(HasSubstr("node 9 is damaged: a piece is malformed"),
                             Not(HasSubstr("address"))));
}

TEST(Connection, RefusesAFrameThatUnpacksToTooMuch) {
  wire::ServerMessage message;
  const Mesh triangle{{{{0, 0, 0}}, {{1, 0, 0}}, {{0, 1, 1}}}, {0, 1, 2}};
  Mesh copies;
  for (int i = 0; i < 100'000; ++i) copies.append(triangle, {5 * i, 0, 0});
  const std::string piece = encode_piece({{}, copies}, {}).bytes;
  message.set_pieces(pack_pieces(std::vector<PackedPiece>(100, {{}, 0, piece})));
  EXPECT_THAT(verdict_on({welcome(), message.SerializeAsString()}), HasSubstr("unpacks to over"));
  message.mutable_scene_changed()->set_object_count(~0U);
  EXPECT_THAT(verdict_on({welcome(), message.SerializeAsString()}), HasSubstr("the limit is"));
}

TEST(Connection, SkipsMessagesOfALaterProtocol) {
  EXPECT_THAT(verdict_on({welcome(), "\xfa\x07\x02hi"}), HasSubstr("lost the server"));
}

TEST(Connection, SilenceEndsItOnlyIfHeartbeatsWerePromised) {
  const RawSocket listener = RawSocket::listen_anywhere();
  NetworkThread patient({.server = {"127.0.0.1", listener.port()}});
  const RawSocket earlier_release = listener.accept_one();
  earlier_release.write_frame(welcome());
  NetworkThread promised({.server = {"127.0.0.1", listener.port()}});
  const RawSocket stopped = listener.accept_one();
  stopped.write_frame(welcome(250));
  EXPECT_THAT(reason_for_ending(promised), HasSubstr("said nothing for 1.5 s"));
  EXPECT_NE(patient.take(1min)->as<Welcome>(), nullptr);
  EXPECT_FALSE(patient.take());
}

TEST(Connection, AFrameThatTricklesInIsNoSilence) {
  const RawSocket listener = RawSocket::listen_anywhere();
  NetworkThread network({.server = {"127.0.0.1", listener.port()}});
  const RawSocket server = listener.accept_one();
  server.write_frame(welcome(250));
  server.write(std::string{0, 0, 0, 30});
  for (int i = 0; i < 30; ++i, std::this_thread::sleep_for(100ms)) server.write("\xff");
  EXPECT_THAT(reason_for_ending(network), HasSubstr("not a ServerMessage"));
}

TEST(Connection, GivesUpOnAServerThatNeverAnswers) {
  const RawSocket listener = RawSocket::listen_anywhere();
  NetworkThread network({.server = {"127.0.0.1", listener.port()}, .handshake_timeout = 50ms});
  EXPECT_THAT(reason_for_ending(network), HasSubstr("did not answer in time"));
}

}  // namespace
}  // namespace sightline
