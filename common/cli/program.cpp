#include "common/cli/program.h"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <cstdio>

#include "common/atomic_file.h"
#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

int run_program(int argc, char** argv, const std::string& name, const std::string& summary,
                const std::function<void(CLI::App&)>& define) {
  discard_drafts_on_faults();
  spdlog::set_default_logger(spdlog::stderr_color_mt(name));
  spdlog::set_pattern("%H:%M:%S %^%l%$: %v");
  const auto fail = [&](int status, const std::string& message) {
    fmt::print(stderr, "{}: {}\n", name, printable(message));
    return status;
  };

  CLI::App app(summary, name);
  app.set_version_flag("--version", name + " " SIGHTLINE_VERSION);
  app.get_formatter()->column_width(34);
  try {
    define(app);
    app.parse(argc, argv);
    if (std::fflush(stdout) != 0) throw Error("cannot write the result: {}", last_system_error());
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return fail(2, fmt::format("{}; see --help", error.what()));
  } catch (const UsageError& error) {
    return fail(2, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

std::string_view program_version() {
  return SIGHTLINE_VERSION;
}

std::size_t allow_many_open_files() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised{limit.rlim_max, limit.rlim_max};
  return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

void require_a_command(CLI::App& app, const std::string& example) {
  app.require_subcommand(0, 1);
  app.callback([&app, example] {
    if (app.get_subcommands().empty())
      throw CLI::RequiredError(fmt::format("A command, such as `{}`,", example));
  });
}

CLI::Validator number_in(double low, double high) {
  return {[=](const std::string& text) {
            const auto value = parse_number<double>(text);
            return value && *value >= low && *value <= high
                       ? std::string()
                       : fmt::format("'{}' is not a number from {} to {}", text, low, high);
          },
          ""};
}

}  // namespace sightline
