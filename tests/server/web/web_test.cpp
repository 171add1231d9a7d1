#include "proto/place_wire.h"
#include "server/web/origins.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"
#include "tests/support/town.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

using testing::EndsWith;
using testing::StartsWith;

TEST(Origins, AdmitOnlyTheServersOwnPageAndThoseThatAreListed) {
  const Origins origins{{Origins::parse("HTTPS://Maps.example.org:443/")}};
  EXPECT_TRUE(origins.admits("https://city.example.org", "City.example.org"));
  EXPECT_TRUE(origins.admits("https://maps.example.org", "city.example.org"));
  EXPECT_TRUE(origins.admits("", "city.example.org"));
  for (const char* other : {"null", "https://city.example.org:8443", "http://maps.example.org",
                            "https://city.example.org.test", "city.example.org"})
    EXPECT_FALSE(origins.admits(other, "city.example.org")) << other;
  EXPECT_FALSE(origins.admits("null", ""));
  EXPECT_TRUE(Origins{{"*"}}.admits("null", "a"));
  for (const char* text :
       {"example.org", "https://", "https://a/b", "https://*.a", "ftp://a", "https://a;b"})
    EXPECT_ERROR(Origins::parse(text), "--http-origin");
}

TEST(Origins, OnPlainLoopbackANameProvesNothing) {
  const Origins origins{.doubts_names = true};
  for (const std::string host : {"localhost:80", "127.0.0.1:80", "[::1]:80"})
    EXPECT_TRUE(origins.admits("http://" + host, host));
  EXPECT_FALSE(origins.admits("http://rebound.test:80", "rebound.test:80"));
}

class Web : public testing::Test {
 protected:
  static constexpr std::array<PageFile, 1> kPage{
      {{"/index.html", "text/html", "v1", "plain", "squeezed"}}};

  RawSocket connect() const { return RawSocket::connect_to(server.http_address()->port); }

