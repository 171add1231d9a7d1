#include "server/net/served_file.h"

#include <spdlog/spdlog.h>

#include <thread>

#include "common/codec/texture_codec.h"
#include "server/model/stand_in.h"
#include "server/scene/map_rows.h"
#include "server/scene/texture_rows.h"

namespace sightline {

using namespace std::chrono_literals;

ServedFile::ServedFile(const std::filesystem::path& path)
    : name_(path.string()), watch_(path), file_(path) {}

std::shared_ptr<const Snapshot> ServedFile::load(const EngineSettings& engine) {
  std::optional one_view = file_.hold();
  Scene scene = file_.load_scene();
  std::vector<Path> streets = file_.load_streets();
  std::vector<Digest> history = file_.load_history();
  Landscape landscape = read_landscape(file_.database());
  one_view.reset();
  watch_.expect(history);
  file_.database().set_patience(100ms);  // So that a read can be given up.
  return std::make_shared<const Snapshot>(std::move(scene), file_.info(), std::move(streets),
                                          engine, std::move(history), file_.grouped_at(),
                                          std::move(landscape));
}

std::vector<StoredMesh> ServedFile::read(const Snapshot& city, std::span<const MeshKey> keys,
                                         const Checkpoint& checkpoint) {
  for (;; checkpoint()) {
    try {
      std::vector<StoredMesh> meshes = try_to_read(city, keys);
      first_locked_ = Time::max();
      return meshes;
    } catch (const sqlite::Locked&) {
      if (Clock::now() - last_locked_.exchange(Clock::now()) > 1s ||
          first_locked_.load() == Time::max())
        first_locked_ = Clock::now();
      std::this_thread::sleep_for(5ms);  // SQLite does not wait for every kind of lock.
    }
  }
}

std::vector<StoredMesh> ServedFile::try_to_read(const Snapshot& city,
                                                std::span<const MeshKey> keys) {
  const std::scoped_lock lock(reading_);
  // What SQLite has cached of a broken file must not outlast its repair.
  const auto require_whole = [this] {
    const FileStatus found = watch_.status();
    if (found.kind != FileStatus::Kind::kSound) logged(found);
    if (found.kind != FileStatus::Kind::kBroken) return;
    file_.database().execute("PRAGMA shrink_memory");
    throw Unavailable("the server's .city file has been damaged or written over; its log says how");
  };
  require_whole();
  std::vector<MeshRow> rows;
  std::optional one_lock = file_.hold();
  for (const MeshKey& key : keys) {
    rows.push_back(
        is_texture(key.node)
            ? MeshRow{find_texture_level(file_.database(), key.node, key.texture_lod).value_or("")}
            : read_mesh_row(file_, key.node, key.level));
  }
  one_lock.reset();
  require_whole();

  std::vector<StoredMesh> meshes;
  for (std::size_t i = 0; i < keys.size(); ++i)
    meshes.push_back(checked(city, keys[i], std::move(rows[i])));
  return meshes;
}

StoredMesh ServedFile::checked(const Snapshot& city, MeshKey key, MeshRow row) {
  const ObjectId id = key.node;
  if (is_texture(id)) {
    if (!row.encoded.empty()) return {.texture = std::move(row.encoded)};
    log_damage(id, "a level is missing or altered");
    return {.texture = std::string(kBlankTexture)};
  }
  MeshPiece sound;
  const auto damage = key.level == Level::kSkin
                          ? damage_in_skin(row, city.scene()[id], sound)
                          : damage_in(row, city.scene()[id], key.level, &sound.mesh);
  if (!damage && city.scene()[id].dense) return {.dense = std::move(row.encoded)};
  if (!damage) return {std::move(sound.mesh), std::move(sound.skin)};
  // The mesh of a group that was replaced long ago is deleted. A client that comes back resumes,
  // and is given today's sets.
  if (is_group(id) && city.scene()[id].is_removed)
    throw Unavailable("the city has been edited faster than this connection can follow");
  log_damage(id, *damage);
  if (key.level != Level::kSkin) return replace(city, key);
  return checked(city, {id}, read_mesh_row(file_, id, Level::kFull));
}

void ServedFile::log_damage(ObjectId id, const std::string& damage) {
  if (!damaged_.insert(id).second) return;
  ++damaged_count_;
  spdlog::error("{}: {}: {}, so a stand-in is sent; `sightline check` lists all that is damaged",
                printable(name_), printable(file_.describe(id)), damage);
}

/// With its other mesh if that is sound, as both contain its occluders.
StoredMesh ServedFile::replace(const Snapshot& city, MeshKey key) {
  const Object& node = city.scene()[key.node];
  const Level other = key.level == Level::kFull ? Level::kCoarse : Level::kFull;
  Mesh mesh;
  if (!node.coarse || damage_in(read_mesh_row(file_, key.node, other), node, other, &mesh)) {
    const bool is_drawn_ground = !node.occluders.empty() || is_group(key.node);
    mesh = stand_in_for(node, is_drawn_ground ? city.info().drawn_ground() : city.info().ground(),
                        file_.may_be_in_a_shell(key.node));
  }
  return {std::move(mesh)};
}

FileStatus ServedFile::status() {
  const Time now = Clock::now();
  if (now - last_locked_.load() < 1s && first_locked_.load() < now - 3s) {
    return logged(
        {FileStatus::Kind::kBroken,
         fmt::format("{}: another program keeps it locked, so no mesh can be read", name_)});
  }
  return logged(watch_.status());
}

FileStatus ServedFile::logged(FileStatus status) {
  if (logged_.exchange(status.kind) == status.kind) return status;
  if (status.kind == FileStatus::Kind::kSound) {
    spdlog::info("{}: is sound again", printable(name_));
  } else {
    spdlog::error("{}", printable(status.trouble));
  }
  return status;
}

}  // namespace sightline
