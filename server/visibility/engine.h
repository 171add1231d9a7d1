// The visibility engines behind one call. Each is a pure function of a scene and a region.
#pragma once

#include <map>
#include <string>

#include "common/geometry/viewcell_grid.h"
#include "server/visibility/wonka2001/instant.h"

namespace sightline {

enum class Engine {
  kDualRay,
  kInstant,
  kExact,
  kKoltun,
  kPlanar,
  /// It needs meshes, so it lives in server/sampling. Here dual-ray stands in, for the regions that
  /// it has not sampled.
  kSampling,
};

/// The engines by their names on the command line.
const std::map<std::string, Engine>& engine_names();

constexpr int kDefaultResolution = 128;
constexpr std::array<int, 7> kResolutions{16, 32, 64, 128, 256, 512, 1024};

struct EngineSettings {
  Engine engine = Engine::kDualRay;
  /// One of kResolutions. Finer is tighter and slower.
  int resolution = kDefaultResolution;
};

/// Answers queries about one scene, from any number of threads. It caches no answers.
class Visibility {
 public:
  /// `scene` must outlive this. Throws Error if the settings are out of range.
  explicit Visibility(const Scene& scene, const EngineSettings& settings = {});

  /// For the scene that `change` has made of the one that `before` is for.
  Visibility(const Scene& scene, const Visibility& before, const Change& /*change*/)
      : Visibility(scene, before.settings_) {}

  /// Every object that can be seen from some point of `cell` outside the buildings, and a few more.
  /// With a cut, the same for its nodes, in a picture that is made of them.
  IdSet pvs(const Viewcell& region, const Checkpoint& checkpoint = {}, const Cut& cut = {}) const;

  /// For an engine that knows only objects: its set, in so far as the cut leaves that as it is, and
  /// dual-ray's beyond.
  IdSet at_cut(IdSet objects, const Viewcell& region, const Cut& cut,
               const Checkpoint& checkpoint = {}) const;

  /// The sides that may be seen from the cell, as in server/model/side.h; always by dual-ray.
  IdSet visible_sides(const Viewcell& region, const Checkpoint& checkpoint = {},
                      const Cut& cut = {}) const;

  /// The same as pvs() for an ε-neighbourhood, always by InstantVisibility::pvs().
  IdSet epsilon_pvs(const Neighbourhood& region, Time deadline = Time::max(),
                    const Checkpoint& checkpoint = {}, const Cut& cut = {},
                    IdSet* walls = nullptr) const;

  /// Whether `pvs`, which was the cell's before `change`, is sure to be good still. Far quicker
  /// than pvs().
  bool still_holds(const Viewcell& cell, const IdSet& pvs, const Change& change,
                   const Checkpoint& checkpoint = {}, const Cut& cut = {}) const;

 private:
  bool is_beneath_the_scene(const Box& region) const;

  const Scene& scene_;
  EngineSettings settings_;
  InstantVisibility instant_;
};

/// For a single query.
inline IdSet compute_pvs(const Scene& scene, const Viewcell& cell,
                         const EngineSettings& settings = {}) {
  return Visibility(scene, settings).pvs(cell);
}

/// The instruction set that the engines run on, chosen for this processor: "AVX2", for example.
std::string simd_target_name();

}  // namespace sightline
