// What others do to the file of a running server.
#include <fstream>
#include <future>
#include <list>

#include "server/edit/edit_client.h"
#include "server/scene/damage.h"
#include "tests/support/edits.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;

class FileFaults : public testing::Test {
 protected:
  std::string health() const { return http_get(server.metrics_address()->port, "/healthz"); }
  void edit(const wire::Edit& change) const { send_edit(server.address(), admin, change); }
  ConnectionSettings persistent() const {
    return {.server = server.address(), .reconnect_for = 1min};
  }
  std::string other_city(const std::string& to) const {
    return write_city(plan_of({block("other", {{20, 0}, {30, 9}}, 9)}), to);
  }

  static constexpr Vec3 kEye{5, 5, kEyeHeightM};
  const Access admin{.token = "secret"};
  TempFolder folder;
  std::string path = write_city(wall_and_house(), folder / "town.city");
  RunningServer server{path,
                       {.metrics = Address{"127.0.0.1", 0},
                        .mesh_cache_bytes = 0,
                        .credentials = {.admin_token = admin.token}}};
};

TEST_F(FileFaults, AReaderHoldsUpAnEditButNoWalker) {
  const sqlite::Database other(path, sqlite::Database::Access::kRead, path);
  other.execute("BEGIN; SELECT count(*) FROM objects");
  auto refusal =
      std::async(std::launch::async, [&] { return error_of([&] { edit(removing("wall")); }); });
  int served = 0;
  for (; refusal.wait_for(0s) != std::future_status::ready; ++served)
    EXPECT_THAT(Visitor({server.address()}).look_from(kEye).ids, Not(IsEmpty()));
  EXPECT_GT(served, 2);
  EXPECT_THAT(refusal.get(), HasSubstr("another program"));
  other.execute("COMMIT");
  edit(removing("wall"));
  EXPECT_EQ(CityFile(path).load_history().size(), 2);
}

TEST_F(FileFaults, TheNetworkThreadAnswersWhileNoMeshCanBeRead) {
  const sqlite::Database other(path, sqlite::Database::Access::kWrite, path);
  other.execute("BEGIN EXCLUSIVE");
  Visitor waiting({server.address()}, {.uses_instant = false});
  waiting.client.jump_to(kEye, Clock::now());
  waiting.await<CellSet>();
  Visitor newcomer({server.address()});
  newcomer.client.ask_for_tour({1, 100});
  newcomer.await<Tour>();
  while (health().find("503") == std::string::npos) waiting.catch_up(100ms);
  EXPECT_THAT(health(), HasSubstr("keeps it locked"));
  EXPECT_EQ(waiting.client.view(), nullptr);
  other.execute("COMMIT");
  EXPECT_THAT(waiting.look_from(kEye).ids, Not(IsEmpty()));
  EXPECT_THAT(health(), HasSubstr("200 OK"));
}

TEST_F(FileFaults, WhileThoseInsideWaitLongNewcomersAreToldWhenToComeBack) {
  const sqlite::Database other(path, sqlite::Database::Access::kWrite, path);
  other.execute("BEGIN EXCLUSIVE");
  std::list<Visitor> visitors;
  std::optional<Interrupted> refusal;
  while (!refusal) {
    ASSERT_LT(visitors.size(), 200);
    Visitor& visitor = visitors.emplace_back(persistent());
    visitor.client.jump_to(kEye, Clock::now());
    if (const Update answer = visitor.next(); answer.as<Welcome>() == nullptr)
      refusal = *answer.as<Interrupted>();
    std::this_thread::sleep_for(100ms);
  }
  EXPECT_THAT(refusal->reason, HasSubstr("the server is full"));
  EXPECT_GE(refusal->retry_after, 2s);
  other.execute("COMMIT");
  for (Visitor& visitor : visitors) EXPECT_THAT(visitor.look_from(kEye).ids, Not(IsEmpty()));
}

TEST_F(FileFaults, ATruncatedFileIsUnhealthyUntilItIsWholeAgain) {
  const std::string whole = read_file(path);
  std::filesystem::resize_file(path, whole.size() / 2);
  EXPECT_THAT(health(), AllOf(HasSubstr("503"), HasSubstr("is truncated")));
  Visitor visitor(persistent());
  visitor.client.jump_to(kEye, Clock::now());
  EXPECT_THAT(visitor.await<Interrupted>().reason, HasSubstr("damaged"));
  std::ofstream(path, std::ios::binary) << whole;
  EXPECT_THAT(health(), HasSubstr("200 OK"));
  EXPECT_THAT(visitor.look_from(kEye).ids, Not(IsEmpty()));
}

TEST_F(FileFaults, AnotherCityWrittenOverItIsNeverMixedWithTheOld) {
  std::ofstream(path, std::ios::binary) << read_file(other_city(folder / "other.city"));
  EXPECT_THAT(health(), AllOf(HasSubstr("503"), HasSubstr("written over")));
  EXPECT_ERROR(Visitor({server.address()}).look_from(kEye), "written over");
  EXPECT_ERROR(edit(removing("wall")), "written over");
}

TEST_F(FileFaults, OneThatIsDeletedOrReplacedIsServedButNotEdited) {
  std::filesystem::remove(path);
  for (const char* fate : {"was deleted", "was replaced"}) {
    EXPECT_THAT(health(), AllOf(HasSubstr("200 OK"), HasSubstr(fate)));
    EXPECT_ERROR(edit(removing("wall")), fate);
    EXPECT_THAT(Visitor({server.address()}).look_from(kEye).ids, Not(IsEmpty()));
    other_city(path);
  }
}

TEST_F(FileFaults, AReloadTakesWalkersToTheNewCity) {
  Visitor visitor(persistent());
  visitor.look_from(kEye);
  server.reload();
  EXPECT_TRUE(visitor.await<Welcome>().is_resumed);

  const std::size_t objects = CityFile(other_city(path)).load_scene().objects().size();
  server.reload();
  const auto welcome = visitor.await<Welcome>();
  EXPECT_FALSE(welcome.is_resumed);
  EXPECT_EQ(welcome.object_count, objects);
  EXPECT_THAT(visitor.look_from(kEye).ids, Not(IsEmpty()));
  EXPECT_THAT(health(), testing::EndsWith("\nok\n"));
  edit(removing("other"));
}

}  // namespace
}  // namespace sightline
