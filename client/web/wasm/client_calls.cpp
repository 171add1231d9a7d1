// A Client for the page. src/wasm/client.ts is the other side. Each call that may have it say
// something gives those requests as its results.
#include "client/web/wasm/visitor.h"
#include "common/codec/id_set_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/geometry/wall_set.h"
#include "common/statistics.h"

namespace sightline::wasm {
namespace {

Visitor* the_visitor = nullptr;
Results* outbox = nullptr;
NodeCounts node_counts;

void put_request(Results& out, const Hello& hello) {
  out.put(hello.tolerance_radians, hello.resume.has_value());
  if (!hello.resume) return;
  for (const std::uint64_t bits : {hello.resume->revision.number, hello.resume->revision.digest,
                                   hello.resume->lod_scheme, hello.resume->texture_room_bytes})
    out.put_bits(bits);
  out.put(hello.resume->handles);
}

void put_request(Results& out, const Position& position) {
  out.put(position.eye, position.velocity, position.is_flying, position.number,
          !position.gaze.is_all_round());
  if (!position.gaze.is_all_round())
    out.put(position.gaze.heading, position.gaze.half_width, position.gaze.dip);
}

void put_request(Results& out, const Neighbourhood& region) {
  out.put(region.centre, region.epsilon_m, region.climb_m);
}

void put_request(Results& out, const Inventory& part) {
  IdSet ids;
  std::vector<LodMask> lods;
  std::vector<std::uint32_t> costs;
  for (const Refinements::Entry& entry : part.details) {
    ids.push_back(entry.node);
    lods.push_back(entry.lods);
    costs.push_back(entry.cost);
  }
  out.put(encode_id_set(part.bases), encode_id_set(ids), lods, costs, part.is_last);
}

void put_request(Results& out, const Tolerance& tolerance) {
  out.put(tolerance.radians);
}

void put_request(Results& out, const TourRequest& request) {
  out.put(request.number, request.seed, request.length_m, request.altitude_m,
          request.wanted_eye.has_value());
  if (request.wanted_eye) out.put(*request.wanted_eye);
  out.put(request.heading.has_value());
  if (request.heading) out.put(*request.heading);
  out.put(request.track.has_value());
  if (const auto& track = request.track)
    out.put(track->points, track->may_be_metres, track->keeps_heights);
}

/// It goes among the requests, as the kind after the last of them.
void tell(Wayfinder::News news, const std::string& /*text*/) {
  outbox->put(std::variant_size_v<Request>, static_cast<int>(news));
}

/// Its kind is its place in Request. Questions are the page's own.
void send(const Request& request) {
  outbox->put(request.index());
  const auto put = [](const auto& content) {
    if constexpr (requires { put_request(*outbox, content); }) put_request(*outbox, content);
  };
  std::visit(put, request);
}

Client& client(Results& out) {
  return visitor(out).client;
}

IdSet nodes_in(Arguments& in) {
  return decode_node_set(in.bytes(), {node_counts.objects, node_counts.groups});
}

Revision revision_in(Arguments& in) {
  node_counts = in.counts();
  return {in.bits(), in.bits()};
}

/// The last two arguments of every update are its size and the time.
template <typename Content>
void apply(Content content, Arguments& in, Results& out) {
  Visitor& own = visitor(out);
  own.update = {std::move(content), in.index()};
  const Time now = in.time();
  own.client.apply(own.update, now);
  own.pilot.apply(own.update);
  own.wayfinder.apply(own.update, now);
}

/// The ε-sets and then the cells, which lie side by side.
std::span<const VisibleSet> sets_of(const Holdings& holdings) {
  return {holdings.instant_sets().data(), holdings.instant_sets().size() + holdings.cells().size()};
}

}  // namespace

Visitor& visitor(Results& out) {
  outbox = &out;
  return *the_visitor;
}

SIGHTLINE_CALL(start) {
  outbox = &out;
  const ClientSettings settings{
      .lag_policy = in.flag() ? LagPolicy::kStall : LagPolicy::kIncomplete,
      .speed_m_per_s = in.number(),
      .uses_instant = in.flag(),
      .detail_tolerance_radians = in.number(),
      .counts_positions = in.flag(),
      .takes_textures = in.flag()};
  static Visitor own{{settings, send, in.time()},
                     {own.client, settings.speed_m_per_s, in.flag()},
                     {{static_cast<std::uint64_t>(in.number()), in.number(), in.number()},
                      own.client,
                      own.pilot,
                      tell}};
  the_visitor = &own;
}

SIGHTLINE_CALL(greet) {
  client(out).greet(in.flag());
}

SIGHTLINE_CALL(set_tolerance) {
  client(out).set_tolerance(in.number());
}

// Updates.

SIGHTLINE_CALL(welcome) {
  apply(Welcome{.scene_bounds = in.box(),
                .start = in.point(),
                .start_heading_radians = in.number(),
                .offers_instant = in.flag(),
                .revision = revision_in(in),
                .is_resumed = in.flag(),
                .lod_scheme = in.bits(),
                .graticule = in.flag() ? std::optional(graticule_in(in)) : std::nullopt},
        in, out);
}

/// The page keeps the words of an error.
SIGHTLINE_CALL(tour) {
  apply(Tour{.path = in.vector<Vec3>(),
             .open_eye = in.flag() ? std::optional(in.point()) : std::nullopt,
             .is_flight = in.flag(),
             .error = in.flag() ? "refused" : "",
             .is_aloft = in.flag(),
             .number = in.index()},
        in, out);
}

SIGHTLINE_CALL(scene_changed) {
  apply(SceneChanged{revision_in(in)}, in, out);
}

SIGHTLINE_CALL(cell_set) {
  apply(CellSet{.handle = in.index(),
                .cell = in.box(),
                .base_handle = in.index(),
                .difference = nodes_in(in),
                .is_preview = in.flag(),
                .is_focus = in.flag()},
        in, out);
}

SIGHTLINE_CALL(instant_set) {
  apply(InstantSet{.region = {in.point(), in.number(), in.number()},
                   .changes = InstantChanges::decode(in.bytes(), node_counts),
                   .is_declined = in.flag(),
                   .within = in.flag() ? std::optional(in.box()) : std::nullopt},
        in, out);
}

/// What the worker's read_pieces gave.
SIGHTLINE_CALL(pieces) {
  Arguments pieces(in.list<std::uint64_t>().data() + 1);
  Deliveries deliveries(pieces.index());
  visitor(out).meshes.clear();
  for (Delivery& delivery : deliveries) {
    delivery = {.id = ObjectId{pieces.index()},
                .mesh = {pieces.vector<Vertex>(), pieces.vector<std::uint32_t>()},
                .piece = pieces.plain<Piece>(),
                .gain = pieces.plain<Gain>(),
                .cost = pieces.index()};
    visitor(out).meshes.push_back(
        {pieces.plain<MeshFacts>(), pieces.vector<std::byte>(), pieces.vector<std::uint32_t>()});
  }
  apply(std::move(deliveries), in, out);
}

SIGHTLINE_CALL(solids) {
  NearSolids near;
  near.objects.resize(in.index());
  for (auto& [id, solids] : near.objects) {
    id = ObjectId{in.index()};
    if (const std::string_view ground = in.bytes(); !ground.empty())
      near.grounds.emplace_back(id, Terrain::decode(ground));
    solids.resize(in.index());
    for (Solid& solid : solids) solid = {decode_polygon(in.bytes()), in.number(), in.number()};
  }
  apply(std::move(near), in, out);
}

SIGHTLINE_CALL(textures) {
  TextureLevels levels;
  for (const auto& [id, lod, width, height] : in.list<std::array<std::uint32_t, 4>>())
    levels.push_back({ObjectId{id}, static_cast<Lod>(lod), {}, {width, height}});
  apply(std::move(levels), in, out);
}

SIGHTLINE_CALL(release) {
  apply(Release{in.vector<std::uint32_t>(), in.vector<ObjectId>(), in.vector<ObjectId>(),
                in.flag() ? std::optional(static_cast<std::uint64_t>(in.number())) : std::nullopt},
        in, out);
}

SIGHTLINE_CALL(detail_status) {
  apply(DetailStatus{in.index(), in.index()}, in, out);
}

SIGHTLINE_CALL(interrupted) {
  apply(Interrupted{}, in, out);
}

SIGHTLINE_CALL(other_update) {
  apply(std::monostate(), in, out);
}

// What it has.

SIGHTLINE_CALL(status) {
  const Client& own = client(out);
  const Holdings& holdings = own.holdings();
  const auto place_of = [&](const VisibleSet* set) {
    return set != nullptr ? set - sets_of(holdings).data() : -1;
  };
  const LagMeter& lag = own.lag();
  out.put(own.eye(), own.is_stalled(), own.is_settled(), own.tolerance_radians(),
          place_of(own.view()), place_of(holdings.cell_at(own.eye())),
          place_of(visitor(out).pilot.shown_set()), holdings.objects().size(),
          holdings.details().size(), holdings.awaits_detail(), holdings.texture_room_bytes(),
          lag.is_lagging(), lag.time_to_first_view() ? seconds(*lag.time_to_first_view()) : -1,
          lag.fraction(), lag.events(),
          ratio(seconds(own.detail_pending_time()), seconds(lag.total_time())), own.outages().count,
          own.bytes_received(), own.first_view_bytes(), own.texture_bytes());
}

SIGHTLINE_CALL(sets) {
  for (const VisibleSet& set : sets_of(client(out).holdings())) {
    out.put(set.region, set.ids.size(), set.missing, set.neighbourhood.has_value());
    if (set.neighbourhood) put_request(out, *set.neighbourhood);
  }
}

/// All that would be drawn without a set, and then each set's ids and walls.
SIGHTLINE_CALL(held_ids) {
  const Holdings& holdings = client(out).holdings();
  out.put(holdings.all_to_draw(client(out).eye()));
  for (const VisibleSet& set : sets_of(holdings)) out.put(set.ids, set.walls);
}

}  // namespace sightline::wasm
