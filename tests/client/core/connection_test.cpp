#include <thread>

#include "client/core/network_thread.h"
#include "common/codec/mesh_codec.h"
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

std::string welcome(std::uint32_t heartbeat_ms = 0) {
  wire::ServerMessage message;
  message.mutable_welcome()->set_version(1);
  message.mutable_welcome()->set_object_count(10);
  message.mutable_welcome()->set_heartbeat_ms(heartbeat_ms);
  return message.SerializeAsString();
}

std::string object(std::uint32_t id) {
  wire::ServerMessage message;
  message.mutable_objects()->add_objects()->set_id(id);
  return message.SerializeAsString();
}

TEST(Connection, NamesWhatABadServerDid) {
  EXPECT_THAT(verdict_on({"\xff\xff"}), HasSubstr("not a ServerMessage"));
  EXPECT_THAT(verdict_on({object(1)}), HasSubstr("Welcome must come first"));
  EXPECT_THAT(verdict_on({welcome(), object(10)}), HasSubstr("object 10 does not exist"));
  EXPECT_THAT(verdict_on({welcome(), object(9)}),
              testing::AllOf(HasSubstr("object 9 is damaged: a mesh is malformed"),
                             Not(HasSubstr("address"))));
}

TEST(Connection, RefusesAFrameThatUnpacksToTooMuch) {
  wire::ServerMessage message;
  const std::string mesh = encode_mesh({std::vector<Vertex>(kMaxMeshVertices), {0, 1, 2}});
  for (int i = 0; i < 100; ++i) message.mutable_objects()->add_objects()->set_mesh(mesh);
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
