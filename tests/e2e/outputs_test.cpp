// What a command may write over, and what it keeps of that.
#include <sys/stat.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/images.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

class Outputs : public testing::Test {
 protected:
  static void expect_kept(const std::string& path, const Command& command, const char* words) {
    const std::string before = read_file(path);
    const Outcome outcome = run(command);
    EXPECT_NE(outcome.status, 0) << testing::PrintToString(command);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr(words), HasSubstr(fs::path(path).filename())));
    EXPECT_TRUE(read_file(path) == before) << path;
  }

  void remove_building(const std::string& file, int index) const {
    const std::string token = folder.write("token", "secret");
    run({"sightline", "edit", ServerProcess(file, {"--admin-token-file", token}).address(),
         "--token-file", token, "remove", plan.buildings[index].name})
        .require_success();
  }

  std::string copy_of(const std::string& file, const std::string& name) const {
    return folder.write(name, read_file(file));
  }

  static int revision_of(const std::string& file) {
    return run({"sightline", "info", file, "--json"}).json()["revision"];
  }

  static Command viewer(const ServerProcess& server) {
    return {"sightline-client", server.address(), "--headless", "--size", "64x64", "--frames", "1"};
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.03);
  std::string scene = write_city(plan, folder / "town.city");
  std::string old_format = source_path("tests/fixtures/version-3.city");
  Command generate{"sightline", "generate", "--area-km2", "0.01", "-o"};
};

TEST_F(Outputs, EachReplacesItsOwnOrAnEmptyFileAndNoOther) {
  const ServerProcess server(scene);
  const std::string photograph = read_file(write_image(folder, "p.png", Image({9, 9}, Texel(200))));
  const std::string database = "SQLite format 3" + std::string(1000, '\0');
  const std::string page = "<!DOCTYPE html>\n<title>Mine</title>";
  const Command sweep{"sightline-load",
                      "sweep",
                      server.address(),
                      "--cell-sizes",
                      "25",
                      "--speeds",
                      "6",
                      "--links",
                      "1kbit,50ms",
                      "--duration",
                      "1",
                      "-o",
                      folder.path()};
  // The command, the name, and somebody else's file of that name.
  const std::vector<std::tuple<Command, std::string, std::string>> cases{
      {generate, "a.city", database},
      {generate, "notes", "my notes"},
      {{"sightline", "import", source_path("tests/fixtures/square.osm"), "-o"}, "b.city", "text"},
      {{"sightline", "compact", scene, "--discard-edits", "-o"}, "c.city", "text"},
      {{"sightline", "upgrade", old_format, "-o"}, "d.city", "text"},
      {{"sightline", "export", scene, "-o"}, "package.json", R"({"name": "site"})"},
      {{"sightline", "export", scene, "-o"},
       "tileset.json",
       R"({"asset":{"version":"1.1"},"root":{"content":{"uri":"tiles/a.glb"}}})"},
      {{"sightline", "export", scene, "-o"}, "a.obj", "# Blender\nv 0 0 0\n"},
      {{"sightline", "export", scene, "-o"},
       "a.glb",
       read_file(source_path("tests/fixtures/models/meshopt.glb"))},
      {{"sightline", "analyze", scene, "--seconds", "0", "-o"}, "a.html", page},
      {{"sightline", "pvs", scene, "--cell", "0,0,0,9,9,2", "--map"}, "map.png", photograph},
      {viewer(server) + Command{"--screenshot"}, "shot.png", photograph},
      {viewer(server) + Command{"--record"}, "walk.gpx", "<gpx creator='Garmin'/>"},
      {viewer(server) + Command{"--record"}, "walk.geojson", R"({"type":"Feature"})"}};
  for (const auto& [words, name, foreign] : cases) {
    const Command command = words + Command{folder / name};
    expect_kept(folder.write(name, foreign), command, "is not replaced");
    folder.write(name, "");
    for (int again = 0; again < 2; ++again) EXPECT_EQ(run(command).status, 0) << name;
    EXPECT_GT(fs::file_size(folder / name), 100) << name;
  }
  // These are given a folder.
  for (const auto& [command, name] :
       {std::pair{sweep, "results.csv"},
        {sweep, "report.html"},
        {viewer(server) + Command{"--depth-dir", folder.path()}, "000001.pfm"}}) {
    expect_kept(folder.write(name, page), command, "is not replaced");
    folder.write(name, "");
    for (int again = 0; again < 2; ++again) EXPECT_THAT(run(command).err, Not(HasSubstr(name)));
    EXPECT_GT(fs::file_size(folder / name), 100) << name;
  }
  expect_kept(folder / "report.html", {"sightline", "analyze", scene, "-o", folder / "report.html"},
              "is not replaced");
}

