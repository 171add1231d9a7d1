#include <numeric>

#include "server/edit/unapplied_edits.h"
#include "server/scene/city_file.h"
#include "server/scene/texture_rows.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct InfoOptions {
  std::string scene;
  bool objects = false;
  bool json = false;
};

const char* name_of(ObjectKind kind) {
  if (kind == ObjectKind::kGround) return "ground";
  return kind == ObjectKind::kTree ? "tree" : "building";
}

void list_objects(CityFile& file, const Scene& scene, bool json) {
  if (!json)
    fmt::print("{:>8} {:>9} {:>11} {:>11} {:>8}  name\n", "id", "triangles", "x", "y", "top");
  for (const ObjectId id : scene.all_ids()) {
    const Object& object = scene[id];
    if (json) {
      Json line{{"id", index_of(id)},
                {"name", file.name(id)},
                {"bounds", to_json(object.bounds)},
                {"triangles", object.triangles},
                {"kind", name_of(object.kind)}};
      if (const Json attributes = Json::parse(file.attributes(id), nullptr, false);
          attributes.is_object())
        line["attributes"] = attributes;
      print_json(line);
    } else {
      fmt::print("{:>8} {:>9} {:>11.1f} {:>11.1f} {:>8.1f}  {}\n", index_of(id), object.triangles,
                 object.bounds.centre().x, object.bounds.centre().y, object.bounds.max.z,
                 printable(file.name(id)));
    }
  }
}

struct TextureTotals {
  std::size_t count = 0;
  std::uint64_t bytes = 0;
  /// At full size.
  std::uint64_t texels = 0;
};

/// Of those that the objects use.
TextureTotals textures_of(const CityFile& file, const Scene& scene, const IdSet& ids) {
  const auto sizes = texture_level_sizes(file.database());
  TextureTotals totals;
  IdBitmap counted;
  for (const ObjectId id : scene.sides_of(ids)) {
    const Side& side = scene.side(id);
    if (!counted.insert(side.texture) || texture_index(side.texture) >= sizes.size()) continue;
    const std::vector<std::uint32_t>& levels = sizes[texture_index(side.texture)];
    ++totals.count;
    totals.bytes += std::reduce(levels.begin(), levels.end(), std::uint64_t{0});
    totals.texels += static_cast<std::uint64_t>(side.texture_size.x) * side.texture_size.y;
  }
  return totals;
}

void summarise(const CityFile& file, const Scene& scene, bool json) {
  const CityInfo& info = file.info();
  const std::size_t revision = file.load_history().size() - 1;
  std::uint64_t triangles = 0;
  std::size_t occluders = 0;
  std::map<ObjectKind, std::size_t> count;
  const IdSet ids = scene.all_ids();
  for (const ObjectId id : ids) {
    const Object& object = scene[id];
    triangles += object.triangles;
    occluders += std::ranges::count(object.occluders, false, &Prism::is_ridge);
    ++count[object.kind];
  }
  const auto groups = std::ranges::count(scene.groups().first_items(), false,
                                         [](const Group& group) { return group.node.is_removed; });
  const TextureTotals textures = textures_of(file, scene, ids);
  const Box& box = scene.bounds();
  const std::vector<StandingEdit> unapplied = read_unapplied_edits(file.database());
  if (json) {
    Json waiting = Json::array();
    for (const StandingEdit& edit : unapplied)
      waiting.push_back(
          {{"action", edit.action()}, {"name", edit.name()}, {"reason", edit.obstacle}});
    return print_json({{"objects", ids.size()},
                       {"triangles", triangles},
                       {"occluders", occluders},
                       {"bounds", to_json(box)},
                       {"buildings", count[ObjectKind::kBuilding]},
                       {"terrain", info.terrain != nullptr},
                       {"revision", revision},
                       {"crs", info.crs},
                       {"attribution", info.attribution},
                       {"groups", groups},
                       {"textures", textures.count},
                       {"texture_bytes", textures.bytes},
                       {"texels", textures.texels},
                       {"unapplied_edits", waiting}});
  }
  fmt::print("objects    {} ({} buildings, {} trees, {} tiles of ground)\n", ids.size(),
             count[ObjectKind::kBuilding], count[ObjectKind::kTree], count[ObjectKind::kGround]);
  fmt::print("triangles  {}\noccluders  {}\n", triangles, occluders);
  fmt::print("groups     {}{}\n", groups,
             file.grouped_at() ? "" : "; `sightline upgrade` adds them");
  if (textures.count > 0) {
    fmt::print("textures   {} ({:.1f} million texels, {:.1f} MB)\n", textures.count,
               static_cast<double>(textures.texels) / 1e6,
               static_cast<double>(textures.bytes) / 1e6);
  }
  fmt::print("bounds     x {} to {}, y {} to {}, z {} to {} m\n", box.min.x, box.max.x, box.min.y,
             box.max.y, box.min.z, box.max.z);
  fmt::print("crs        {}\n", printable(info.crs));
  if (revision > 0) fmt::print("edits      {}\n", revision);
  if (!info.attribution.empty()) fmt::print("source     {}\n", printable(info.attribution));
  print_unapplied(unapplied);
}

}  // namespace

void print_unapplied(const std::vector<StandingEdit>& edits) {
  if (edits.empty()) return;
  fmt::print("{} kept in the file, unapplied; each import tries again:\n",
             edits.size() == 1 ? "1 edit is" : fmt::format("{} edits are", edits.size()));
  for (const StandingEdit& edit : edits)
    fmt::print("  {} '{}': {}\n", edit.action(), printable(edit.name()), printable(edit.obstacle));
}

void add_info_command(CLI::App& app) {
  const auto options = std::make_shared<InfoOptions>();
  CLI::App& command = *app.add_subcommand("info", "Describe a scene");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_flag("--objects", options->objects, "List the objects, one to a line");
  command.add_flag("--json", options->json, "Print JSON");
  command.footer("Example:\n  sightline info town.city --objects --json");
  command.callback([options] {
    CityFile file(options->scene);
    const Scene scene = file.load_scene();
    options->objects ? list_objects(file, scene, options->json)
                     : summarise(file, scene, options->json);
  });
}

}  // namespace sightline
