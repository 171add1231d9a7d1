// The subcommands of `sightline`. Each function adds one, with its flags and its action.
#pragma once

#include "common/cli/program.h"

namespace sightline {

void add_generate_command(CLI::App& app);
void add_import_command(CLI::App& app);
void add_info_command(CLI::App& app);
void add_check_command(CLI::App& app);
void add_upgrade_command(CLI::App& app);
void add_export_command(CLI::App& app);
void add_pvs_command(CLI::App& app);
void add_verify_command(CLI::App& app);
void add_analyze_command(CLI::App& app);
void add_edit_command(CLI::App& app);
void add_compact_command(CLI::App& app);
void add_trim_log_command(CLI::App& app);

/// For every command that writes a city.
void add_discard_flag(CLI::App& command, bool& discards_edits);

struct StandingEdit;
/// For `import` and `info`.
void print_unapplied(const std::vector<StandingEdit>& edits);

// The flags that `import` and `edit` share.
enum class Detail;
struct ImportOptions;
void add_detail_flag(CLI::App& command, Detail& detail);
void add_reading_flags(CLI::App& command, ImportOptions& import);

}  // namespace sightline
