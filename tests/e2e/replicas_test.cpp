// Two servers behind the shipped HAProxy configuration, with a real Redis.
#include <nlohmann/json.hpp>

#include <future>
#include <list>

#include "common/net/address.h"
#include "proto/wire.h"
#include "tests/support/expect.h"
#include "tests/support/pace.h"
#include "tests/support/replicas.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

/// Forgets the clients whose connections have ended, and counts their Goodbyes that give `reason`.
std::size_t forget_the_ended(std::list<RawSocket>& clients, std::string_view reason = "") {
  std::size_t goodbyes = 0;
  std::erase_if(clients, [&](const RawSocket& client) {
    while (client.has_input()) {
      const std::optional<std::string> frame = client.read_frame();
      if (!frame) return true;
      wire::ServerMessage message;
      message.ParseFromString(*frame);
      if (!message.has_goodbye()) continue;
      goodbyes += message.goodbye().reason().find(reason) != std::string::npos ? 1 : 0;
      return true;
    }
    return false;
  });
  return goodbyes;
}

class Replicated : public testing::Test {
 protected:
  Outcome edit(const std::string& address, const Command& words) const {
    return run(Command{"sightline", "edit", address, "--token-file", token} + words);
  }

  /// They walk until they are stopped.
  static Command walkers(const Replicas& replicas) {
    return {"sightline-load", "run",   replicas.address(), "--clients", "40", "--duration",
            "3000",           "--json"};
  }

  /// Until the generator next reports that every walker has its view.
  static void await_views(const Process& load) {
    const std::size_t said = load.err().size();
    wait_until(
        [&] { return load.err().find("40 of 40 clients, 0 waiting", said) != std::string::npos; });
  }

  /// Adds a client that never gives up on a server, unless the replica is too busy to take it.
  static void join_quietly(const Replicas& replicas, std::list<RawSocket>& clients) {
    clients.push_back(RawSocket::connect_to(Address::parse(replicas.address()).port));
    wire::ClientMessage hello;
    hello.mutable_hello()->set_version(kProtocolVersion);
    clients.back().write_frame(hello.SerializeAsString());
    wire::ServerMessage answer;
    answer.ParseFromString(clients.back().read_frame().value_or(""));
    if (!answer.has_welcome()) clients.pop_back();
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.15);
  std::string scene = write_city(plan, folder / "town.city");
  std::string token = folder.write("token", "secret");
  Command editable{"--admin-token-file", token};
};

TEST_F(Replicated, ReplicasAgreeAndOutliveRedis) {
  const Replicas replicas(scene);
  const auto remove = [&](int first) {
    for (int i = first; i < first + 5; ++i)
      replicas.edit({"remove", plan.buildings[i].name}).require_success();
  };
  auto others = std::async(std::launch::async, remove, 5);
  remove(0);
  others.get();
  for (const int n : {1, 2})
    wait_until([&] { return replicas.metric(n, "sightline_scene_revision") == 10; });
  const auto objects_in = [](const std::string& file) {
    return run({"sightline", "info", file, "--objects"}).require_success().out;
  };
  EXPECT_EQ(objects_in(replicas.folder / "replica1.city"),
            objects_in(replicas.folder / "replica2.city"));

  replicas.kill("redis");
  const Outcome refused = replicas.edit({"remove", plan.buildings[10].name});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, testing::AllOf(HasSubstr("edits are refused"), HasSubstr("Redis")));
  const auto walk = [&](const Pace& pace) {
    return Command{"sightline-load", "run",   replicas.address(), "--clients", "4", "--duration",
                   pace.time(2),     "--json"};
  };
  EXPECT_EQ(run_at_a_kept_pace(walk, has_succeeded).json()["failed"], 0);

  // A Redis that has lost everything is filled again, so a replica that joins late catches up.
  Process redis({"redis-server", "--bind", "127.0.0.1", "--port", replicas.redis_port, "--save", "",
                 "--dir", folder.path()});
  wait_until([&] { return redis.out().find("Ready to accept") != std::string::npos; });
  EXPECT_EQ(replicas.edit({"move", plan.buildings[10].name, "1,0,0", "--json"}).json()["revision"],
            11);
  const Command joining{"--redis", "redis://127.0.0.1:" + replicas.redis_port};
  ServerProcess(scene, joining).stop().require_success();
  wait_until([&] { return replicas.metric(1, "sightline_scene_revision") == 11; });
  EXPECT_EQ(objects_in(scene), objects_in(replicas.folder / "replica1.city"));

  // One that was edited on its own must not mix its edits with theirs.
  const std::string stray = write_city(plan, folder / "stray.city");
  edit(ServerProcess(stray, editable).address(), {"remove", plan.buildings[20].name})
      .require_success();
  EXPECT_THAT(
      edit(ServerProcess(stray, editable + joining).address(), {"remove", plan.buildings[21].name})
          .err,
      HasSubstr("differ at edit"));
}

