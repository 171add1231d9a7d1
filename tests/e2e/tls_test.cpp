#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/pace.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Tls : public testing::Test {
 protected:
  /// Makes NAME.pem and NAME.key, and returns the server's flags for them.
  Command certify(const std::string& name, const std::string& subject) const {
    run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=" + subject, "-keyout",
         folder / (name + ".key"), "-out", folder / (name + ".pem")})
        .require_success();
    return {"--tls-cert", folder / (name + ".pem"), "--tls-key", folder / (name + ".key")};
  }

  static Outcome walk(const std::string& address, const Command& flags) {
    return run(Command{"sightline-client", address, "--headless", "--frames", "2", "--size",
                       "64x64", "--json"} +
               flags);
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.05);
  std::string scene = write_city(plan, folder / "town.city");
};

TEST_F(Tls, CarriesWalksAndEditsAndLogsNoToken) {
  const std::string token = folder.write("token", "hush-hush\n");
  ServerProcess server(
      scene, certify("good", "IP:127.0.0.1,DNS:localhost") +
                 Command{"--token-file", token, "--admin-token-file", token, "--verbose"});
  const Command trust{"--tls-ca", folder / "good.pem"};
  EXPECT_GT(walk(server.address(), trust + Command{"--token-file", token}).json()["triangles_mean"],
            100);
  const std::string by_name = "localhost" + server.address().substr(server.address().find(':'));
  run_at_a_kept_pace(
      [&](const Pace& pace) {
        return Command{"env",
                       "SIGHTLINE_TOKEN=hush-hush",
                       "sightline-load",
                       "run",
                       by_name,
                       "--clients",
                       "5",
                       "--duration",
                       pace.time(2)} +
               trust;
      },
      has_succeeded)
      .require_success();
  run(Command{"env", "SIGHTLINE_ADMIN_TOKEN=hush-hush", "sightline", "edit", by_name, "remove",
              plan.buildings[0].name} +
      trust)
      .require_success();
  EXPECT_THAT(
      walk(server.address(), trust + Command{"--token-file", folder.write("bad", "hush")}).err,
      HasSubstr("token is wrong"));
  EXPECT_THAT(walk(server.address(), {}).err, HasSubstr("give --tls"));
  EXPECT_THAT(server.stop().require_success().err, Not(HasSubstr("hush")));
}

TEST_F(Tls, SighupRenewsWhatIsGoodAndKeepsWhatIsNot) {
  const Command files = certify("live", "IP:127.0.0.1");
  ServerProcess server(
      scene, files + Command{"--http", "127.0.0.1:0", "--token-file", folder.write("walk", "one"),
                             "--admin-token-file", folder.write("admin", "admin one")});
  const auto renew = [&] {
    const std::size_t said = server.err().size();
    kill(server.id(), SIGHUP);
    wait_until([&] { return server.err().find("objects, culling", said) != std::string::npos; });
  };
  const auto trusting = [&](const std::string& name, const std::string& token) {
    return Command{"--tls-ca", folder / name, "--token-file", folder.write("mine", token)};
  };
  const auto edit = [&](const Command& flags) {
    return run(
        Command{"sightline", "edit", server.address(), "move", plan.buildings[0].name, "0,1,0"} +
        flags);
  };
  folder.write("first.pem", read_file(folder / "live.pem"));

  certify("live", "IP:127.0.0.1");
  folder.write("second.pem", read_file(folder / "live.pem"));
  folder.write("walk", "two");
  folder.write("admin", "admin two");
  renew();
  walk(server.address(), trusting("second.pem", "two")).require_success();
  edit(trusting("second.pem", "admin two")).require_success();
  EXPECT_THAT(walk(server.address(), trusting("first.pem", "two")).err,
              HasSubstr("not to be trusted"));
  EXPECT_THAT(walk(server.address(), trusting("second.pem", "one")).err,
              HasSubstr("token is wrong"));
  EXPECT_THAT(edit(trusting("second.pem", "admin one")).err, HasSubstr("token is wrong"));
  const std::string out = server.out();
  const std::size_t http = out.find("http on ") + 8;
  run_at_a_kept_pace(
      [&](const Pace& pace) {
        return Command{"sightline-load", "run",       out.substr(http, out.find('\n', http) - http),
                       "--websocket",    "--clients", "1",
                       "--duration",     pace.time(1)} +
               trusting("second.pem", "two");
      },
      has_succeeded)
      .require_success();

  // A new certificate without its key, and no token. Those must not hold up the other token.
  const std::string key = read_file(folder / "live.key");
  certify("live", "IP:127.0.0.1");
  folder.write("live.key", key);
  folder.write("walk", "\n");
  folder.write("admin", "admin three");
  renew();
  walk(server.address(), trusting("second.pem", "two")).require_success();
  EXPECT_THAT(walk(server.address(), {"--tls-ca", folder / "second.pem"}).err,
              HasSubstr("token is missing"));
  edit(trusting("second.pem", "admin three")).require_success();
  EXPECT_THAT(server.err(),
              AllOf(HasSubstr("the old certificate stays"), HasSubstr("the old token stays")));
}

TEST_F(Tls, RefusesAStrangerAndAWrongName) {
  const ServerProcess server(scene, certify("elsewhere", "DNS:elsewhere.invalid"));
  const std::string port = server.address().substr(server.address().find(':'));
  const Command trust{"--tls-ca", folder / "elsewhere.pem"};
  EXPECT_THAT(walk(server.address(), {"--tls"}).err, HasSubstr("self-signed"));
  EXPECT_THAT(walk(server.address(), trust).err, HasSubstr("IP address mismatch"));
  EXPECT_THAT(walk("localhost" + port, trust).err, HasSubstr("hostname mismatch"));
  EXPECT_THAT(walk(ServerProcess(scene).address(), trust).err, HasSubstr("both sides use TLS"));
}

TEST_F(Tls, ABadKeyOrTokenFileIsNamed) {
  certify("one", "DNS:localhost");
  certify("two", "DNS:localhost");
  const Command serve{"sightline-server", scene, "--listen", "127.0.0.1:0"};
  EXPECT_THAT(
      run(serve + Command{"--tls-cert", folder / "one.pem", "--tls-key", folder / "two.key"}).err,
      HasSubstr("two.key"));
  EXPECT_EQ(run(serve + Command{"--tls-cert", folder / "one.pem"}).status, 2);
  EXPECT_THAT(run(serve + Command{"--token-file", folder.write("blank", " \n")}).err,
              HasSubstr("blank: is empty"));
  EXPECT_THAT(run(serve + Command{"--admin-token-file", folder / "absent"}).err,
              HasSubstr("absent: cannot read"));
}

}  // namespace
}  // namespace sightline
