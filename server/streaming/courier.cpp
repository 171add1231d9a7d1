#include "server/streaming/courier.h"

#include <algorithm>
#include <utility>

#include "common/codec/id_set_codec.h"
#include "common/codec/varint.h"
#include "common/error.h"

namespace sightline {
namespace {

using Ranked = std::vector<std::pair<double, ObjectId>>;

std::vector<ObjectId> highest_last(Ranked ranked) {
  std::ranges::sort(ranked);
  std::vector<ObjectId> ids(ranked.size());
  std::ranges::transform(ranked, ids.begin(), &Ranked::value_type::second);
  return ids;
}

/// Wraps a serialised wire::Objects.
Outgoing objects_message(const std::string& objects) {
  if (objects.empty()) return std::nullopt;
  constexpr int kLengthDelimited = 2;
  std::string message;
  put_varint(message, wire::ServerMessage::kObjectsFieldNumber << 3 | kLengthDelimited);
  put_varint(message, objects.size());
  return message + objects;
}

Outgoing release_message(const IdSet& objects, const IdSet& details) {
  if (objects.empty() && details.empty()) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_release()->set_objects(encode_id_set(objects));
  message.mutable_release()->set_details(encode_id_set(details));
  return message.SerializeAsString();
}

}  // namespace

bool Courier::resume(const wire::Resume& report) {
  const std::vector<Digest>& history = world_.snapshot->history();
  const std::uint64_t number = report.revision().number();
  if (number >= history.size() || history[number] != Digest{report.revision().digest()})
    return false;

  const auto id_limit = static_cast<std::uint32_t>(world_.scene().objects().size());
  const IdSet objects = decode_id_set(report.objects(), id_limit);
  const IdSet details = decode_id_set(report.details(), id_limit);
  std::uint64_t cost = memory_.cost_of(objects);
  for (const ObjectId id : details) {
    if (!std::ranges::binary_search(objects, id) || memory_.first_level(id) != Level::kCoarse)
      throw Error("Resume has the detail of object {}, but no coarse form", index_of(id));
    cost += memory_.cost_of_detail(id);
  }
  if (cost > memory_.free_bytes()) return false;
  for (const ObjectId id : objects) {
    memory_.add(id);
    if (world_.scene()[id].is_removed) removed_.push_back(id);
  }
  for (const ObjectId id : details) memory_.add_detail(id);
  return true;
}

void Courier::follow_edit(const IdSet& removed) {
  memory_.follow(world_.scene());
  std::ranges::copy_if(removed, std::back_inserter(removed_),
                       [&](ObjectId id) { return memory_.holds(id); });
}

Outgoing Courier::release_removed(Sets kept) {
  IdSet dropped;
  std::erase_if(removed_, [&](ObjectId id) {
    if (std::ranges::any_of(kept,
                            [&](const IdSet* set) { return std::ranges::binary_search(*set, id); }))
      return false;
    if (memory_.drop(id)) dropped.push_back(id);
    return true;
  });
  if (!dropped.empty()) reconsider_detail();
  std::ranges::sort(dropped);
  return release_message(dropped, {});
}

Form Courier::first_form(ObjectId id) const {
  return memory_.first_level(id) == Level::kCoarse ? Form::kCoarse : Form::kWhole;
}

/// The last object of `queue`. If that is not at hand, it is read with about two batches more.
const Encoded* Courier::next_of(std::span<const ObjectId> queue, bool is_detail,
                                std::size_t batch_bytes, Urgency urgency) {
  const auto form_of = [&](ObjectId id) {
    return FormOf{id, is_detail ? Form::kDetail : first_form(id)};
  };
  const FormOf next = form_of(queue.back());
  if (const Encoded* object = reader_.find(next)) {
    if (object->stand_in_cost > 0) memory_.set_cost(next.id, next.level(), object->stand_in_cost);
    return object;
  }
  std::vector<FormOf> wanted;
  std::uint64_t bytes = 0;
  for (auto id = queue.rbegin(); id != queue.rend() && bytes < 2 * batch_bytes; ++id) {
    if (!is_detail && memory_.holds(*id)) continue;
    wanted.push_back(form_of(*id));
    constexpr std::uint64_t kLeastBytes = 128;
    constexpr std::uint64_t kTypicalCompression = 16;
    bytes += kLeastBytes +
             (is_detail ? memory_.cost_of_detail(*id) : memory_.cost_of(*id)) / kTypicalCompression;
  }
  reader_.fetch(std::move(wanted), world_.snapshot, urgency);
  awaits_disk_ = true;
  return nullptr;
}

Outgoing Courier::send(Consignment& consignment, const Vec3& eye, std::size_t batch_bytes,
                       Urgency urgency) {
  awaits_disk_ = false;
  if (!consignment.ids || consignment.is_delivered()) return std::nullopt;
  if (!consignment.unsent) {
    Ranked lacking;
    for (const ObjectId id : *consignment.ids) {
      if (!memory_.holds(id)) lacking.emplace_back(-world_.scene()[id].bounds.distance_to(eye), id);
    }
    consignment.unsent = highest_last(std::move(lacking));
  }

  std::string objects;
  std::vector<ObjectId>& unsent = *consignment.unsent;
  for (; objects.size() < batch_bytes && !unsent.empty(); unsent.pop_back()) {
    const ObjectId id = unsent.back();
    if (memory_.holds(id)) continue;
    const Encoded* object = next_of(unsent, false, batch_bytes, urgency);
    if (object == nullptr || memory_.cost_of(id) > memory_.free_bytes()) break;
    objects += object->bytes;
    memory_.add(id);
    if (world_.scene()[id].is_removed) removed_.push_back(id);
    expects_detail_ = expects_detail_ || first_form(id) == Form::kCoarse;
    reconsider_detail();
  }
  if (unsent.empty()) unsent.shrink_to_fit();
  return objects_message(objects);
}

Outgoing Courier::make_room(Consignment& consignment, const Vec3& eye, Sets kept) {
  std::erase_if(*consignment.unsent, [&](ObjectId id) { return memory_.holds(id); });
  const std::uint64_t wanted = memory_.cost_of(*consignment.unsent);
  const IdSet objects = memory_.drop_objects(wanted, eye, kept);
  reconsider_detail();
  return release_message(objects, memory_.drop_details(wanted, eye, kInfinity));
}

void Courier::require_fit(const IdSet& ids) const {
  if (const std::uint64_t cost = memory_.cost_of(ids); cost > memory_.budget_bytes()) {
    throw Error(
        "the view from here needs {:.1f} MB{} and the memory budget is {:.1f} MB; raise --cache-mb "
        "or lower --cell-size",
        static_cast<double>(cost) / 1e6, tolerance_ > 0 ? " even at its coarsest," : "",
        static_cast<double>(memory_.budget_bytes()) / 1e6);
  }
}

double Courier::error_of(ObjectId id, const Vec3& eye) const {
  return angular_error(world_.scene()[id].coarse->error_m, world_.scene()[id].bounds, eye);
}

Outgoing Courier::report_pending(std::size_t count) {
  if (std::exchange(expects_detail_, count > 0) == (count > 0)) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_detail_status()->set_pending(static_cast<std::uint32_t>(count));
  return message.SerializeAsString();
}

Outgoing Courier::refine(const Vec3& eye, Sets wanted, std::size_t batch_bytes) {
  if (!to_refine_) {
    Ranked needy;
    for (const ObjectId id : memory_.lacking_detail()) {
      const auto has_it = [&](const IdSet* set) { return std::ranges::binary_search(*set, id); };
      if (const double error = error_of(id, eye);
          error > tolerance_ && std::ranges::any_of(wanted, has_it))
        needy.emplace_back(error, id);
    }
    to_refine_ = highest_last(std::move(needy));
  }
  std::vector<ObjectId>& ids = *to_refine_;
  const auto next = [&] { return next_of(ids, true, batch_bytes, Urgency::kOptional); };
  if (!ids.empty() && next() == nullptr) return report_pending(ids.size());
  if (!ids.empty() && memory_.cost_of_detail(ids.back()) > memory_.free_bytes()) {
    // Only for a clear gain, or two details would take each other's place in turn.
    const std::uint64_t room = memory_.cost_of_detail(ids.back()) + memory_.budget_bytes() / 32;
    if (Outgoing release =
            release_message({}, memory_.drop_details(room, eye, error_of(ids.back(), eye) / 1.5)))
      return release;
    if (Outgoing release = release_message(memory_.drop_objects(room, eye, wanted), {}))
      return release;
    ids.clear();
  }
  if (Outgoing status = report_pending(ids.size())) return status;

  std::string objects;
  for (; objects.size() < batch_bytes && !ids.empty(); ids.pop_back()) {
    const Encoded* object = next();
    if (object == nullptr || memory_.cost_of_detail(ids.back()) > memory_.free_bytes()) break;
    objects += object->bytes;
    memory_.add_detail(ids.back());
  }
  if (ids.empty()) {
    ids.shrink_to_fit();
    reader_.let_go();
  }
  return objects_message(objects);
}

}  // namespace sightline
