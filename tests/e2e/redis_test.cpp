// Redis as operators run it: with a password, as a cluster, or too old.
#include <nlohmann/json.hpp>

#include <list>

#include "tests/support/expect.h"
#include "tests/support/replicas.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class RealRedis : public testing::Test {
 protected:
  /// Returns its port.
  std::string start(const Command& flags) {
    std::string port = free_port();
    const Process& redis =
        servers.emplace_back(Command{"redis-server", "--bind", "127.0.0.1", "--port", port,
                                     "--save", "", "--dir", folder.path()} +
                             flags);
    wait_until([&] { return redis.out().find("Ready to accept") != std::string::npos; });
    return port;
  }

  static std::string ask(const std::string& port, const Command& words) {
    return run(Command{"redis-cli", "-h", "127.0.0.1", "-p", port} + words).require_success().out;
  }

  /// Makes three edits on a replica, and trims the log.
  void expect_to_work(const std::string& url) {
    const std::string scene = write_city(plan, folder / fmt::format("{}.city", ++replicas));
    ServerProcess server(scene, {"--admin-token-file", token, "--redis", url});
    for (int i = 0; i < 3; ++i) {
      run({"sightline", "edit", server.address(), "--token-file", token, "move",
           plan.buildings[0].name, "0,1,0"})
          .require_success();
    }
    int trimmed = 0;
    wait_until([&] {
      const auto result = run({"sightline", "trim-log", scene, "--redis", url, "--json"}).json();
      trimmed += result["trimmed"].get<int>();
      return result["replicas"].front() == 3;
    });
    trimmed += run({"sightline", "trim-log", scene, "--redis", url, "--json"})
                   .json()["trimmed"]
                   .get<int>();
    EXPECT_EQ(trimmed, 2) << url;
  }

  Outcome trim(const std::string& url) const {
    return run(
        {"sightline", "trim-log", source_path("tests/fixtures/version-5.city"), "--redis", url});
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.02);
  std::string token = folder.write("token", "secret");
  std::list<Process> servers;
  int replicas = 0;
};

TEST_F(RealRedis, APasswordMayStandAloneAndIsNeverShown) {
  const std::string host = "@127.0.0.1:" + start({"--requirepass", "hunter2"});
  expect_to_work("redis://hunter2" + host);
  expect_to_work("redis://:hunter2" + host + "/1");
  expect_to_work("redis://default:hunter2" + host + "/2");
  for (const auto& [url, cause] : {std::pair{"redis://hunter3" + host, "password"},
                                   {"redis://me:hunter2" + host, "password"},
                                   {"rediss://:hunter2" + host, "TLS"}})
    EXPECT_THAT(trim(url).err, AllOf(HasSubstr(cause), Not(HasSubstr("hunter"))));
}

TEST_F(RealRedis, AClusterServesWhicheverNodeIsNamed) {
  std::array<std::string, 2> ports;
  std::string bus;
  for (std::string& port : ports) {
    bus = free_port();
    port = start({"--cluster-enabled", "yes", "--cluster-port", bus, "--cluster-config-file", bus});
  }
  ask(ports[0], {"CLUSTER", "ADDSLOTSRANGE", "0", "8191"});
  ask(ports[1], {"CLUSTER", "ADDSLOTSRANGE", "8192", "16383"});
  ask(ports[0], {"CLUSTER", "MEET", "127.0.0.1", ports[1], bus});
  for (const std::string& port : ports)
    wait_until([&] { return ask(port, {"CLUSTER", "INFO"}).starts_with("cluster_state:ok"); });
  for (const std::string& port : ports) {
    expect_to_work("redis://127.0.0.1:" + port);
    for (const std::string& node : ports) ask(node, {"FLUSHALL"});
  }
}

TEST_F(RealRedis, OneThatIsTooOldIsToldSo) {
  const RawSocket listener = RawSocket::listen_anywhere();
  Process tool({"sightline", "trim-log", source_path("tests/fixtures/version-5.city"), "--redis",
                fmt::format("redis://127.0.0.1:{}", listener.port())});
  const RawSocket redis = listener.accept_one();
  redis.read_to("server\r\n");
  redis.write("$22\r\nredis_version:6.0.16\r\n\r\n");
  EXPECT_THAT(tool.wait().err, HasSubstr("version 6.0.16, and 6.2 or later is needed"));
}

}  // namespace
}  // namespace sightline
