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

std::uint64_t lod_scheme_for(const wire::Hello& hello, const Snapshot& city) {
  return city.lod_scheme() << 2 | LodSettings::of(hello).index();
}

}  // namespace

void check_version(std::uint32_t version) {
  if (version < kProtocolVersion) {
    throw Error(
        "this client speaks protocol version {}, and the server version {}; upgrade the client",
        std::max(version, 1U), kProtocolVersion);
  }
}

void check_hello(const wire::Hello& hello) {
  check_version(hello.version());
  const double size = hello.cell_size_m();
  if (size != 0 && !(size >= kMinCellSizeM && size <= kMaxCellSizeM)) {
    throw Error("cell size {} is out of range; choose from {} to {} m", size, kMinCellSizeM,
                kMaxCellSizeM);
  }
  if (!in_range({hello.speed_m_per_s(), 0, 0})) throw Error("the speed must be finite");
  if (!(hello.tolerance_radians() >= 0)) throw Error("the tolerance must be a number, from 0 up");
  if (hello.resume().cell_handles_size() > kMaxCellHandles)
    throw Error("Resume has over {} cell handles", kMaxCellHandles);
}

bool can_resume(const wire::Hello& hello, const Snapshot& city) {
  const wire::Revision& revision = hello.resume().revision();
  return hello.has_resume() && revision.number() < city.history().size() &&
         city.history()[revision.number()] == Digest{revision.digest()} &&
         hello.resume().lod_scheme() == lod_scheme_for(hello, city);
}

wire::Welcome welcome_to(const World& world, const wire::Hello& hello) {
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
  if (hello.wants_timings()) welcome.set_engine(world.engine);
  welcome.set_attribution(city.info().attribution);
  welcome.set_offers_instant(world.offers_instant);
  *welcome.mutable_revision() = revision_of(city);
  welcome.set_heartbeat_ms(static_cast<std::uint32_t>(std::ceil(milliseconds(world.heartbeat))));
  welcome.set_lod_scheme(lod_scheme_for(hello, city));
  if (hello.resume().dictionary_digest() != world.pieces.dictionary_digest())
    welcome.set_dictionary(world.pieces.encoded_dictionary());
  welcome.set_dictionary_digest(world.pieces.dictionary_digest());
  welcome.set_group_count(city.node_counts().groups);
  if (world.places != nullptr && world.places->graticule())
    *welcome.mutable_graticule() = to_wire(*world.places->graticule());
  return welcome;
}

wire::SceneChanged scene_changed(const Snapshot& city) {
  wire::SceneChanged message;
  *message.mutable_revision() = revision_of(city);
  message.set_object_count(city.node_counts().objects);
  message.set_group_count(city.node_counts().groups);
  return message;
}

}  // namespace sightline
