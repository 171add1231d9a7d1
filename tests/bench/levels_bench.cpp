#include <zdict.h>
#include <zstd.h>
#include <nlohmann/json.hpp>

#include "client/core/route.h"
#include "common/codec/compression.h"
#include "common/codec/mesh_codec.h"
#include "server/levels/lod_chain.h"
#include "server/scene/city_file.h"
#include "server/streaming/cache/scene_dictionary.h"
#include "server/streaming/send/solid_queue.h"
#include "tests/bench/cities.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

double megabytes(const nlohmann::json& bytes) {
  return bytes.get<double>() / 1e6;
}

/// The first picture is from a server with cold caches.
double hover(benchmark::State& state, const std::string& name, const std::string& path,
             const Command& place = {"--tour", "--seed", "2"}) {
  const nlohmann::json result =
      view(ServerProcess(path), Command{"--fly", "--step", "0.001", "--frames", "5"} + place);
  const Scene scene = CityFile(path).load_scene();
  const Ground ground = CityFile(path).info().ground_z;
  const Viewcell cell =
      ViewcellGrid(100, ground).cell_at({result["eye"][0], result["eye"][1], result["eye"][2]});
  const Visibility visibility(scene);
  report(state, name + ", hover",
         {{"first_view_mb", megabytes(result["first_view_bytes"])},
          {"first_view_ms", result["first_view_ms"]},
          {"settled_mb", megabytes(result["bytes_received"])},
          {"triangles", result["triangles_mean"]},
          {"query_ms", best_ms([&] {
             visibility.pvs(cell, {}, Cut::for_cell(cell, kPixelRadians, ground));
           })}});
  return megabytes(result["bytes_received"]);
}

void walk(benchmark::State& state, const std::string& name, const std::string& path) {
  const ServerProcess server(path);
  for (const int first : {101, 104, 107}) {
    Figures figures;
    double total = 0;
    for (int seed = first; seed < first + 3; ++seed) {
      figures.emplace_back(
          std::to_string(seed),
          megabytes(view(server, {"--tour", "--seed", std::to_string(seed), "--speed", "6",
                                  "--step", "3", "--frames", "101"})["bytes_received"]));
      total += figures.back().second;
    }
    figures.emplace_back("together_mb", total);
    report(state, name + ", walks", figures);
  }
}

/// Through the real programs.
void lod_cities(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const std::string path = folder / "city.city";
  for (const char* source :
       {"geneva.osm.pbf", "vienna.city.jsonl", "paris-etoile.obj", "N04E033.hgt"}) {
    const bool is_terrain = std::string_view(source).ends_with(".hgt");
    const Command import = Command{"sightline", "import", "-o", path} +
                           (is_terrain ? Command{"--terrain"} : Command{}) +
                           Command{data_path(source)};
    const double import_ms = best_ms([&] { run(import).require_success(); }, 1);
    report(state, source,
           {{"import_s", import_ms / 1000},
            {"file_mb", ratio(std::filesystem::file_size(path), 1e6)}});
    walk(state, source, path);
    hover(state, source, path);
  }
}
TABLE(lod_cities);

/// The tour begins at the edge of the smaller town, so both are also seen from their middles.
void lod_scale(benchmark::State& state) {
  const TempFolder folder;
  const std::string path = folder / "city.city";
  std::vector<double> settled;
  for (const std::string area : {"16", "160"}) {
    run({"sightline", "generate", "-o", path, "--area-km2", area}).require_success();
    settled.push_back(hover(state, area + " km2", path));
    settled.push_back(hover(state, area + " km2, middle", path, {"--eye", "10,10,120"}));
  }
  report(state, "160 over 16",
         {{"tour", settled[2] / settled[0]}, {"middle", settled[3] / settled[1]}});
}
TABLE(lod_scale);

/// What the eye's own cells need along Geneva's walks 101 to 103, with no prefetch and no framing.
class Needs {
 public:
  /// Which pieces above the base are taken from `eyes`.
  using Choose = std::function<LodMask(const Object&, std::span<const MeshPiece>, const Box& eyes)>;

  Needs()
      : file_(geneva_file()),
        city_(file_.load_scene(), file_.info(), file_.load_streets(), {}),
        dictionary_(dictionary_for(
            city_, [&](const Snapshot&, std::span<const MeshKey> keys, const Checkpoint&) {
              std::vector<StoredMesh> meshes;
              for (const auto& [node, level, lod] : keys)
                meshes.push_back({file_.mesh(node, level)});
              return meshes;
            })) {}

  const Dictionary& dictionary() const { return dictionary_; }

  std::vector<MeshPiece> pieces(const Choose& choose) {
    std::vector<MeshPiece> taken;
    for (const int seed : {101, 102, 103}) {
      std::map<ObjectId, LodMask> held;
      along(seed, [&](const Vec3& eye, ObjectId id) {
        const std::vector<MeshPiece>& chain = chain_of(id);
        const LodMask wanted =
            1 | choose(city_.scene()[id], std::span(chain).subspan(1), reach_of(eye, {}, false));
        for (const MeshPiece& piece : chain) {
          if ((wanted & ~held[id] & bit_of(piece.piece.lod)) != 0) taken.push_back(piece);
        }
        held[id] |= wanted;
      });
    }
    return taken;
  }

  double solids_kb(double reach_m) {
    std::size_t bytes = 0;
    for (const int seed : {101, 102, 103}) {
      IdBitmap sent;
      along(seed, [&](const Vec3& eye, ObjectId id) {
        wire::NearSolids::Object message;
        if (plan(city_.scene()[id].bounds).distance_to(eye) <= reach_m && sent.insert(id))
          add_solids(city_.scene()[id], message);
        bytes += message.ByteSizeLong();
      });
    }
    return ratio(bytes, 1000);
  }

