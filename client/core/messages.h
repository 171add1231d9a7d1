// The protocol's messages in the project's own types, checked and unpacked. proto/sightline.proto
// says what each one means.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/clock.h"
#include "common/codec/instant_changes.h"
#include "common/geometry/gaze.h"
#include "common/geometry/graticule.h"
#include "common/geometry/mesh.h"
#include "common/geometry/neighbourhood.h"
#include "common/geometry/skin.h"
#include "common/geometry/viewcell_grid.h"
#include "common/place.h"
#include "common/refinements.h"
#include "common/texture/texture.h"

namespace sightline {

struct Revision {
  std::uint64_t number = 0;
  std::uint64_t digest = 0;
};

struct Dictionary;

/// It outlasts a connection, so that the next need not send it again.
struct KeptDictionary {
  std::uint64_t digest = 0;
  /// Null for a client that only tracks ids.
  std::shared_ptr<const Dictionary> content;
};

struct Resume {
  Revision revision;
  std::uint64_t lod_scheme = 0;
  std::uint64_t texture_room_bytes = 0;
  KeptDictionary dictionary;
  std::vector<std::uint32_t> handles;
};

struct Hello {
  double cell_size_m = 0;
  std::uint64_t memory_budget_bytes = 0;
  double speed_m_per_s = 0;
  double tolerance_radians = 0;
  std::optional<Resume> resume;
  bool takes_textures = false;
  bool wants_timings = false;
};

struct Inventory {
  /// So many always fit in a frame.
  static constexpr std::size_t kMostNodes = 2000;

  IdSet bases;
  std::vector<Refinements::Entry> details;
  bool is_last = false;
};

struct Tolerance {
  double radians = 0;
};

struct Position {
  Vec3 eye{0};
  Vec3 velocity{0};
  bool is_flying = false;
  std::uint32_t number = 0;
  /// Client fills this in, as it does the number.
  Gaze gaze{};
};

struct TourRequest {
  std::uint64_t seed = 0;
  double length_m = 0;
  double altitude_m = 0;
  std::optional<Vec3> wanted_eye;
  std::optional<Track> track;
  std::optional<double> heading;
  std::uint32_t number = 0;
};

/// What a client says.
using Request =
    std::variant<Hello, Position, TourRequest, Neighbourhood, Question, Inventory, Tolerance>;

struct Welcome {
  std::uint32_t object_count = 0;
  Box scene_bounds;
  double cell_size_m = 0;
  Vec3 start{0};
  double start_heading_radians = 0;
  std::string culling;
  std::string attribution;
  bool offers_instant = false;
  Revision revision;
  bool is_resumed = false;
  Clock::duration heartbeat{};
  std::uint64_t lod_scheme = 0;
  KeptDictionary dictionary;
  /// Nothing if the city has no place on Earth.
  std::optional<Graticule> graticule;
  std::string engine;
};

struct SceneChanged {
  Revision revision;
};

struct CellSet {
  std::uint32_t handle = 0;
  Viewcell cell;
  std::uint32_t base_handle = 0;
  IdSet difference;
  Timing timing;
  double compute_ms = 0;
  bool is_preview = false;
  double coarser_tolerance_radians = 0;
  bool is_focus = false;
};

struct InstantSet {
  Neighbourhood region;
  InstantChanges changes;
  bool is_declined = false;
  Timing timing;
  std::optional<Box> within;
};

struct Solid {
  Polygon footprint;
  double bottom = 0;
  double top = 0;
};

/// One piece of a node. At full detail that is all of it, unless it has a skin. For a client that
/// only tracks ids, nothing is filled in but the id and the LOD.
struct Delivery {
  ObjectId id{};
  Mesh mesh;
  Piece piece;
  /// Of a piece above the base.
  Gain gain;
  /// Of a piece on kSkinLod.
  Skin skin;
  /// Against the memory budget.
  std::uint32_t cost = 0;
};
using Deliveries = std::vector<Delivery>;

/// It takes the place of any level of that texture that is held.
struct TextureLevel {
  ObjectId id{};
  Lod lod = 0;
  TextureStyle style;
  /// Zero if the server has lost it.
  glm::ivec2 size{0};
  /// The level, and then its own mip levels, each halved() from the last. None for a client that
  /// only tracks ids.
  std::vector<Image> mips;
};
/// It is empty while a large level is arriving in parts.
using TextureLevels = std::vector<TextureLevel>;

/// By object. They are empty for a client that only tracks ids.
struct NearSolids {
  std::vector<std::pair<ObjectId, std::vector<Solid>>> objects;
  /// Of those that have any.
  std::vector<std::pair<ObjectId, Terrain>> grounds;
};

struct Release {
  std::vector<std::uint32_t> handles;
  IdSet objects;
  IdSet details;
  std::optional<std::uint64_t> texture_room_bytes;
};

struct DetailStatus {
  std::uint32_t pending = 0;
  std::uint32_t settled_position = 0;
};

/// From a server whose engine can miss objects.
struct Accuracy {
  double pixel_error = 0;
};

struct Tour {
  Path path;
  std::optional<Vec3> open_eye;
  bool is_flight = false;
  /// Why a track cannot be followed. The path is then empty.
  std::string error;
  bool is_aloft = false;
  std::uint32_t number = 0;
};

struct Answer {
  Topic topic = Topic::kStreet;
  std::uint32_t number = 0;
  std::vector<Place> places;
  std::string error;
  /// Of a map, which is north up.
  Rect map_area;
  Image map;
  bool is_clear = false;
};

/// The connection is lost, or the server has no room yet. It will be made again as soon as it is
/// given a new Hello.
struct Interrupted {
  std::string reason;
  /// As in Disconnected.
  Clock::duration retry_after{};
  bool is_of_the_trace = false;
};

/// The last update of a connection, whatever ended it.
struct Disconnected {
  std::string reason;
  bool may_retry = false;
  /// Whether the server itself said so.
  bool is_goodbye = false;
  /// How long it has asked the client to stay away.
  Clock::duration retry_after{};
  /// It came while the link's trace let nothing pass.
  bool is_of_the_trace = false;
};

/// What a client hears.
struct Update {
  std::variant<std::monostate, Welcome, CellSet, InstantSet, Deliveries, Release, DetailStatus,
               Accuracy, SceneChanged, Tour, Interrupted, Disconnected, NearSolids, TextureLevels,
               Answer>
      content;
  /// Its size on the wire.
  std::size_t bytes = 0;

  template <typename Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&content);
  }

  /// Whether all that came before must be forgotten.
  bool starts_afresh() const { return as<Welcome>() != nullptr && !as<Welcome>()->is_resumed; }
};

}  // namespace sightline
