// SIGHUP at an awkward moment. A lock on the file holds the server where it is wanted.
#include <nlohmann/json.hpp>

#include "common/net/address.h"
#include "server/scene/sqlite.h"
#include "tests/support/edits.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/raw_socket.h"

namespace sightline {
namespace {

class Reload : public testing::Test {
 protected:
  static std::optional<sqlite::Database> lock(const std::string& file) {
    sqlite::Database database(file, sqlite::Database::Access::kWrite, file);
    database.execute("BEGIN EXCLUSIVE");
    return database;
  }

  static void await_log(const Process& server, const std::string& words, int times = 1) {
    wait_until([&] {
      const std::string log = server.err();
      int count = 0;
      for (std::size_t at = 0; (at = log.find(words, at)) != std::string::npos; ++at) ++count;
      return count >= times;
    });
  }

  static RawSocket editor_at(const ServerProcess& server) {
    RawSocket socket = RawSocket::connect_to(Address::parse(server.address()).port);
    wire::ClientMessage hello;
    hello.mutable_editor_hello()->set_version(kProtocolVersion);
    hello.mutable_editor_hello()->set_token("secret");
    socket.write_frame(hello.SerializeAsString());
    EXPECT_TRUE(answer_on(socket).has_editor_welcome());
    return socket;
  }

  static void send(const RawSocket& socket, const wire::Edit& edit) {
    wire::ClientMessage message;
    *message.mutable_edit() = edit;
    socket.write_frame(message.SerializeAsString());
  }

  static wire::ServerMessage answer_on(const RawSocket& socket) {
    wire::ServerMessage message;
    message.ParseFromString(socket.read_frame().value_or(""));
    return message;
  }

  TempFolder folder;
  std::string scene = write_city(wall_and_house(), folder / "town.city");
  Command editable{"--admin-token-file", folder.write("token", "secret")};
};

TEST_F(Reload, OneThatComesDuringTheStartIsDoneAfterIt) {
  auto held = lock(scene);
  Process server({"sightline-server", scene, "--listen", "127.0.0.1:0"});
  wait_until([&] {
    std::error_code gone;
    // Until it has become the server, it has this process's open files.
    return read_file(fmt::format("/proc/{}/comm", server.id())).starts_with("sightline") &&
           std::ranges::any_of(
               std::filesystem::directory_iterator(fmt::format("/proc/{}/fd", server.id())),
               [&](const auto& entry) { return equivalent(entry.path(), scene, gone); });
  });
  kill(server.id(), SIGHUP);
  held.reset();
  EXPECT_THAT(server.first_line(), HasSubstr("listening on"));
  await_log(server, "objects, culling", 2);
  EXPECT_EQ(server.stop().status, 0);
}

TEST_F(Reload, AnEditWaitsForItAndIsMadeInTheNewCity) {
  ServerProcess server(scene, editable);
  const RawSocket editor = editor_at(server);
  const std::string next = write_city(
      plan_of({block("new", {{0, 0}, {9, 9}}, 9), block("newer", {{20, 0}, {29, 9}}, 9)}),
      folder / "next.city");
  auto held = lock(next);
  std::filesystem::rename(next, scene);
  kill(server.id(), SIGHUP);
  await_log(server, "anew");
  send(editor, removing("new"));
  editor_at(server);  // The edit has come by now.
  EXPECT_FALSE(editor.has_input());
  held.reset();
  const wire::EditResult result = answer_on(editor).edit_result();
  EXPECT_EQ(result.error(), "");
  EXPECT_EQ(result.removed(), 1);
}

TEST_F(Reload, AnEditThatWaitsIsNotMadeToAnotherObjectOfTheName) {
  ServerProcess server(scene, editable);
  const std::array editors{editor_at(server), editor_at(server)};
  CityPlan plan = wall_and_house();
  plan.buildings.back() = block("shed", {{-40, 20}, {-30, 30}}, 3);
  const std::string next = write_city(plan, folder / "next.city");
  auto held = lock(next);
  std::filesystem::rename(next, scene);
  kill(server.id(), SIGHUP);
  await_log(server, "anew");
  send(editors[0], removing("shed"));
  send(editors[1], removing("house"));
  for (int i = 0; i < 3; ++i) editor_at(server);
  held.reset();
  EXPECT_THAT(answer_on(editors[0]).edit_result().error(), HasSubstr("in another place"));
  EXPECT_EQ(answer_on(editors[1]).edit_result().removed(), 1);
}

TEST_F(Reload, AnAdditionIsNotMadeInCoordinatesThatHaveChanged) {
  ServerProcess server(scene, editable);
  const RawSocket editor = editor_at(server);
  run({"sightline", "import", source_path("tests/fixtures/village.osm"), "-o", scene})
      .require_success();
  kill(server.id(), SIGHUP);
  await_log(server, "anew");
  send(editor, adding(block("new", {{0, -20}, {9, -11}}, 9)));
  EXPECT_TRUE(answer_on(editor).edit_result().has_other_crs());
  EXPECT_EQ(run({"sightline", "info", scene, "--json"}).json()["revision"], 0);
}

TEST_F(Reload, AnEditorLosesItsRightWithItsToken) {
  ServerProcess server(scene, editable);
  const RawSocket editor = editor_at(server);
  folder.write("token", "another");
  kill(server.id(), SIGHUP);
  await_log(server, "objects, culling", 2);
  send(editor, removing("shed"));
  EXPECT_THAT(answer_on(editor).goodbye().reason(), HasSubstr("admin token is wrong"));
}

}  // namespace
}  // namespace sightline
