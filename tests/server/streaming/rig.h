#pragma once

#include <deque>
#include <map>

#include "client/core/client.h"
#include "client/core/translate.h"
#include "common/codec/mesh_codec.h"
#include "server/levels/lod_chain.h"
#include "server/streaming/compute/culling.h"
#include "server/streaming/greeting.h"
#include "server/streaming/session.h"
#include "tests/support/expect.h"
#include "tests/support/grouped_town.h"

namespace sightline {

constexpr Vec3 kAloft{10, 10, 100};

/// Tasks that run only when the test says so.
struct ManualThreads {
  std::deque<Scheduler::Task> tasks;

  Scheduler::Threads threads() {
    const auto post = [this](Scheduler::Task task) { tasks.push_back(std::move(task)); };
    return {.post_to_worker = post,
            .post_home = post,
            .now = [] { return Time{}; },
            .processor_time = [] { return Clock::duration{}; }};
  }

  bool run_one() {
    if (tasks.empty()) return false;
    const Scheduler::Task task = std::move(tasks.front());
    tasks.pop_front();
    task();
    return true;
  }
};

/// A real Session joined to a real Client, with no socket, thread or clock.
class Rig {
 public:
  explicit Rig(const ClientSettings& settings, const std::string& method = "pvs",
               double area_km2 = 0.6, Detail detail = Detail::kFacades)
      : city(small_city("old-town", area_km2)),
        town(city, detail),
        culling(Culling::parse(method)),
        client(
            settings, [this](const Request& request) { say(request); }, now) {}

  /// Passes on one message, if the server has any once it has read what it needs.
  bool step() {
    auto message = session->next_message(now);
    while (!message && disk.run_one()) message = session->next_message(now);
    if (!message) return false;
    const Update& update = updates.emplace_back(decoder.decode(*message, now));
    client.apply(update, now);
    if (is_acknowledging) say(encode_ack(client.bytes_received() - bytes_before_));
    return true;
  }

  void settle() {
    while (step() || workers.run_one()) {
    }
  }

  void say(const std::string& payload) {
    wire::ClientMessage message;
    message.ParseFromString(payload);
    EXPECT_LE(payload.size(), kMaxClientFrameBytes);
    if (session) return session->receive(message, now);
    check_hello(message.hello());
    session.emplace(world, message.hello(), [] {});
  }

  void say(const Request& request) {
    decoder.note(request);
    say(encode_request(request));
  }

  /// With a server that has never heard of the client.
  void reconnect() {
    session.reset();
    decoder = UpdateDecoder(Decoding::kEverything);
    bytes_before_ = client.bytes_received();
    client.apply({Interrupted{}}, now);
  }

  /// As an edit does.
  void remove(ObjectId id) {
    const auto before = world.snapshot;
    const Change change = groups.remove(id);
    std::vector<Digest> history = before->history();
    history.push_back(extended(history.back(), town.record(id).name));
    world.snapshot =
        std::make_shared<const Snapshot>(*before, groups.scene(), change, std::move(history));
    visibility.revise(compute_in(world.snapshot),
                      [this, next = world.snapshot](const Query& query, const IdSet& pvs,
                                                    std::size_t age, const Checkpoint& checkpoint) {
                        return culling.still_holds(*next, query, pvs, age, checkpoint);
                      });
    IdSet removed = change.removed_groups;
    removed.push_back(id);
    session->refresh(removed, now);
  }

  PvsService::Compute compute_in(const std::shared_ptr<const Snapshot>& snapshot) const {
    return [this, snapshot](const Query& query, Urgency urgency, const Checkpoint& checkpoint) {
      return culling.select(snapshot->scene(), snapshot->engines(), query, urgency, checkpoint);
    };
  }

