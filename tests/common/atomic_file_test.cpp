#include "common/atomic_file.h"

#include "tests/support/expect.h"

namespace sightline {
namespace {

FileKind memo() {
  return {"a memo", {".txt"}, starting_with("memo")};
}

TEST(AtomicFile, KeepsTheOldFileUntilCommit) {
  const TempFolder folder;
  const std::string path = folder.write("file", "memo, old");
  AtomicFile(path, memo()).append("abandoned");
  EXPECT_EQ(read_file(path), "memo, old");
  write_file(path, memo(), "new");
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(folder.file_count(), 1);
  EXPECT_ERROR(write_file(folder / "absent/file", memo(), ""), "cannot write");
  EXPECT_ERROR(write_file(folder.path(), memo(), ""), "is a folder");
}

TEST(AtomicFile, ClearsAwayDeadDraftsButNotLivingOnes) {
  const TempFolder folder;
  AtomicFile living(folder / "file", memo());
  living.append("half");
  const std::string dead = folder.write("file.0badf00d.draft", "half");
  AtomicFile(folder / "file", memo()).commit();
  EXPECT_TRUE(exists(living.draft_path()));
  EXPECT_FALSE(std::filesystem::exists(dead));
}

TEST(AtomicFile, SparesAForeignFileThatCameMeanwhile) {
  const TempFolder folder;
  AtomicFile file(folder / "file", memo());
  folder.write("file", "a letter");
  EXPECT_ERROR(file.commit(), "is not a memo");
  EXPECT_EQ(read_file(folder / "file"), "a letter");
}

TEST(AtomicFile, TheDraftOfAPrivateFileIsPrivate) {
  using std::filesystem::perms;
  const TempFolder folder;
  const std::string path = folder.write("file", "memo");
  permissions(std::filesystem::path(path), perms::owner_read);
  AtomicFile file(path, memo());
  EXPECT_EQ(status(file.draft_path()).permissions() & (perms::group_all | perms::others_all),
            perms::none);
  file.commit();
  EXPECT_EQ(std::filesystem::status(path).permissions(), perms::owner_read);
}

TEST(AtomicFile, FollowsLinksToAFileThatIsYetToBeButNotInACircle) {
  const TempFolder folder;
  std::filesystem::create_symlink("second", folder / "first");
  std::filesystem::create_symlink(folder / "file", folder / "second");
  write_file(folder / "first", memo(), "memo");
  EXPECT_EQ(read_file(folder / "file"), "memo");
  std::filesystem::create_symlink("circle", folder / "circle");
  EXPECT_ERROR(write_file(folder / "circle", memo(), ""), "cannot write");
  EXPECT_TRUE(std::filesystem::is_symlink(folder / "circle"));
}

}  // namespace
}  // namespace sightline
