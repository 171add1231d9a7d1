#include "common/atomic_file.h"
#include "server/tool/commands.h"

int main(int argc, char** argv) {
  using namespace sightline;
  discard_drafts_on_interrupt();
  return run_program(argc, argv, "sightline",
                     "Makes city scenes and asks what can be seen in them.", [](CLI::App& app) {
                       add_generate_command(app);
                       add_import_command(app);
                       add_info_command(app);
                       add_check_command(app);
                       add_upgrade_command(app);
                       add_export_command(app);
                       add_pvs_command(app);
                       add_verify_command(app);
                       add_analyze_command(app);
                       add_edit_command(app);
                       add_compact_command(app);
                       add_trim_log_command(app);
                       require_a_command(app, "generate");
                       app.footer(
                           "Examples:\n"
                           "  sightline generate -o town.city\n"
                           "  sightline import geneva.osm.pbf -o geneva.city\n"
                           "  sightline pvs town.city --cell 0,0,0,100,100,2 --map pvs.png\n"
                           "  sightline verify town.city\n"
                           "Each command has its own --help.");
                     });
}
