#include <list>

#include "proto/wire.h"
#include "server/scene/city_file.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"
#include "tests/support/town.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

class ServerTest : public testing::Test {
 protected:
  /// Reads until the server closes the connection, and returns the reason that it gave last.
  static std::string farewell(const RawSocket& socket) {
    wire::ServerMessage last;
    while (const auto payload = socket.read_frame()) last.ParseFromString(*payload);
    return last.goodbye().reason();
  }

  TempFolder folder;
  std::string path = write_city(small_city(), folder / "town.city");
};

TEST_F(ServerTest, ServesManyClientsAtOnce) {
  const RunningServer server(path);
  const Scene scene = CityFile(path).load_scene();
  const auto place = [](int i) { return Vec3{20 * i - 200, 7 * i, kEyeHeightM}; };
  std::list<Visitor> visitors;
  for (int i = 0; i < 20; ++i) {
    visitors
        .emplace_back(ConnectionSettings{server.address()},
                      ClientSettings{.cell_size_m = 20, .uses_instant = false})
        .client.jump_to(place(i), Clock::now());
  }
  for (Visitor& visitor : visitors) {
    const VisibleSet& view = visitor.look_from(visitor.client.eye());
    EXPECT_EQ(view.ids, compute_pvs(scene, view.region));
  }
}

TEST_F(ServerTest, BadInputClosesThatConnectionAloneWithAReason) {
  const RunningServer server(path);
  Visitor bystander({server.address()});
  bystander.look_from({5, 5, kEyeHeightM});
  const auto answer_to = [&](std::initializer_list<std::string> frames, std::string_view raw = {}) {
    const RawSocket socket = RawSocket::connect_to(server.address().port);
    for (const std::string& frame : frames) socket.write_frame(frame);
    socket.write(raw);
    return farewell(socket);
  };
  const std::string hello = encode_request(Hello{});
  EXPECT_THAT(answer_to({"\xff\xff\xff"}), HasSubstr("malformed"));
  EXPECT_THAT(answer_to({hello, ""}), HasSubstr("no known kind"));
  EXPECT_THAT(answer_to({hello}, "\x7f\xff\xff\xff"), HasSubstr("over the limit"));
  EXPECT_THAT(answer_to({}, "GET / HTTP/1.1\r\n\r\n"), HasSubstr("over the limit"));
  EXPECT_THAT(answer_to({encode_request(Position{})}), HasSubstr("must be a Hello"));
  EXPECT_THAT(answer_to({hello, encode_request(Position{{0, std::nan(""), 0}})}),
              HasSubstr("finite"));
  EXPECT_THAT(bystander.look_from({-180, 150, kEyeHeightM}).ids, Not(IsEmpty()));
}