  StoredMesh stored(const MeshKey& key) const {
    if (is_texture(key.node))
      return {.texture = town.texture(key.node).levels.at(key.texture_lod - 1)};
    if (key.level == Level::kSkin) {
      MeshPiece piece = town.skin(key.node);
      return {std::move(piece.mesh), std::move(piece.skin)};
    }
    return {decode_mesh(groups.encoded_mesh(key.node, key.level))};
  }

  /// In the order that they came.
  std::vector<ObjectId> delivered() const {
    std::vector<ObjectId> ids;
    for (const Update& update : updates) {
      if (const auto* deliveries = update.as<Deliveries>()) {
        for (const Delivery& delivery : *deliveries) ids.push_back(delivery.id);
      }
    }
    return ids;
  }

  template <typename Kind>
  std::size_t count() const {
    return std::ranges::count_if(updates,
                                 [](const Update& update) { return update.as<Kind>() != nullptr; });
  }

  /// The LODs of a node that the viewer would draw from the eye.
  LodMask lods_due(ObjectId id, double tolerance) const {
    if (is_group(id) || !town.scene()[id].coarse) return 0;
    LodMask due = 0;
    for (const auto& [piece, mesh, skin] :
         refinements_of(town.scene()[id], town.mesh(id, Level::kCoarse), town.mesh(id))) {
      if (Gain::of(mesh, as_coded(piece.deviation)).radians_from({client.eye(), client.eye()}) >
          tolerance)
        due |= bit_of(piece.lod);
    }
    return due;
  }

  /// Returns how many there are.
  std::size_t expect_all_due_pieces(double tolerance) const {
    std::size_t count = 0;
    for (const ObjectId id : client.view()->ids) {
      const LodMask due = lods_due(id, tolerance);
      EXPECT_EQ(client.holdings().refinements().of(id).lods & due, due);
      count += std::popcount(due);
    }
    return count;
  }

  /// From what the client has decoded, and not from the server's ledger.
  std::uint64_t memory_held() {
    for (; counted_ < updates.size(); ++counted_) {
      const auto* deliveries = updates[counted_].as<Deliveries>();
      for (const Delivery& piece :
           deliveries != nullptr ? *deliveries : std::span<const Delivery>()) {
        if (piece.piece.lod == 0) base_costs_[piece.id] = piece.cost;
      }
    }
    const Holdings& holdings = client.holdings();
    std::uint64_t meshes = 0;
    std::uint64_t textures = 0;
    for (const ObjectId id : holdings.objects().sorted()) meshes += base_costs_.at(id);
    for (const Refinements::Entry& entry : holdings.refinements().entries())
      (is_texture(entry.node) ? textures : meshes) += entry.cost;
    EXPECT_LE(textures, holdings.texture_room_bytes() - holdings.texture_room_bytes() / 4);
    return meshes + holdings.texture_room_bytes();
  }

  CityPlan city;
  Town town;
  GroupedTown groups{town, city.info};
  Culling culling;
  std::shared_ptr<const Snapshot> first =
      std::make_shared<const Snapshot>(groups.scene(), city.info, city.streets, EngineSettings{});
  ManualThreads workers;
  ManualThreads disk;
  Scheduler scheduler{workers.threads()};
  Scheduler readers{disk.threads()};
  PvsService visibility{compute_in(first), scheduler, 1'000'000};
  PieceMaker maker{*first,
                   [this](const Snapshot&, std::span<const MeshKey> keys, const Checkpoint&) {
                     std::vector<StoredMesh> meshes;
                     for (const MeshKey& key : keys) meshes.push_back(stored(key));
                     return meshes;
                   }};
  PieceStore pieces{maker, readers, 100'000};
  World world{first, culling.to_string(), scheduler, visibility, pieces, true};
  Time now;
  std::optional<Session> session;
  UpdateDecoder decoder{Decoding::kEverything};
  Client client;
  std::vector<Update> updates;
  bool is_acknowledging = true;

 private:
  std::uint64_t bytes_before_ = 0;
  std::size_t counted_ = 0;
  std::map<ObjectId, std::uint64_t> base_costs_;
};

}  // namespace sightline
