#include "client/core/translate.h"

#include "common/codec/id_set_codec.h"
#include "common/codec/piece_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/texture_codec.h"
#include "common/error.h"
#include "common/geometry/wall_set.h"
#include "proto/place_wire.h"

namespace sightline {
namespace {

void fill(wire::ClientMessage& message, const Hello& hello) {
  message.mutable_hello()->set_version(kProtocolVersion);
  message.mutable_hello()->set_cell_size_m(hello.cell_size_m);
  message.mutable_hello()->set_memory_budget_bytes(hello.memory_budget_bytes);
  message.mutable_hello()->set_speed_m_per_s(hello.speed_m_per_s);
  message.mutable_hello()->set_tolerance_radians(hello.tolerance_radians);
  message.mutable_hello()->set_takes_textures(hello.takes_textures);
  message.mutable_hello()->set_wants_timings(hello.wants_timings);
  if (!hello.resume) return;
  wire::Resume& resume = *message.mutable_hello()->mutable_resume();
  resume.mutable_revision()->set_number(hello.resume->revision.number);
  resume.mutable_revision()->set_digest(hello.resume->revision.digest);
  resume.set_lod_scheme(hello.resume->lod_scheme);
  resume.set_texture_room_bytes(hello.resume->texture_room_bytes);
  resume.set_dictionary_digest(hello.resume->dictionary.digest);
  resume.mutable_cell_handles()->Add(hello.resume->handles.begin(), hello.resume->handles.end());
}

void fill(wire::ClientMessage& message, const Inventory& part) {
  wire::Inventory& inventory = *message.mutable_inventory();
  IdSet details;
  for (const auto& [node, cost, lods] : part.details) {
    details.push_back(node);
    inventory.add_detail_lods(lods);
    inventory.add_detail_bytes(cost);
  }
  inventory.set_bases(encode_id_set(part.bases));
  inventory.set_details(encode_id_set(details));
  inventory.set_is_last(part.is_last);
}

void fill(wire::ClientMessage& message, const Tolerance& tolerance) {
  message.set_tolerance_radians(tolerance.radians);
}

void fill(wire::ClientMessage& message, const Position& position) {
  *message.mutable_position()->mutable_eye() = to_wire(position.eye);
  *message.mutable_position()->mutable_velocity_m_per_s() = to_wire(position.velocity);
  message.mutable_position()->set_is_flying(position.is_flying);
  message.mutable_position()->set_number(position.number);
  if (position.gaze.is_all_round()) return;
  wire::Gaze& gaze = *message.mutable_position()->mutable_gaze();
  gaze.set_heading_radians(static_cast<float>(position.gaze.heading));
  gaze.set_half_width_radians(static_cast<float>(position.gaze.half_width));
  if (position.is_flying) gaze.set_dip_radians(static_cast<float>(position.gaze.dip));
}

void fill(wire::ClientMessage& message, const TourRequest& request) {
  message.mutable_tour_request()->set_seed(request.seed);
  message.mutable_tour_request()->set_length_m(request.length_m);
  message.mutable_tour_request()->set_altitude_m(request.altitude_m);
  if (request.wanted_eye)
    *message.mutable_tour_request()->mutable_wanted_eye() = to_wire(*request.wanted_eye);
  if (request.heading) message.mutable_tour_request()->set_heading_radians(*request.heading);
  message.mutable_tour_request()->set_number(request.number);
  if (request.track) *message.mutable_tour_request()->mutable_track() = to_wire(*request.track);
}

void fill(wire::ClientMessage& message, const Question& question) {
  *message.mutable_question() = to_wire(question);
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
  if (welcome.version() != kProtocolVersion) {
    throw Error("it speaks protocol version {} and this client version {}, so upgrade the older",
                welcome.version(), kProtocolVersion);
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
          std::chrono::milliseconds(welcome.heartbeat_ms()),
          welcome.lod_scheme(),
          {},
          welcome.has_graticule() ? std::optional(from_wire(welcome.graticule())) : std::nullopt,
          printable(welcome.engine())};
}

Tour unpack(const wire::Tour& tour) {
  if (!tour.error().empty()) return {.error = printable(tour.error()), .number = tour.number()};
  return {decode_path(tour.path()),
          tour.has_open_eye() ? std::optional(from_wire(tour.open_eye(), "the open place"))
                              : std::nullopt,
          tour.is_flight(),
          "",
          tour.is_aloft(),
          tour.number()};
}

NearSolids unpack(const wire::NearSolids& near, std::uint32_t object_count, Decoding decoding) {
  NearSolids result;
  for (const wire::NearSolids::Object& object : near.objects()) {
    if (object.id() >= object_count) throw Error("object {} does not exist", object.id());
    if (decoding == Decoding::kIdsOnly) continue;
    auto& solids = result.objects.emplace_back(ObjectId{object.id()}, std::vector<Solid>()).second;
    if (!object.ground().empty())
      result.grounds.emplace_back(ObjectId{object.id()}, Terrain::decode(object.ground()));
    for (const wire::Solid& solid : object.solids())
      solids.push_back({decode_polygon(solid.footprint()), to_metres(solid.bottom_mm()),
                        to_metres(solid.top_mm())});
  }
  return result;
}

Box cell_of(const wire::CellSet& set, const std::optional<Box>& last) {
  if (set.has_cell()) return from_wire(set.cell());
  if (last && in_range(last->min) && in_range(last->max))
    return stepped(*last, {set.steps_x(), set.steps_y()});
  throw Error("a set has no cell");
}

CellSet unpack(const wire::CellSet& set, const Box& cell, const NodeCounts& counts, Time now) {
  return {set.handle(),
          cell,
          set.base_handle(),
          decode_node_set(set.difference(), counts),
          from_wire(set.timing(), now),
          set.compute_us() / 1000.0,
          set.is_preview(),
          set.coarser_tolerance_radians(),
          set.is_focus()};
}

Release unpack(const wire::Release& release, const NodeCounts& counts,
               const NodeCounts& with_textures) {
  return {{release.cell_handles().begin(), release.cell_handles().end()},
          decode_node_set(release.objects(), counts),
          decode_node_set(release.details(), with_textures),
          release.has_texture_room_bytes() ? std::optional(release.texture_room_bytes())
                                           : std::nullopt};
}

}  // namespace

std::string encode_request(const Request& request, const std::string& token) {
  wire::ClientMessage message;
  std::visit([&](const auto& content) { fill(message, content); }, request);
  if (message.has_hello()) message.mutable_hello()->set_token(token);
  return message.SerializeAsString();
}

std::string encode_ack(std::uint64_t bytes_received) {
  wire::ClientMessage message;
  message.mutable_ack()->set_bytes_received(bytes_received);
  return message.SerializeAsString();
}

void UpdateDecoder::note(const Request& request) {
  if (const auto* region = std::get_if<Neighbourhood>(&request)) asked_.push_back(*region);
  const auto* hello = std::get_if<Hello>(&request);
  if (hello == nullptr) return;
  takes_textures_ = hello->takes_textures;
  if (hello->resume) dictionary_ = hello->resume->dictionary;
}

InstantSet UpdateDecoder::take_up(const wire::InstantSet& set, const NodeCounts& counts, Time now) {
  if (set.skipped() >= asked_.size()) throw Error("an instant set was not asked for");
  const Neighbourhood region = asked_[set.skipped()];
  asked_.erase(asked_.begin(), asked_.begin() + set.skipped() + 1);
  if (set.has_within()) within_ = from_wire(set.within());
  return {region, InstantChanges::decode(set.changes(), counts), set.declined(),
          from_wire(set.timing(), now), within_};
}

TextureLevels UpdateDecoder::take_up(const wire::Textures& textures, const NodeCounts& counts) {
  TextureLevels levels;
  for (auto& [level, bytes] :
       levels_.read(textures.pieces(), textures.offset(), textures.is_unfinished(), counts)) {
    if (decoding_ == Decoding::kEverything) level.mips = with_mips(decode_texture(bytes));
    levels.push_back(std::move(level));
  }
  return levels;
}

std::optional<Answer> UpdateDecoder::take_up(const wire::Answer& answer) {
  if (!wire::Question::Topic_IsValid(answer.topic())) return std::nullopt;
  Answer result{static_cast<Topic>(answer.topic()), answer.number(), {}, printable(answer.error())};
  for (const wire::Place& place : answer.places()) result.places.push_back(from_wire(place));
  result.is_clear = answer.is_clear();
  if (!answer.has_map()) return result;

  const wire::MapPart& part = answer.map();
  if (part.offset() == 0) unfinished_map_.clear();
  if (part.offset() != unfinished_map_.size() || part.offset() > kMaxServerFrameBytes)
    throw Error("a part of the map is out of turn");
  unfinished_map_ += part.webp();
  if (part.is_unfinished()) return std::nullopt;
  result.map_area = plan(from_wire(part.area()));
  result.map = decode_texture(std::string(kBlankTexture) + std::exchange(unfinished_map_, {}));
  return result;
}

Welcome UpdateDecoder::take_up(const wire::Welcome& welcome) {
  last_cell_.reset();
  Welcome result = unpack(welcome);
  if (welcome.dictionary_digest() != dictionary_.digest)
    dictionary_ = {welcome.dictionary_digest()};
  if (decoding_ == Decoding::kEverything && !welcome.dictionary().empty())
    dictionary_.content =
        std::make_shared<const Dictionary>(Dictionary::decode(welcome.dictionary()));
  result.dictionary = dictionary_;
  group_count_ = checked_count(welcome.group_count());
  object_count_ = checked_count(welcome.object_count());
  return result;
}

Update UpdateDecoder::decode(std::string_view payload, Time now) {
  wire::ServerMessage message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) {
    throw Error("a frame is not a ServerMessage");
  }
  Update update{.bytes = kFrameHeaderBytes + payload.size()};
  const NodeCounts counts{object_count_.value_or(0), group_count_};
  const NodeCounts with_textures{counts.objects, counts.groups,
                                 takes_textures_ ? kMaxTextureCount : 0};
  if (message.has_goodbye()) {
    update.content =
        Disconnected{printable(message.goodbye().reason()), message.goodbye().may_retry(), true,
                     std::chrono::milliseconds(message.goodbye().retry_after_ms())};
  } else if (message.has_welcome() == is_welcomed()) {
    throw Error("Welcome must come first, and only once");
  } else if (message.has_welcome()) {
    update.content = take_up(message.welcome());
  } else if (message.has_scene_changed()) {
    update.content = SceneChanged{unpack(message.scene_changed().revision())};
    object_count_ = checked_count(message.scene_changed().object_count());
    group_count_ = checked_count(message.scene_changed().group_count());
  } else if (message.has_cell_set()) {
    last_cell_ = cell_of(message.cell_set(), last_cell_);
    update.content = unpack(message.cell_set(), *last_cell_, counts, now);
  } else if (message.has_instant_set()) {
    update.content = take_up(message.instant_set(), counts, now);
  } else if (message.has_pieces()) {
    if (decoding_ == Decoding::kEverything && !dictionary_.content)
      throw Error("pieces came with no dictionary");
    update.content = read_pieces(message.pieces(), counts, dictionary_.content.get());
  } else if (message.has_textures()) {
    update.content = take_up(message.textures(), with_textures);
  } else if (message.has_solids()) {
    update.content = unpack(message.solids(), counts.objects, decoding_);
  } else if (message.has_release()) {
    update.content = unpack(message.release(), counts, with_textures);
  } else if (message.has_detail_status()) {
    update.content =
        DetailStatus{message.detail_status().pending(), message.detail_status().settled_position()};
  } else if (message.has_accuracy()) {
    update.content = Accuracy{message.accuracy().pixel_error()};
  } else if (message.has_tour()) {
    update.content = unpack(message.tour());
  } else if (auto answer = message.has_answer() ? take_up(message.answer()) : std::nullopt) {
    update.content = std::move(*answer);
  }
  return update;
}

}  // namespace sightline