  std::string answer_to(const std::string& line, const std::string& headers = {}) const {
    const RawSocket socket = connect();
    socket.write(line + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n" + headers + "\r\n");
    return socket.read_to_end();
  }

  RawSocket open_web_socket(const std::string& headers = {}) const {
    RawSocket socket = connect();
    socket.write(
        "GET /ws HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n" +
        headers + "\r\n");
    EXPECT_THAT(socket.read_to("\r\n\r\n"), StartsWith("HTTP/1.1 101"));
    return socket;
  }

  /// With a mask of zeros. `start` has the opcode, and the bit for the last part of a message.
  static std::string part(const std::string& payload, char start = '\x82') {
    const auto size = static_cast<std::uint16_t>(payload.size());
    const std::string length =
        size < 126 ? std::string{static_cast<char>(0x80 | size)}
                   : std::string{'\xfe', static_cast<char>(size >> 8), static_cast<char>(size)};
    return start + length + std::string(4, '\0') + payload;
  }

  /// All that comes until the server closes.
  std::string reply_to(const std::string& bytes) const {
    const RawSocket socket = open_web_socket();
    socket.write(bytes);
    return socket.read_to(kClose);
  }

  static constexpr const char* kClose = "\x88\x02\x03\xe8";
  const std::string hello = part(encode_request(Hello{}));
  TempFolder folder;
  RunningServer server{write_city(plan_of({block("a", {{0, 0}, {9, 9}}, 9)}), folder / "a.city"),
                       {.metrics = Address{"127.0.0.1", 0},
                        .http = Address{"127.0.0.1", 0},
                        .page = kPage,
                        .hello_timeout = std::chrono::seconds(1)}};
};

TEST_F(Web, ServesThePageAndNothingElse) {
  EXPECT_THAT(answer_to("GET /?a=b"), EndsWith("\r\n\r\nplain"));
  EXPECT_THAT(answer_to("GET /"), HasSubstr("default-src 'none'"));
  EXPECT_THAT(answer_to("GET /", "Accept-Encoding: br, gzip\r\n"), EndsWith("squeezed"));
  EXPECT_THAT(answer_to("GET /", "Accept-Encoding: gzip;q=0\r\n"), EndsWith("plain"));
  EXPECT_THAT(answer_to("HEAD /"), EndsWith("\r\n\r\n"));
  EXPECT_THAT(answer_to("GET /", "If-None-Match: W/\"v1\"\r\n"),
              AllOf(StartsWith("HTTP/1.1 304"), EndsWith("\r\n\r\n")));
  EXPECT_THAT(answer_to("GET /", "Origin: http://other.test\r\n"), Not(HasSubstr("Allow-Origin")));
  EXPECT_THAT(answer_to("GET /../a.city"), StartsWith("HTTP/1.1 404"));
  EXPECT_THAT(answer_to("GET /ws"), StartsWith("HTTP/1.1 400"));
  EXPECT_THAT(answer_to("POST /"), StartsWith("HTTP/1.1 405"));
  EXPECT_THAT(answer_to("GET / /"), StartsWith("HTTP/1.1 400"));
}

TEST_F(Web, TakesAllTheCookiesThatABrowserKeepsAndAnswersEvenToMore) {
  const auto header = [](const char* name, std::size_t bytes) {
    return fmt::format("{}: a={}\r\n", name, std::string(bytes, 'a'));
  };
  const std::string full_jar = header("cookie", 180 * 4098);
  EXPECT_THAT(answer_to("GET /", full_jar + "Accept-Encoding: gzip\r\n"), EndsWith("squeezed"));
  EXPECT_THAT(answer_to("GET /", header("Authorization", 30'000)), EndsWith("plain"));
  open_web_socket(full_jar);
  for (const std::string& large : {header("Cookie", 8'000'000), header("A", 70'000)}) {
    const std::string answer = answer_to("GET /", large);
    EXPECT_THAT(answer, StartsWith("HTTP/1.1 431"));
    EXPECT_THAT(answer, HasSubstr(fmt::format("Length: {}\r",
                                              answer.size() - answer.find("\r\n\r\n") - 4)));
  }

  const RawSocket metrics = RawSocket::connect_to(server.metrics_address()->port);
  metrics.write("GET /healthz HTTP/1.1\r\n" + full_jar + "\r\n");
  EXPECT_THAT(metrics.read_to_end(), EndsWith("ok\n"));
}

TEST_F(Web, AnswersRequestsThatComeTogetherInTurn) {
  const RawSocket socket = connect();
  socket.write("GET /a HTTP/1.1\r\nCookie: a\r\n\r\nGET / HTTP/1.1\r\nConnection: close\r\n\r\n");
  EXPECT_THAT(socket.read_to_end(), AllOf(StartsWith("HTTP/1.1 404"), EndsWith("plain")));
}

TEST_F(Web, ASocketHasTheLimitsOfAnyConnection) {
  const std::string half(40'000, 'a');
  std::string flood = hello;
  for (int i = 0; i < 10'000; ++i) flood += part(encode_ack(0));
  EXPECT_THAT(reply_to(""), HasSubstr("no Hello came in time"));
  EXPECT_THAT(reply_to(part("\xff\xff\xff")), HasSubstr("malformed"));
  EXPECT_THAT(reply_to(part(half, '\x02') + part(half, '\0')), HasSubstr("over the limit"));
  EXPECT_THAT(reply_to(flood), HasSubstr("faster than the limit"));
  EXPECT_THAT(reply_to(hello + part(encode_request(Question{.text = std::string(2000, 'a')}))),
              HasSubstr("up to 1024 bytes"));
  EXPECT_THAT(reply_to(hello + part(encode_request(TourRequest{.length_m = 1, .track = Track{}}))),
              HasSubstr("from 2 to 2500"));

  std::string pings = hello;
  for (int i = 0; i < 1000; ++i) pings += part("", '\x89');
  EXPECT_LT(std::ranges::count(reply_to(pings), '\x8a'), 100);
}

TEST_F(Web, DrainsWithAGoodbye) {
  const RawSocket idle = connect();
  const RawSocket socket = open_web_socket();
  socket.write(hello);
  socket.read_to("pvs");
  server.stop();
  EXPECT_THAT(socket.read_to(kClose), HasSubstr("shutting down"));
  EXPECT_THAT(idle.read_to_end(), IsEmpty());
}

}  // namespace
}  // namespace sightline
