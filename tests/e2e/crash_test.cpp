#include <future>
#include <thread>

#include "server/edit/edit_client.h"
#include "server/scene/city_file.h"
#include "tests/support/edits.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// Each edit lifts the tower by a metre, so its height says how many there have been.
TEST(Crash, EveryAcknowledgedEditSurvivesKill9) {
  const TempFolder folder;
  const std::string scene =
      write_city(plan_of({block("tower", {{0, 0}, {20, 20}}, 60)}), folder / "town.city");
  const Access admin{.token = "secret"};
  const Command flags{"--admin-token-file", folder.write("token", admin.token)};
  Random random(1);
  int kills = 0;
  for (std::uint64_t acknowledged = 0; acknowledged < 200; ++kills) {
    ServerProcess server(scene, flags);
    const auto lift = [&] {
      acknowledged =
          send_edit(Address::parse(server.address()), admin, moving("tower", {0, 0, 1})).revision();
    };
    // The kill comes within the next ten edits or so, however fast the disk is.
    const Time start = Clock::now();
    lift();
    const auto killer =
        std::async(std::launch::async,
                   [id = server.id(), delay = (Clock::now() - start) * random.between(0, 10)] {
                     std::this_thread::sleep_for(delay);
                     kill(id, SIGKILL);
                   });
    error_of([&] {
      for (;;) lift();
    });
    killer.wait();
    ASSERT_EQ(server.wait().status, 128 + SIGKILL);

    CityFile file(scene);
    const std::uint64_t revision = file.load_history().size() - 1;
    ASSERT_THAT(revision, testing::AnyOf(acknowledged, acknowledged + 1));
    const Scene city = file.load_scene();
    ASSERT_EQ(
        std::ranges::count(city.all_ids(), "tower", [&](ObjectId id) { return file.name(id); }), 1);
    ASSERT_EQ(file.mesh(city.all_ids().back()).bounds().min.z, revision);
    const sqlite::Database database(scene, sqlite::Database::Access::kRead, scene);
    ASSERT_EQ(sqlite::Statement(database, "PRAGMA integrity_check").only_value(), "ok");
  }
  RecordProperty("kills", kills);
}

}  // namespace
}  // namespace sightline
