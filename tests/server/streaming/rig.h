#pragma once

#include <deque>
#include <map>

#include "client/core/client.h"
#include "client/core/translate.h"
#include "server/streaming/culling.h"
#include "server/streaming/session.h"
#include "tests/support/town.h"

namespace sightline {

/// Tasks that run only when the test says so.
struct ManualThreads {
  std::deque<Scheduler::Task> tasks;

  Scheduler::Threads threads() {
    const auto post = [this](Scheduler::Task task) { tasks.push_back(std::move(task)); };
    return {.post_to_worker = post, .post_home = post, .now = [] { return Time{}; }};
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
  explicit Rig(const ClientSettings& settings, const std::string& method = "pvs")
      : culling(Culling::parse(method)),
        client(
            settings, [this](const Request& request) { say(encode_request(request)); }, now) {}

  /// Passes on one message, if the server has any once it has read what it needs.
  bool step() {
    auto message = session->next_message(now);
    while (!message && disk.run_one()) message = session->next_message(now);
    if (!message) return false;
    const Update& update = updates.emplace_back(decoder_.decode(*message, now));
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
    session->receive(message, now);
  }

  /// With a server that has never heard of the client.
  void reconnect() {
    session.emplace(world, [] {});
    decoder_ = UpdateDecoder(Decoding::kIdsOnly);
    bytes_before_ = client.bytes_received();
    client.apply({Interrupted{}}, now);
  }

  /// As an edit does.
  void remove(ObjectId id) {
    const auto before = world.snapshot;
    std::vector<Object> remaining(before->scene().objects().begin(),
                                  before->scene().objects().end());
    remaining[index_of(id)].mark_removed();
    std::vector<Digest> history = before->history();
    history.push_back(extended(history.back(), town.record(id).name));
    world.snapshot = std::make_shared<const Snapshot>(*before, std::move(remaining), Change{{id}},
                                                      std::move(history));
    visibility.revise(compute_in(world.snapshot),
                      [this, next = world.snapshot](const Viewcell& cell, const IdSet& pvs,
                                                    std::size_t age, const Checkpoint& checkpoint) {
                        return culling.still_holds(*next, cell, pvs, age, checkpoint);
                      });
    session->refresh({id}, now);
  }

  PvsService::Compute compute_in(const std::shared_ptr<const Snapshot>& snapshot) const {
    return [this, snapshot](const ViewRegion& region, Urgency urgency,
                            const Checkpoint& checkpoint) {
      return culling.select(snapshot->scene(), snapshot->engines(), region, urgency, checkpoint);
    };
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

  std::uint64_t memory_held(bool takes_levels = false) const {
    const ClientMemory prices(town.scene(), 0, takes_levels);
    std::uint64_t total = prices.cost_of(client.holdings().objects().sorted());
    for (const ObjectId id : client.holdings().details().sorted())
      total += prices.cost_of_detail(id);
    return total;
  }

  CityPlan city = small_city("old-town", 0.6);
  Town town{city, Detail::kFacades};
  Culling culling;
  std::shared_ptr<const Snapshot> first = std::make_shared<const Snapshot>(
      Scene({town.scene().objects().begin(), town.scene().objects().end()}), city.info,
      city.streets, EngineSettings{});
  ManualThreads workers;
  ManualThreads disk;
  Scheduler scheduler{workers.threads()};
  Scheduler readers{disk.threads()};
  PvsService visibility{compute_in(first), scheduler, 1'000'000};
  ObjectStore objects{
      [this](const Snapshot&, std::span<const FormOf> forms, const Checkpoint&) {
        std::vector<Encoded> meshes;
        for (const FormOf form : forms) {
          const ObjectRecord& record = town.record(form.id);
          meshes.push_back(
              {form.level() == Level::kFull ? record.encoded_mesh : record.encoded_coarse_mesh});
        }
        return meshes;
      },
      readers, 100'000};
  World world{first, culling.to_string(), scheduler, visibility, objects, true};
  Time now;
  std::optional<Session> session{std::in_place, world, [] {}};
  Client client;
  std::vector<Update> updates;
  bool is_acknowledging = true;

 private:
  UpdateDecoder decoder_{Decoding::kIdsOnly};
  std::uint64_t bytes_before_ = 0;
};

}  // namespace sightline
