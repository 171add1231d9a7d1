#include "client/core/translate.h"

#include "common/codec/id_set_codec.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/error.h"
#include "proto/wire.h"

namespace sightline {
namespace {

void fill(wire::ClientMessage& message, const Hello& hello) {
  message.mutable_hello()->set_version(kProtocolVersion);
  message.mutable_hello()->set_cell_size_m(hello.cell_size_m);
  message.mutable_hello()->set_memory_budget_bytes(hello.memory_budget_bytes);
  message.mutable_hello()->set_speed_m_per_s(hello.speed_m_per_s);
  message.mutable_hello()->set_detail_tolerance_radians(hello.detail_tolerance_radians);
  message.mutable_hello()->set_wants_heartbeats(true);
  if (!hello.resume) return;
  wire::Resume& resume = *message.mutable_hello()->mutable_resume();
  resume.mutable_revision()->set_number(hello.resume->revision.number);
  resume.mutable_revision()->set_digest(hello.resume->revision.digest);
  resume.set_objects(encode_id_set(hello.resume->objects));
  resume.set_details(encode_id_set(hello.resume->details));
  resume.mutable_cell_handles()->Add(hello.resume->handles.begin(), hello.resume->handles.end());
}

void fill(wire::ClientMessage& message, const Position& position) {
  *message.mutable_position()->mutable_eye() = to_wire(position.eye);
  *message.mutable_position()->mutable_velocity_m_per_s() = to_wire(position.velocity);
  message.mutable_position()->set_is_flying(position.is_flying);
}

void fill(wire::ClientMessage& message, const TourRequest& request) {
  message.mutable_tour_request()->set_seed(request.seed);
  message.mutable_tour_request()->set_length_m(request.length_m);
  message.mutable_tour_request()->set_altitude_m(request.altitude_m);
  if (request.wanted_eye)
    *message.mutable_tour_request()->mutable_wanted_eye() = to_wire(*request.wanted_eye);
}

void fill(wire::ClientMessage& message, const Neighbourhood& region) {
  *message.mutable_instant_request() = to_wire(region);
}

Revision unpack(const wire::Revision& revision) {
  return {revision.number(), revision.digest()};
}

std::uint32_t checked_count(std::uint32_t objects) {
  if (objects > kMaxObjectCount)
    throw Error("it has {} objects, and the limit is {}", objects, kMaxObjectCount);
  return objects;
}

Welcome unpack(const wire::Welcome& welcome) {
  if (welcome.version() == 0 || welcome.version() > kProtocolVersion) {
    throw Error("it speaks protocol {} and this client speaks {}", welcome.version(),
                kProtocolVersion);
  }
  if (!std::isfinite(welcome.start_heading_radians() + welcome.cell_size_m())) {
    throw Error("its Welcome has a number that is not finite");
  }
  return {welcome.object_count(),
          from_wire(welcome.scene_bounds()),
          welcome.cell_size_m(),
          from_wire(welcome.start(), "the start point"),
          welcome.start_heading_radians(),
          printable(welcome.culling()),
          printable(welcome.attribution()),
          welcome.offers_instant(),
          unpack(welcome.revision()),
          welcome.is_resumed(),
          std::chrono::milliseconds(welcome.heartbeat_ms())};
}

Tour unpack(const wire::Tour& tour) {
  return {decode_path(tour.path()),
          tour.has_open_eye() ? std::optional(from_wire(tour.open_eye(), "the open place"))
                              : std::nullopt};
}

void unpack_geometry(const wire::Object& object, Delivery& delivery) {
  try {
    delivery.mesh = decode_mesh(object.mesh());
    for (const wire::Solid& solid : object.solids()) {
      delivery.solids.push_back({decode_polygon(solid.footprint()), to_metres(solid.bottom_mm()),
                                 to_metres(solid.top_mm())});
    }
  } catch (const Error& error) {
    throw Error("object {} is damaged: {}", object.id(), error.what());
  }
}

Deliveries unpack(const wire::Objects& objects, std::uint32_t object_count, Decoding decoding) {
  Deliveries deliveries;
  std::uint64_t decoded_bytes = 0;
  for (const wire::Object& object : objects.objects()) {
    if (object.id() >= object_count) throw Error("object {} does not exist", object.id());
    Delivery& delivery =
        deliveries.emplace_back(Delivery{.id = ObjectId{object.id()},
                                         .error_m = to_metres(object.coarse_error_mm()),
                                         .is_detail = object.is_detail(),
                                         .is_ground = object.is_ground()});
    if (decoding == Decoding::kIdsOnly) continue;
    unpack_geometry(object, delivery);
    decoded_bytes += memory_cost(delivery.mesh.vertices.size(), delivery.mesh.triangle_count());
    if (decoded_bytes > kMaxDecodedBytesEachFrame)
      throw Error("a frame unpacks to over {} MB", kMaxDecodedBytesEachFrame / 1'000'000);
  }
  return deliveries;
}

}  // namespace

std::string encode_request(const Request& request, const std::string& token) {
  wire::ClientMessage message;
  std::visit([&](const auto& content) { fill(message, content); }, request);
  if (message.has_hello()) message.mutable_hello()->set_token(token);
  if (message.ByteSizeLong() > kMaxClientFrameBytes) message.mutable_hello()->clear_resume();
  return message.SerializeAsString();
}

std::string encode_ack(std::uint64_t bytes_received) {
  wire::ClientMessage message;
  message.mutable_ack()->set_bytes_received(bytes_received);
  return message.SerializeAsString();
}

Update UpdateDecoder::decode(std::string_view payload, Time now) {
  wire::ServerMessage message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) {
    throw Error("a frame is not a ServerMessage");
  }
  Update update{.bytes = kFrameHeaderBytes + payload.size()};
  if (message.has_goodbye()) {
    update.content =
        Disconnected{printable(message.goodbye().reason()), message.goodbye().may_retry(), true};
  } else if (message.has_welcome() == is_welcomed()) {
    throw Error("Welcome must come first, and only once");
  } else if (message.has_welcome()) {
    update.content = unpack(message.welcome());
    object_count_ = checked_count(message.welcome().object_count());
  } else if (message.has_scene_changed()) {
    update.content = SceneChanged{unpack(message.scene_changed().revision())};
    object_count_ = checked_count(message.scene_changed().object_count());
  } else if (message.has_cell_set()) {
    const wire::CellSet& set = message.cell_set();
    update.content = CellSet{set.handle(),
                             from_wire(set.cell()),
                             set.base_handle(),
                             decode_id_set(set.difference(), *object_count_),
                             from_wire(set.timing(), now),
                             set.compute_us() / 1000.0};
  } else if (message.has_instant_set()) {
    const wire::InstantSet& set = message.instant_set();
    update.content =
        InstantSet{from_wire(set.region()), decode_id_set(set.difference(), *object_count_),
                   set.declined(), from_wire(set.timing(), now)};
  } else if (message.has_objects()) {
    update.content = unpack(message.objects(), *object_count_, decoding_);
  } else if (message.has_release()) {
    const auto& handles = message.release().cell_handles();
    update.content = Release{{handles.begin(), handles.end()},
                             decode_id_set(message.release().objects(), *object_count_),
                             decode_id_set(message.release().details(), *object_count_)};
  } else if (message.has_detail_status()) {
    update.content = DetailStatus{message.detail_status().pending()};
  } else if (message.has_accuracy()) {
    update.content = Accuracy{message.accuracy().pixel_error()};
  } else if (message.has_tour()) {
    update.content = unpack(message.tour());
  }
  return update;
}

}  // namespace sightline