TEST_F(Outputs, ANameThatPromisesAnotherFormatIsRefused) {
  const Command shoot{"sightline-client", "127.0.0.1:1", "--headless", "--screenshot"};
  for (const Command& command :
       {shoot + Command{folder / "x.mp4"}, shoot + Command{folder / "x.JPG"},
        generate + Command{folder / "x.glb"},
        Command{"sightline", "analyze", scene, "-o", folder / "x.pdf"},
        Command{"sightline", "pvs", scene, "--cell", "0,0,0,9,9,2", "--map", folder / "x.svg"}}) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 2) << command.back();
    EXPECT_THAT(outcome.err, HasSubstr("end the name in"));
    EXPECT_FALSE(fs::exists(command.back()));
  }
  expect_kept(scene, shoot + Command{scene}, "end the name in .png");
  run(generate + Command{folder / "town.city.new"}).require_success();
}

TEST_F(Outputs, TheRouteThatIsFollowedIsNotRecordedOver) {
  const ServerProcess server(scene);
  const std::string route = folder / "walk.gpx";
  run(viewer(server) + Command{"--record", route}).require_success();
  fs::create_symlink(route, folder / "link.gpx");
  expect_kept(route, viewer(server) + Command{"--route", folder / "link.gpx", "--record", route},
              "both an input and the output");
}

TEST_F(Outputs, OnlyDiscardEditsLosesAnEdit) {
  const std::string unedited = copy_of(scene, "unedited.city");
  const std::string other = copy_of(scene, "other.city");
  remove_building(other, 5);
  remove_building(scene, 0);
  const std::string earlier = copy_of(scene, "earlier.city");
  remove_building(scene, 1);

  for (const Command& command : {generate, Command{"sightline", "upgrade", old_format, "-o"},
                                 Command{"sightline", "compact", unedited, "-o"},
                                 Command{"sightline", "compact", other, "-o"},
                                 Command{"sightline", "compact", earlier, "-o"}}) {
    const std::string target = copy_of(scene, "target.city");
    expect_kept(target, command + Command{target}, "--discard-edits");
    run(command + Command{target, "--discard-edits"}).require_success();
    EXPECT_LT(revision_of(target), 2);
  }
  for (const std::string& target : {scene, earlier, unedited}) {
    run({"sightline", "compact", scene, "-o", target}).require_success();
    EXPECT_EQ(revision_of(target), 2);
  }
}

TEST_F(Outputs, ADamagedCityIsReplacedOnlyIfItIsKnownToHaveNoEdits) {
  const std::string whole = read_file(scene);
  run(generate + Command{folder.write("cut.city", whole.substr(0, whole.size() - 8192))})
      .require_success();
  const std::string oldest = read_file(source_path("tests/fixtures/version-1.city"));
  run(generate + Command{folder.write("oldest.city", oldest.substr(0, 40'960))}).require_success();
  const std::string stub = folder.write("stub.city", whole.substr(0, 200));
  expect_kept(stub, generate + Command{stub}, "--discard-edits");

  remove_building(scene, 0);
  fs::resize_file(scene, whole.size() - 8192);
  expect_kept(scene, {"sightline", "import", source_path("tests/fixtures/square.osm"), "-o", scene},
              "--discard-edits");
}

TEST_F(Outputs, ATilesetBehindALinkWorksByEitherName) {
  for (const char* name : {"site", "store"}) fs::create_directory(folder / name);
  fs::create_symlink("../store/city.json", folder / "site/tileset.json");
  for (const std::string& city : {source_path("tests/fixtures/version-5.city"), scene})
    run({"sightline", "export", city, "-o", folder / "site/tileset.json"}).require_success();
  for (const std::string& tileset : {folder / "site/tileset.json", folder / "store/city.json"}) {
    EXPECT_EQ(std::distance(fs::directory_iterator(fs::path(tileset).parent_path()), {}), 2);
    EXPECT_THAT(
        run({"sightline", "import", tileset, "-o", folder / "back.city"}).require_success().err,
        Not(HasSubstr("absent")));
  }
}

TEST_F(Outputs, ALinkAModeAndAnOwnerOutliveEveryCommand) {
  fs::create_directory(folder / "store");
  const std::string file = folder / "store/real.city";
  const std::string link = folder / "link.city";
  fs::create_symlink("store/real.city", link);
  for (const Command& command :
       {Command{"sightline", "upgrade", link}, Command{"sightline", "compact", link},
        generate + Command{link},
        Command{"sightline", "import", source_path("tests/fixtures/square.osm"), "-o", link}}) {
    if (!fs::exists(file)) fs::copy_file(old_format, file);
    const uid_t owner = geteuid() == 0 ? 4321 : geteuid();
    const gid_t group = geteuid() == 0 ? 4322 : getegid();
    ASSERT_EQ(chown(file.c_str(), owner, group) | chmod(file.c_str(), 0640), 0);
    struct stat before {};
    struct stat after {};
    stat(file.c_str(), &before);
    run(command).require_success();
    stat(file.c_str(), &after);
    EXPECT_TRUE(fs::is_symlink(link)) << command[1];
    EXPECT_EQ(std::tuple(after.st_mode & 0777, after.st_uid, after.st_gid),
              std::tuple(0640U, owner, group));
    EXPECT_NE(after.st_ino, before.st_ino) << "it was not renamed into place";
  }
}

}  // namespace
}  // namespace sightline
