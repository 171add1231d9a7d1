#include "server/edit/edit_client.h"
#include "server/scene/city_file.h"
#include "tests/support/edits.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

class Service : public testing::Test {
 protected:
  /// Walks on the spot until the view has just these buildings. It must be whole all along.
  void await_view(Visitor& visitor, const Names& wanted) const {
    for (CityFile file(path);; visitor.next()) {
      visitor.client.move_to({kEye}, Clock::now());
      ASSERT_NE(visitor.client.view(), nullptr);
      Names names;
      for (const ObjectId id : visitor.client.view()->ids) names.insert(file.name(id));
      std::erase_if(names, [](const std::string& name) { return name.starts_with("ground/"); });
      if (names == wanted) return;
    }
  }

  static void settle(Visitor& visitor) {
    visitor.look_from(kEye);
    while (visitor.client.holdings().cells().size() < 9) visitor.next();
  }

  static constexpr Vec3 kEye{5, 5, kEyeHeightM};
  const Access admin{.token = "open sesame"};
  TempFolder folder;
  std::string path = write_city(wall_and_house(), folder / "town.city");
};

TEST_F(Service, EditsReachAClientThatStandsStill) {
  const RunningServer server(path, {.credentials = {.admin_token = admin.token}});
  Visitor visitor({server.address()}, {.cell_size_m = 10});
  visitor.await<Welcome>();
  settle(visitor);
  await_view(visitor, {"wall", "shed"});
  send_edit(server.address(), admin, adding(block("tower", {{60, 40}, {70, 50}}, 200)));
  await_view(visitor, {"wall", "shed", "tower"});
  send_edit(server.address(), admin, moving("shed", {90, -20, 0}));
  await_view(visitor, {"wall", "tower"});
  send_edit(server.address(), admin, removing("wall"));
  await_view(visitor, {"shed", "tower", "house"});
}

TEST_F(Service, TheSamplingEngineFollowsEditsToo) {
  const RunningServer server(path, {.culling = Culling::parse("pvs", {Engine::kSampling}),
                                    .credentials = {.admin_token = admin.token}});
  Visitor visitor({server.address()}, {.cell_size_m = 10});
  settle(visitor);
  send_edit(server.address(), admin, removing("wall"));
  await_view(visitor, {"shed", "house"});
  visitor.await<Accuracy>();  // The sets come from samples again.
  visitor.catch_up(300ms);
  await_view(visitor, {"shed", "house"});
}

TEST_F(Service, EditsNeedTheAdminTokenAndWalksTheirOwn) {
  EXPECT_ERROR(send_edit(RunningServer(path).address(), admin, removing("wall")), "edits are off");
  const RunningServer server(path, {.credentials = {{.token = "walker"}, admin.token}});
  EXPECT_ERROR(send_edit(server.address(), {}, removing("wall")), "admin token is missing");
  EXPECT_ERROR(send_edit(server.address(), {.token = "walker"}, removing("wall")),
               "admin token is wrong");
  EXPECT_ERROR(Visitor({server.address()}).next(), "access token is missing");
  EXPECT_ERROR(Visitor({.server = server.address(), .access = {.token = "walke"}}).next(),
               "access token is wrong");
  EXPECT_THAT(
      Visitor({.server = server.address(), .access = {.token = "walker"}}).look_from(kEye).ids,
      Not(IsEmpty()));

  wire::ClientMessage sneaked;
  *sneaked.mutable_edit() = removing("wall");
  const RawSocket socket = RawSocket::connect_to(server.address().port);
  socket.write_frame(encode_request(Hello{}, "walker"));
  socket.write_frame(sneaked.SerializeAsString());
  EXPECT_THAT(socket.read_to_end(), HasSubstr("EditorHello"));
  EXPECT_EQ(CityFile(path).load_history().size(), 1);
}

TEST_F(Service, AClientCarriesOnAfterARestartAndNoticesAnotherCity) {
  std::optional<RunningServer> server(std::in_place, path);
  const ServerSettings same_port{.listen = server->address()};
  Visitor visitor({.server = server->address(), .reconnect_for = 1min}, {.cell_size_m = 10});
  settle(visitor);
  server.reset();
  EXPECT_THAT(visitor.await<Interrupted>().reason, HasSubstr("shutting down"));
  EXPECT_THAT(visitor.await<Interrupted>().reason, HasSubstr("cannot connect"));
  EXPECT_NE(visitor.client.view(), nullptr);
  server.emplace(path, same_port);
  EXPECT_TRUE(visitor.await<Welcome>().is_resumed);

  server.reset();
  server.emplace(write_city(plan_of({block("other", {{20, 0}, {30, 9}}, 9)}), path), same_port);
  EXPECT_FALSE(visitor.await<Welcome>().is_resumed);
  visitor.look_from(kEye);
  await_view(visitor, {"other"});
}

TEST_F(Service, AReplicaThatIsBehindCatchesUpBeforeItAnswers) {
  const std::string behind = folder / "behind.city";
  const std::string stuck = folder / "stuck.city";
  for (const std::string& copy : {behind, stuck}) std::filesystem::copy_file(path, copy);
  std::optional<RunningServer> server(std::in_place, path,
                                      ServerSettings{.credentials = {.admin_token = admin.token}});
  const Address address = server->address();
  send_edit(address, admin, removing("shed"));
  Visitor visitor({.server = address, .reconnect_for = 1min}, {.cell_size_m = 10});
  settle(visitor);

  server.reset();
  server.emplace(behind, ServerSettings{.listen = address,
                                        .catch_up_timeout = 1min,
                                        .credentials = {.admin_token = admin.token}});
  visitor.await<Interrupted>();
  visitor.catch_up(500ms);
  send_edit(address, admin, removing("shed"));
  EXPECT_TRUE(visitor.await<Welcome>().is_resumed);

  server.reset();
  server.emplace(stuck, ServerSettings{.listen = address, .catch_up_timeout = 10ms});
  EXPECT_FALSE(visitor.await<Welcome>().is_resumed);
  visitor.look_from(kEye);
  await_view(visitor, {"wall", "shed"});
}

TEST_F(Service, TheSilentAreDroppedAndHeartbeatsPreventIt) {
  const RunningServer server(path, {.hello_timeout = 2s, .idle_timeout = 2s});
  Visitor beating({.server = server.address(), .heartbeat = 50ms});
  beating.await<Welcome>();
  EXPECT_ERROR(Visitor({server.address()}).await<Tour>(), "nothing came for 2 s");
  EXPECT_THAT(beating.look_from(kEye).ids, Not(IsEmpty()));
}

TEST_F(Service, AFloodIsRefusedAndASlowReaderHoldsUpNobody) {
  const RunningServer server(write_city(small_city(), path), {.culling = Culling::parse("none")});
  const RawSocket slow = RawSocket::connect_to(server.address().port);
  slow.write_frame(encode_request(Hello{}));
  slow.write_frame(encode_request(Position{kEye}));

  Visitor flood({.server = server.address(), .reconnect_for = 1min});
  for (int i = 0; i < 200; ++i) flood.network.send(TourRequest{1, kMaxTourLengthM});
  EXPECT_ERROR(flood.await<Accuracy>(), "faster than the limit");
  EXPECT_THAT(Visitor({server.address()}).look_from(kEye).ids, Not(IsEmpty()));
}

}  // namespace
}  // namespace sightline
