#pragma once

#include "server/edit/edit_transaction.h"
#include "server/edit/new_objects.h"
#include "server/scene/city_file.h"
#include "tests/support/edits.h"
#include "tests/support/files.h"

namespace sightline {

/// A file, and the snapshots that edits make of it. There is no server.
class EditedCity {
 public:
  explicit EditedCity(const CityPlan& plan, Detail detail = Detail::kPlain)
      : path(write_city(plan, folder / "town.city", detail)),
        file(path),
        snapshot(std::make_shared<const Snapshot>(file.load_scene(), file.info(),
                                                  file.load_streets(), EngineSettings{},
                                                  file.load_history())),
        editor_(path) {}

  wire::EditResult apply(const wire::Edit& edit) {
    EditTransaction transaction(editor_, *snapshot);
    wire::EditResult result = transaction.apply(edit.SerializeAsString());
    snapshot = std::move(transaction).commit();
    return result;
  }

  /// As a replica does when it catches up.
  void apply_together(std::span<const wire::Edit> edits) {
    EditTransaction transaction(editor_, *snapshot);
    for (const wire::Edit& edit : edits) transaction.apply(edit.SerializeAsString());
    snapshot = std::move(transaction).commit();
  }

  const Scene& scene() const { return snapshot->scene(); }
  const Object& operator[](const std::string& name) { return scene()[editor_.named(name).at(0)]; }

  RayCaster ray_caster() {
    return {scene().object_count(),
            [this](ObjectId id) { return scene()[id].is_removed ? Mesh{} : file.mesh(id); }};
  }

  TempFolder folder;
  std::string path;
  CityFile file;
  std::shared_ptr<const Snapshot> snapshot;

 private:
  CityEditor editor_;
};

}  // namespace sightline
