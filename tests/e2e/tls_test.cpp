#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/process.h"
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
  run(Command{"env", "SIGHTLINE_TOKEN=hush-hush", "sightline-load", "run", by_name, "--clients",
              "5", "--duration", "2"} +
      trust)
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
