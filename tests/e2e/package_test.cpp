#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/raw_socket.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(Package, RunsTheDemoAndBuildsTheExampleAwayFromTheCheckout) {
  const TempFolder folder;
  const std::string build = program_folder() + "/..";
  if (read_file(build + "/CMakeCache.txt").find("SIGHTLINE_SANITIZE:STRING=\n") ==
      std::string::npos)
    GTEST_SKIP() << "a build with sanitizers is not for packaging";
  run({"cpack", "--config", build + "/CPackConfig.cmake", "-B", folder.path(), "-D",
       "CPACK_DEBIAN_FILE_NAME=a.deb"})
      .require_success();
  const std::string depends =
      run({"dpkg-deb", "--field", folder / "a.deb", "Depends"}).require_success().out;
  for (const char* name :
       {"libgdal", "libembree", "libhiredis", "libsdl2", "libssl", "libgl1-mesa-dri"})
    EXPECT_THAT(depends, HasSubstr(name));
  run({"dpkg-deb", "--extract", folder / "a.deb", folder.path()}).require_success();
  EXPECT_THAT(read_file(folder / "usr/lib/systemd/system/sightline-server.service"),
              HasSubstr("ExecStart=/usr/bin/sightline-server"));

  run({"env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "-C", folder.path(),
       folder / "usr/bin/sightline-demo", "--cell-size", "25"})
      .require_success();
  EXPECT_GT(std::filesystem::file_size(folder / "sightline-demo.png"), 50'000);

  Process demo({"env", "-C", folder.path(), folder / "usr/bin/sightline-demo", "--web"});
  wait_until([&] { return demo.out().find("browser") != std::string::npos; });
  const auto port =
      static_cast<std::uint16_t>(std::stoi(demo.out().substr(demo.out().rfind(':') + 1)));
  EXPECT_THAT(http_get(port, "/sightline.js"), HasSubstr("webgl2"));
  EXPECT_EQ(demo.stop().status, 0);
  EXPECT_THAT(depends, Not(HasSubstr("node")));

  run({"cmake", "-G", "Ninja", "-S", folder / "usr/share/doc/sightline/examples/visible", "-B",
       folder / "example", "-DCMAKE_PREFIX_PATH=" + folder / "usr"})
      .require_success();
  const Outcome built = run({"cmake", "--build", folder / "example"});
  ASSERT_EQ(built.status, 0) << built.out;
  EXPECT_TRUE(std::filesystem::exists(folder / "example/libvisible_plugin.so"));
  const std::string scene = write_city(small_city(), folder / "town.city");
  const std::string out = run({folder / "example/visible", scene, ServerProcess(scene).address()})
                              .require_success()
                              .out;
  const int count = std::stoi(out.substr(out.find(' ')));
  EXPECT_GT(count, 10);
  EXPECT_EQ(out, fmt::format("computed {0}\nstreamed {0}\n", count));
}

TEST(Package, TheInstalledHeadersNeedNoOthers) {
  const TempFolder folder;
  run({"cmake", "--install", program_folder() + "/..", "--prefix", folder.path()})
      .require_success();
  std::string source;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "include")) {
    if (entry.is_regular_file()) source += fmt::format("#include \"{}\"\n", entry.path().string());
  }
  folder.write("all.cpp", source + "sightline::ViewcellGrid grid(10, 0.0);\n");
  const Outcome compiled = run({"c++", "-std=c++20", "-fsyntax-only", "-I",
                                folder / "include/sightline", folder / "all.cpp"});
  EXPECT_EQ(compiled.status, 0) << compiled.err;
}

TEST(Package, TheUnitNamesThePrefixThatItIsInstalledUnder) {
  const TempFolder folder;
  run({"cmake", "--install", program_folder() + "/..", "--prefix", folder.path()})
      .require_success();
  EXPECT_THAT(read_file(folder / "lib/systemd/system/sightline-server.service"),
              HasSubstr("ExecStart=" + folder / "bin/sightline-server "));
  EXPECT_THAT(read_file(folder / "lib/systemd/system/sightline-server.service"),
              AllOf(HasSubstr("ExecReload=+" + folder / "libexec/sightline/sightline-secrets "),
                    HasSubstr("AmbientCapabilities=CAP_NET_BIND_SERVICE")));
  EXPECT_TRUE(std::filesystem::exists(folder / "libexec/sightline/sightline-secrets"));
}

/// On a machine that has nothing, and whose tools only say what they are asked.
TEST(Setup, InstallsOnlyWhatTheTargetsNeedAndNeverADaemon) {
  namespace fs = std::filesystem;
  const TempFolder folder;
  for (const char* name : {"mocks", "client/web", "build-daemons/bin"})
    fs::create_directories(folder / name);
  fs::copy(source_path("scripts"), folder / "scripts");
  fs::copy(source_path("client/web/package.json"), folder / "client/web");
  for (const char* tool :
       {"mocks/apt-get", "mocks/sudo", "mocks/dpkg-query", "mocks/cmake", "mocks/npm",
        "build-daemons/bin/haproxy", "build-daemons/bin/redis-server"})
    fs::permissions(folder.write(tool, "#!/bin/sh\necho \"mock $* \"\n"), fs::perms::owner_all);
  const auto asked_for = [&](const std::string& targets) {
    return run({"env", "-C", folder.path(), "PATH=" + folder / "mocks:" + std::getenv("PATH"), "sh",
                "-c", "scripts/setup release " + targets})
        .require_success()
        .err;
  };
  const auto has = [](const char* package) { return HasSubstr(fmt::format(" {} ", package)); };
  EXPECT_THAT(asked_for("sightline sightline-server"),
              AllOf(has("libgdal-dev"), has("--omit=dev"), Not(has("libsdl2-dev"))));
  EXPECT_THAT(
      asked_for("sightline sightline-server sightline-client"),
      AllOf(has("libsdl2-dev"), Not(AnyOf(has("chromium"), has("clang"), has("libgtest-dev")))));
  EXPECT_THAT(asked_for(""),
              AllOf(has("chromium"), Not(AnyOf(has("haproxy"), has("redis-server")))));
}

/// scripts/release runs the unit under systemd itself.
TEST(Package, TheUnitsHelperCopiesSecretsAnewAndIsNotLedAstray) {
  const TempFolder from;
  const TempFolder to;
  const TempFolder elsewhere;
  const Command copy{source_path("deploy/sightline-secrets"), from.path(), to.path()};
  std::filesystem::create_symlink(elsewhere.write("renewed", "first"), from / "key.pem");
  run(copy).require_success();
  EXPECT_EQ(read_file(to / "key.pem"), "first");
  EXPECT_EQ(std::filesystem::symlink_status(to / "key.pem").permissions(),
            std::filesystem::perms::owner_read);

  elsewhere.write("renewed", "second");
  std::filesystem::create_symlink(elsewhere.write("precious", "kept"), to / ".new");
  run(copy).require_success();
  EXPECT_EQ(read_file(to / "key.pem"), "second");
  EXPECT_EQ(read_file(elsewhere / "precious"), "kept");

  std::filesystem::remove(elsewhere / "renewed");
  EXPECT_THAT(run(copy).require_success().err, HasSubstr("key.pem was not copied"));
  EXPECT_EQ(read_file(to / "key.pem"), "second");
}

}  // namespace
}  // namespace sightline