 private:
  void along(int seed, const std::function<void(const Vec3&, ObjectId)>& visit) const {
    const Route route(city_.tours().walk(seed, 500));
    for (int metres = 0; metres <= 500; metres += 5) {
      const Vec3 eye = route.point_at(metres);
      const Viewcell cell = ViewcellGrid(10, city_.info().ground()).cell_at(eye);
      for (const ObjectId id :
           city_.engines().pvs(cell, {}, Cut::for_cell(cell, kPixelRadians, city_.info().ground())))
        visit(eye, id);
    }
  }

  const std::vector<MeshPiece>& chain_of(ObjectId id) {
    std::vector<MeshPiece>& chain = chains_[id];
    if (!chain.empty()) return chain;
    const Object& node = city_.scene()[id];
    const Mesh coarsest = file_.mesh(id, node.coarse ? Level::kCoarse : Level::kFull);
    chain.push_back(base_piece(city_.scene(), id, coarsest, city_.lowest_ground()));
    if (node.coarse)
      std::ranges::move(refinements_of(node, coarsest, file_.mesh(id)), std::back_inserter(chain));
    return chain;
  }

  CityFile file_;
  Snapshot city_;
  Dictionary dictionary_;
  std::map<ObjectId, std::vector<MeshPiece>> chains_;
};

enum class Without { kNothing, kSides, kMiddleLevel, kGroundSteps };

Needs::Choose due_pieces(Without without) {
  return [without](const Object& node, std::span<const MeshPiece> chain, const Box& eyes) {
    LodMask due = 0;
    LodMask relief = 0;
    for (const auto& [piece, mesh, skin] : chain) {
      Gain gain = Gain::of(mesh, piece.deviation);
      if (without == Without::kSides && node.kind == ObjectKind::kBuilding) gain.facing = {};
      due |= gain.radians_from(eyes) > kPixelRadians ? bit_of(piece.lod) : 0;
      relief |= piece.deviation.paint_m == 0 ? bit_of(piece.lod) : 0;
    }
    if (due != 0 && without == Without::kGroundSteps && node.kind == ObjectKind::kGround)
      return bit_of(chain.back().piece.lod);
    return due != 0 && without == Without::kMiddleLevel ? due | relief : due;
  };
}

double coded_kb(std::span<const MeshPiece> pieces, const Dictionary& dictionary) {
  std::size_t bytes = 0;
  for (const MeshPiece& piece : pieces) bytes += encode_piece(piece, dictionary).bytes.size();
  return ratio(bytes, 1000);
}

/// As stored meshes are, and then with a zstd dictionary of 32 kB that is trained on these very
/// ones.
Figures zstd_kb(std::span<const MeshPiece> pieces) {
  std::string plain;
  std::vector<std::size_t> sizes;
  std::size_t alone = 0;
  for (const MeshPiece& piece : pieces) {
    const std::string frame = encode_mesh(piece.mesh);
    alone += frame.size();
    const std::string content = decompress(frame, "a mesh");
    plain += content;
    sizes.push_back(content.size());
  }
  std::string dictionary(32'000, '\0');
  dictionary.resize(ZDICT_trainFromBuffer(dictionary.data(), dictionary.size(), plain.data(),
                                          sizes.data(), static_cast<unsigned>(sizes.size())));
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     ZSTD_freeCCtx);
  std::size_t shared = 0;
  std::string_view rest = plain;
  for (const std::size_t size : sizes) {
    std::string frame(ZSTD_compressBound(size), '\0');
    shared += ZSTD_compress_usingDict(context.get(), frame.data(), frame.size(), rest.data(), size,
                                      dictionary.data(), dictionary.size(), 7);
    rest.remove_prefix(size);
  }
  return {{"alone_kb", ratio(alone, 1000)}, {"with_its_dictionary_kb", ratio(shared, 1000)}};
}

void lod_savings(benchmark::State& state) {
  if (!has_data(state)) return;
  Needs needs;
  const Dictionary& dictionary = needs.dictionary();
  const std::vector<MeshPiece> pieces = needs.pieces(due_pieces(Without::kNothing));
  report(state, "as it is",
         {{"kb", coded_kb(pieces, dictionary)},
          {"dictionary_kb", ratio(dictionary.encode().size(), 1000)}});
  report(state, "zstd for the range coder", zstd_kb(pieces));
  report(state, "no priors or palette",
         {{"kb", coded_kb(pieces, {dictionary.centre, {}, dictionary.shapes})}});
  std::vector<MeshPiece> sample;
  for (std::size_t i = 0; i < pieces.size(); i += 5) sample.push_back(pieces[i]);
  Dictionary shapeless{dictionary.centre, dictionary.palette};
  BitCounts tally(Context::kCount);
  for (const MeshPiece& piece : sample) encode_piece(piece, shapeless, &tally);
  shapeless.priors = Priors(tally);
  report(state, "no instances", {{"kb", coded_kb(pieces, shapeless)}});
  for (const auto& [name, without] : {std::pair{"all sides", Without::kSides},
                                      {"no middle level", Without::kMiddleLevel},
                                      {"no steps for the ground", Without::kGroundSteps}})
    report(state, name, {{"kb", coded_kb(needs.pieces(due_pieces(without)), dictionary)}});
  report(state, "solids",
         {{"near_kb", needs.solids_kb(100)}, {"all_kb", needs.solids_kb(kInfinity)}});
}
TABLE(lod_savings);

}  // namespace
}  // namespace sightline