TEST_F(Replicated, WalkersSurviveTheDeathOfAReplica) {
  const Replicas replicas(scene);
  Process load(walkers(replicas));
  replicas.edit({"remove", plan.buildings[0].name}).require_success();
  wait_until([&] { return replicas.metric(2, "sightline_scene_revision") == 1; });
  await_views(load);
  // The one with more walkers, so that at least half must move.
  const int dying = replicas.metric(1, "sightline_clients") >= 20 ? 1 : 2;
  wait_until([&] { return replicas.metric(1, "sightline_scene_revision") == 1; });
  replicas.kill(fmt::format("replica{}", dying));
  wait_until([&] { return replicas.metric(3 - dying, "sightline_clients") == 40; });
  await_views(load);
  const auto result = load.stop(SIGINT).json();
  EXPECT_EQ(result["failed"], 0);
  EXPECT_GE(result["reconnects"], 20);
  EXPECT_LT(result["resent_fraction"], 0.05);
}

/// Some clients do not miss heartbeats, so only HAProxy can free those that are stuck.
TEST_F(Replicated, WalkersLeaveAReplicaThatIsStopped) {
  const Replicas replicas(scene);
  Process load(walkers(replicas));
  await_views(load);
  const int stuck = replicas.metric(1, "sightline_clients") >= 20 ? 1 : 2;
  const auto clients_of = [&](int n) { return replicas.metric(n, "sightline_clients"); };
  const double stuck_walkers = clients_of(stuck);
  std::list<RawSocket> quiet;
  wait_until([&] {
    join_quietly(replicas, quiet);
    return clients_of(stuck) > stuck_walkers && clients_of(3 - stuck) > 40 - stuck_walkers;
  });
  const double stuck_quiet = clients_of(stuck) - stuck_walkers;
  const double staying = 40 + static_cast<double>(quiet.size()) - stuck_quiet;

  replicas.kill(fmt::format("replica{}", stuck), SIGSTOP);
  wait_until([&] { return clients_of(3 - stuck) == staying; });
  wait_until([&] {
    forget_the_ended(quiet);
    return 40 + static_cast<double>(quiet.size()) == staying;
  });
  replicas.kill(fmt::format("replica{}", stuck));
  await_views(load);
  const auto result = load.stop(SIGINT).json();
  EXPECT_EQ(result["failed"], 0);
  EXPECT_GE(result["reconnects"], 20);
}

TEST_F(Replicated, AReplicaThatDrainsSaysGoodbyeToEveryClientItself) {
  const Replicas replicas(scene);
  std::list<RawSocket> clients;
  std::size_t leaving = 0;
  wait_until([&] {
    for (int i = 0; i < 50; ++i) join_quietly(replicas, clients);
    leaving = static_cast<std::size_t>(replicas.metric(1, "sightline_clients"));
    return leaving >= 200;
  });
  const std::size_t joined = clients.size();
  replicas.kill("replica1", SIGTERM);
  std::size_t goodbyes = 0;
  wait_until([&] {
    goodbyes += forget_the_ended(clients, "shutting down");
    return joined - clients.size() >= leaving;
  });
  EXPECT_EQ(goodbyes, leaving);
}