TEST_F(ServerTest, FramesMayBeCutAnywhereOrComeManyAtOnce) {
  const RunningServer server(path);
  const auto framed = [](const std::string& payload) {
    return std::string(3, '\0') + static_cast<char>(payload.size()) + payload;
  };
  // It is faulted for the last frame only if all before it were understood.
  std::string bytes = framed(encode_request(Hello{}));
  for (int i = 0; i < 300; ++i) bytes += framed(encode_ack(0));
  bytes += framed(encode_request(Position{{0, std::nan(""), 0}}));
  for (const std::size_t each : {1, 7, 501, 100'000}) {
    const RawSocket socket = RawSocket::connect_to(server.address().port);
    for (std::size_t at = 0; at < bytes.size(); at += each) socket.write(bytes.substr(at, each));
    EXPECT_THAT(farewell(socket), HasSubstr("finite")) << each;
  }
}

TEST_F(ServerTest, DismissesTheSilentAndRefusesPastItsLimit) {
  const RunningServer server(path,
                             {.max_clients = 1, .hello_timeout = std::chrono::milliseconds(300)});
  EXPECT_THAT(farewell(RawSocket::connect_to(server.address().port)), HasSubstr("no Hello"));
  Visitor first({server.address()});
  first.await<Welcome>();
  EXPECT_ERROR(Visitor({server.address()}).next(), "the server is full");
}

TEST_F(ServerTest, ConnectionsThatNeverSayHelloLockNobodyOut) {
  const RunningServer server(
      path, {.max_clients = 2, .max_handshakes = 5, .hello_timeout = std::chrono::hours(1)});
  std::list<RawSocket> strangers;
  std::list<Visitor> visitors;
  for (int round = 0; round < 2; ++round) {
    for (int i = 0; i < 20; ++i) strangers.push_back(RawSocket::connect_to(server.address().port));
    EXPECT_THAT(visitors.emplace_back(ConnectionSettings{server.address()})
                    .look_from({5, 5, kEyeHeightM})
                    .ids,
                Not(IsEmpty()));
  }
  EXPECT_THAT(farewell(strangers.front()), HasSubstr("Hello"));
}

TEST_F(ServerTest, AClientThatFindsItFullWaitsForAPlace) {
  const RunningServer server(path, {.max_clients = 1});
  std::optional<Visitor> first(std::in_place, ConnectionSettings{server.address()});
  first->await<Welcome>();
  EXPECT_ERROR(
      Visitor({.server = server.address(), .reconnect_for = std::chrono::milliseconds(200)})
          .await<Welcome>(),
      "could not get in");
  Visitor second({.server = server.address(), .reconnect_for = std::chrono::minutes(1)});
  const Time start = Clock::now();
  const auto refusal = second.await<Interrupted>();
  EXPECT_THAT(refusal.reason, HasSubstr("the server is full; try again in 1 s"));
  first.reset();
  second.await<Welcome>();
  EXPECT_GT(Clock::now() - start, refusal.retry_after / 2);
  EXPECT_THAT(second.look_from({5, 5, kEyeHeightM}).ids, Not(IsEmpty()));
  EXPECT_EQ(second.client.outages().count, 0);
}

TEST_F(ServerTest, HeartbeatsKeepAClientThatStandsStillFromGivingUp) {
  const RunningServer server(path, {.heartbeat = std::chrono::milliseconds(250)});
  Visitor visitor({server.address()});
  visitor.await<Welcome>();
  for (int i = 0; i < 10; ++i) EXPECT_NE(visitor.next().as<std::monostate>(), nullptr);
  EXPECT_THAT(visitor.look_from({5, 5, kEyeHeightM}).ids, Not(IsEmpty()));
}

TEST_F(ServerTest, SaysGoodbyeWhenItStops) {
  RunningServer server(path);
  Visitor visitor({server.address()});
  visitor.await<Welcome>();
  server.stop();
  EXPECT_ERROR(visitor.next(), "shutting down");
}

TEST_F(ServerTest, ExportsMetricsAndAHealthCheck) {
  const RunningServer server(
      path, {.metrics = Address{"127.0.0.1", 0}, .network_threads = 3, .max_clients = 2});
  const auto get = [&](const std::string& target) {
    return http_get(server.metrics_address()->port, target);
  };
  Visitor first({server.address()});
  Visitor second({server.address()});
  first.look_from({5, 5, kEyeHeightM});
  second.look_from({5, 5, kEyeHeightM});
  const std::string metrics = get("/metrics");
  EXPECT_THAT(metrics, HasSubstr("\nsightline_clients 2\n"));
  EXPECT_THAT(metrics, HasSubstr("\nsightline_pvs_queue_depth "));
  for (const char* name :
       {"cache_hits_total", "sent_bytes_total", R"(pvs_seconds_count\{tier="cell"\})"}) {
    EXPECT_THAT(metrics, testing::ContainsRegex(std::string(name) + " [1-9]"));
  }
  EXPECT_THAT(metrics, HasSubstr("\nsightline_fullness 1\n"));
  EXPECT_EQ(get("/weight"), "1%\n");
  EXPECT_THAT(get("/healthz"), HasSubstr("200 OK"));
  EXPECT_THAT(get("/other"), HasSubstr("404"));
}

TEST_F(ServerTest, ACellIsComputedOnceForAllNetworkThreads) {
  const RunningServer server(path, {.metrics = Address{"127.0.0.1", 0}, .network_threads = 3});
  std::list<Visitor> visitors;
  for (int i = 0; i < 3; ++i) {
    Visitor& visitor =
        visitors.emplace_back(ConnectionSettings{server.address()},
                              ClientSettings{.cell_size_m = 20, .uses_instant = false});
    visitor.look_from({5, 5, kEyeHeightM});
    while (visitor.client.holdings().cells().size() < 9) visitor.next();
  }
  EXPECT_THAT(http_get(server.metrics_address()->port, "/metrics"),
              HasSubstr("pvs_seconds_count{tier=\"cell\"} 9\n"));
}

TEST_F(ServerTest, NamesAPortThatIsTaken) {
  const RawSocket taken = RawSocket::listen_anywhere();
  EXPECT_ERROR(Server(path, {.listen = {"127.0.0.1", taken.port()}}), "--listen");
}

}  // namespace
}  // namespace sightline
