#include "server/scene/sqlite.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(VerifyCommand, FailsWhenOccludersClaimMoreThanTheMeshesHide) {
  const TempFolder folder;
  const std::string scene = write_city(small_city("suburb"), folder / "town.city");
  sqlite::Database(scene, sqlite::Database::Access::kWrite, scene)
      .execute("UPDATE prisms SET top_mm = 500000 WHERE role = 0");
  const Outcome outcome =
      run({"sightline", "verify", scene, "--cell-size", "25", "--count", "6", "--rays", "200000"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("is not in the PVS"));
}

}  // namespace
}  // namespace sightline