TEST_F(Replicated, ATrimmedLogStopsOnlyAReplicaThatNeedsWhatIsGone) {
  const Replicas replicas(scene);
  for (int i = 0; i < 3; ++i) replicas.edit({"remove", plan.buildings[i].name}).require_success();
  const Command late = editable + Command{"--redis", "redis://127.0.0.1:" + replicas.redis_port};
  const Command redis{"redis-cli", "-h", "127.0.0.1", "-p", replicas.redis_port};
  const std::string stream(
      split(run(redis + Command{"KEYS", "*:edits:*"}).require_success().out, '\n').front());
  int revision = 3;
  for (const char* kept : {"1", "0"}) {
    for (const int n : {1, 2})
      wait_until([&] { return replicas.metric(n, "sightline_scene_revision") == revision; });
    run(redis + Command{"XTRIM", stream, "MAXLEN", kept}).require_success();
    EXPECT_THAT(edit(ServerProcess(scene, late).address(), {"remove", plan.buildings[9].name}).err,
                HasSubstr("needs edit 1, which has been trimmed"));
    EXPECT_EQ(replicas.edit({"remove", plan.buildings[revision].name, "--json"}).json()["revision"],
              revision + 1);
    ++revision;
  }
}

TEST_F(Replicated, TheLogIsTrimmedOnlyAsFarAsEveryReplicaHasCome) {
  const Replicas replicas(scene);
  const std::string url = "redis://127.0.0.1:" + replicas.redis_port;
  const Command trim{"sightline", "trim-log", scene, "--redis", url, "--json"};
  const auto remove = [&](int first, int end) {
    for (int i = first; i < end; ++i)
      replicas.edit({"remove", plan.buildings[i].name}).require_success();
    wait_until([&] {
      const std::string all =
          run({"redis-cli", "-h", "127.0.0.1", "-p", replicas.redis_port, "EVAL",
               "return redis.call('HVALS', redis.call('KEYS', '*:replicas:*')[1])", "0"})
              .out;
      return std::ranges::count(split(all, '\n'), std::to_string(end)) >= 2;
    });
  };
  remove(0, 3);
  ServerProcess(scene, editable + Command{"--redis", url}).stop();
  remove(3, 6);
  EXPECT_EQ(run(trim).json()["trimmed"], 2);

  // The one that was down finds all that it needs.
  ServerProcess back(scene, editable + Command{"--redis", url, "--metrics", "127.0.0.1:0"});
  EXPECT_EQ(metric_of(back.out(), "sightline_scene_revision"), 6);
  back.stop();
  remove(6, 8);
  const nlohmann::json held_up = run(trim).json();
  EXPECT_EQ(held_up["trimmed"], 3);
  ASSERT_EQ(held_up["replicas"].size(), 3);
  const auto gone = std::min_element(held_up["replicas"].begin(), held_up["replicas"].end());
  EXPECT_THAT(gone.key(), testing::EndsWith(scene));
  EXPECT_THAT(run(trim + Command{"--forget", "other"}).err, HasSubstr("no such replica"));
  EXPECT_EQ(run(trim + Command{"--forget", gone.key()}).json()["trimmed"], 2);
  remove(8, 9);
}

TEST_F(Replicated, ACompactedFileStaysInStepAndRefillsALostLog) {
  constexpr int kEdits = 20;
  {
    const ServerProcess server(scene, editable);
    for (int i = 0; i < kEdits; ++i)
      edit(server.address(), {"move", plan.buildings[i].name, "0,0.5,0"}).require_success();
    EXPECT_THAT(run({"sightline", "compact", scene}).err, HasSubstr("server is editing it"));
  }
  const std::string small = folder / "small.city";
  const nlohmann::json result = run({"sightline", "compact", scene, "-o", small, "--json"}).json();
  EXPECT_EQ(result["revision"], kEdits);
  EXPECT_LT(result["bytes"], result["bytes_before"]);
  run({"sightline", "check", small}).require_success();

  const Replicas replicas(small);
  replicas.edit({"remove", plan.buildings[0].name}).require_success();
  const ServerProcess whole(
      scene, editable + Command{"--redis", "redis://127.0.0.1:" + replicas.redis_port});
  EXPECT_EQ(edit(whole.address(), {"remove", plan.buildings[1].name, "--json"}).json()["revision"],
            kEdits + 2);
  wait_until([&] { return replicas.metric(2, "sightline_scene_revision") == kEdits + 2; });
}

}  // namespace
}  // namespace sightline
