#include "server/streaming/greeting.h"

#include "common/error.h"
#include "proto/place_wire.h"
#include "server/places/directory.h"

namespace sightline {
namespace {

wire::Revision revision_of(const Snapshot& city) {
  wire::Revision revision;
  revision.set_number(city.revision());
  revision.set_digest(static_cast<std::uint64_t>(city.history().back()));
  return revision;
}

}  // namespace

void check_hello(const wire::Hello& hello) {
  if (hello.version() == 0)
    throw Error("Hello has no version; this server speaks {}", kProtocolVersion);
  const double size = hello.cell_size_m();
  if (size != 0 && !(size >= kMinCellSizeM && size <= kMaxCellSizeM)) {
    throw Error("cell size {} is out of range; choose from {} to {} m", size, kMinCellSizeM,
                kMaxCellSizeM);
  }
  if (!in_range({hello.speed_m_per_s(), hello.detail_tolerance_radians(), 0}))
    throw Error("the speed and the detail tolerance must be finite");
  constexpr int kMaxHandles = 1024;
  if (hello.resume().cell_handles_size() > kMaxHandles)
    throw Error("Resume has over {} cell handles", kMaxHandles);
}

wire::Welcome welcome_to(const World& world, Dialect dialect) {
  const Snapshot& city = *world.snapshot;
  const Path& start = city.first_step();
  const Vec3 ahead = start[start.size() > 1 ? 1 : 0] - start.front();
  wire::Welcome welcome;
  welcome.set_version(kProtocolVersion);
  welcome.set_object_count(city.node_counts().objects);
  *welcome.mutable_scene_bounds() = to_wire(city.scene().bounds());
  *welcome.mutable_start() = to_wire(start.front());
  welcome.set_start_heading_radians(std::atan2(ahead.y, ahead.x));
  welcome.set_culling(world.culling);
  welcome.set_attribution(city.info().attribution);
  welcome.set_offers_instant(world.offers_instant);
  *welcome.mutable_revision() = revision_of(city);
  if (!has_pieces(dialect)) return welcome;
  welcome.set_ladder(city.ladder());
  welcome.set_dictionary(world.pieces.encoded_dictionary());
  welcome.set_dictionary_digest(world.pieces.dictionary_digest());
  welcome.set_group_count(city.node_counts().groups);
  return welcome;
}

void offer_places(const World& world, wire::Welcome& welcome) {
  if (world.places == nullptr) return;
  welcome.set_offers_places(true);
  if (const auto& graticule = world.places->graticule())
    *welcome.mutable_graticule() = to_wire(*graticule);
}

wire::SceneChanged scene_changed(const Snapshot& city, Dialect dialect) {
  wire::SceneChanged message;
  *message.mutable_revision() = revision_of(city);
  message.set_object_count(city.node_counts().objects);
  if (has_pieces(dialect)) message.set_group_count(city.node_counts().groups);
  return message;
}

}  // namespace sightline
