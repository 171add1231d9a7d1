#include "server/streaming/session.h"

#include <algorithm>
#include <utility>

#include "common/error.h"
#include "common/id_set_codec.h"
#include "common/polygon_codec.h"

namespace sightline {
namespace {

/// A walker may turn, so cells behind are slower to reach but not unreachable.
double seconds_to_reach(const Viewcell& cell, const Vec3& eye, const Vec3& velocity) {
  const Vec3 way = glm::clamp(eye, cell.min, cell.max) - eye;
  const double distance = glm::length(way);
  if (distance == 0) return 0;
  const double any_direction = 1 + 0.1 * glm::length(velocity);
  return distance / (any_direction + std::max(0.0, glm::dot(velocity, way) / distance));
}

}  // namespace

Session::Session(const World& world, std::function<void()> wake)
    : world_(world), wake_(std::move(wake)) {}

void Session::receive(const wire::ClientMessage& message, Time now) {
  if (message.kind_case() == wire::ClientMessage::KIND_NOT_SET)
    throw Error("a message is of no known kind");
  if (message.has_hello() == has_greeted()) throw Error("Hello must come first, and only once");

  if (message.has_hello()) greet(message.hello());
  if (message.has_position()) move_to(message.position());
  if (message.has_ack()) window_.on_acknowledged(message.ack().bytes_received(), now);
  if (message.has_tour_request()) {
    const double length = message.tour_request().length_m();
    if (!(length > 0 && length <= kMaxTourLengthM)) {
      throw Error("a tour of {} m was asked for; ask for up to {} m", length, kMaxTourLengthM);
    }
    tour_request_ = message.tour_request();
  }
}

void Session::greet(const wire::Hello& hello) {
  if (hello.version() == 0)
    throw Error("Hello has no version; this server speaks {}", kProtocolVersion);
  const double size = hello.cell_size_m() == 0 ? kDefaultCellSizeM : hello.cell_size_m();
  if (!(size >= kMinCellSizeM && size <= kMaxCellSizeM)) {
    throw Error("cell size {} is out of range; choose from {} to {} m", size, kMinCellSizeM,
                kMaxCellSizeM);
  }
  grid_.emplace(size, world_.info.ground_z);
  memory_.emplace(world_.scene, hello.memory_budget_bytes());
  owes_welcome_ = true;
}

void Session::move_to(const wire::Position& position) {
  eye_ = from_wire(position.eye(), "the position");
  const Vec3 velocity = from_wire(position.velocity_m_per_s(), "the velocity");
  const Viewcell centre = grid_->cell_at(eye_);
  if (cells_.empty() || cells_.front().box != centre) recentre(centre);

  std::ranges::stable_sort(cells_.begin() + 1, cells_.end(), {}, [&](const Cell& cell) {
    return seconds_to_reach(cell.box, eye_, velocity);
  });
  for (Cell& cell : cells_) {
    if (cell.ticket) continue;
    const auto urgency =
        cell.box == centre ? PvsService::Urgency::kNow : PvsService::Urgency::kPrefetch;
    cell.ticket = std::make_unique<PvsService::Ticket>(world_.visibility, cell.box, urgency, wake_);
  }
  cells_.front().ticket->hurry();
}

/// A step into a neighbour keeps four or six of the nine cells, and adds five or three.
void Session::recentre(const Viewcell& centre) {
  std::vector<Cell> old = std::exchange(cells_, {});
  const auto keep_or_add = [&](const Viewcell& box) {
    const auto known = std::ranges::find(old, box, &Cell::box);
    cells_.push_back(known == old.end() ? Cell{box} : std::exchange(*known, {}));
    cells_.back().unsent.reset();
  };
  keep_or_add(centre);
  std::ranges::for_each(grid_->neighbours(centre), keep_or_add);
  for (const Cell& cell : old) {
    if (cell.handle != 0) retired_handles_.push_back(cell.handle);
  }
  is_full_ = false;
}

Session::Message Session::next_message(Time now) {
  if (!window_.is_open()) return std::nullopt;
  Message message = reply();
  if (!message) message = stream();
  if (message) window_.on_sent(kFrameHeaderBytes + message->ByteSizeLong(), now);
  return message;
}

Session::Message Session::reply() {
  wire::ServerMessage message;
  if (std::exchange(owes_welcome_, false)) {
    const Path start = world_.tours.walk(0, 1);
    const Vec3 ahead = start[start.size() > 1 ? 1 : 0] - start.front();
    wire::Welcome& welcome = *message.mutable_welcome();
    welcome.set_version(kProtocolVersion);
    welcome.set_object_count(static_cast<std::uint32_t>(world_.scene.objects().size()));
    *welcome.mutable_scene_bounds() = to_wire(world_.scene.bounds());
    welcome.set_cell_size_m(grid_->cell_size_m());
    *welcome.mutable_start() = to_wire(start.front());
    welcome.set_start_heading_radians(std::atan2(ahead.y, ahead.x));
    welcome.set_culling(world_.culling);
    welcome.set_attribution(world_.info.attribution);
    return message;
  }
  if (const auto request = std::exchange(tour_request_, std::nullopt)) {
    message.mutable_tour()->set_path(
        encode_path(world_.tours.walk(request->seed(), request->length_m())));
    return message;
  }
  return std::nullopt;
}

Session::Message Session::stream() {
  // Nothing may take the link from the eye's own cell, even while that is still being computed.
  if (cells_.empty() || cells_.front().ids() == nullptr) return std::nullopt;
  if (Message message = announce(cells_.front())) return message;
  if (Message message = deliver(cells_.front())) return message;

  if (Message message = retire_cells()) return message;
  for (Cell& cell : cells_) {
    if (Message message = announce(cell)) return message;
  }
  for (Cell& cell : cells_) {
    if (is_full_) break;
    if (Message message = deliver(cell)) return message;
  }
  return std::nullopt;
}

Session::Message Session::retire_cells() {
  if (retired_handles_.empty()) return std::nullopt;
  wire::ServerMessage message;
  for (const std::uint32_t handle : std::exchange(retired_handles_, {})) {
    message.mutable_release()->add_cell_handles(handle);
  }
  return message;
}

/// Sends the set as its difference from whichever set that the client has is most like it.
Session::Message Session::announce(Cell& cell) {
  if (cell.handle != 0 || cell.ids() == nullptr) return std::nullopt;
  // A client that never stays long enough for the rest must still forget its old sets.
  if (retired_handles_.size() >= cells_.size()) return retire_cells();

  wire::ServerMessage message;
  wire::CellSet& set = *message.mutable_cell_set();
  set.set_difference(encode_id_set(*cell.ids()));
  for (const Cell& base : cells_) {
    if (base.handle == 0) continue;
    std::string difference = encode_id_set(symmetric_difference(*cell.ids(), *base.ids()));
    if (difference.size() >= set.difference().size()) continue;
    set.set_difference(std::move(difference));
    set.set_base_handle(base.handle);
  }
  cell.handle = ++last_handle_;
  set.set_handle(cell.handle);
  *set.mutable_cell() = to_wire(cell.box);
  return message;
}

Session::Message Session::deliver(Cell& cell) {
  if (cell.handle == 0) return std::nullopt;
  if (!cell.unsent) {
    cell.unsent = *cell.ids();
    std::erase_if(*cell.unsent, [&](ObjectId id) { return memory_->holds(id); });
    std::ranges::sort(*cell.unsent, std::greater{},
                      [&](ObjectId id) { return world_.scene[id].bounds.distance_to(eye_); });
    cell.unsent->shrink_to_fit();
  }

  wire::ServerMessage message;
  const std::size_t batch_bytes = std::min<std::size_t>(window_.size_bytes() / 4, 64 << 10);
  std::vector<ObjectId>& unsent = *cell.unsent;
  for (std::size_t bytes = 0; bytes < batch_bytes && !unsent.empty(); unsent.pop_back()) {
    const ObjectId id = unsent.back();
    if (memory_->holds(id)) continue;
    if (memory_->cost_of(id) > memory_->free_bytes()) {
      if (bytes == 0) return make_room_for(cell);
      break;
    }
    wire::Object& object = *message.mutable_objects()->add_objects();
    world_.objects.load(id, object);
    memory_->add(id);
    bytes += object.ByteSizeLong();
  }
  return message.has_objects() ? Message(std::move(message)) : std::nullopt;
}

/// Objects that none of the nine cells needs go first. Only the eye's own cell may then take room
/// from its neighbours, so two cells can never evict each other in turn.
Session::Message Session::make_room_for(Cell& cell) {
  std::erase_if(*cell.unsent, [&](ObjectId id) { return memory_->holds(id); });
  const std::uint64_t wanted = memory_->cost_of(*cell.unsent);
  std::vector<const IdSet*> kept;
  for (const Cell& other : cells_) {
    if (other.ids() != nullptr) kept.push_back(other.ids());
  }
  IdSet dropped = memory_->make_room(wanted, eye_, kept);

  if (&cell == &cells_.front() && memory_->free_bytes() < wanted) {
    if (const std::uint64_t cost = memory_->cost_of(*cell.ids()); cost > memory_->budget_bytes()) {
      throw Error(
          "the view from here needs {:.1f} MB and the memory budget is {:.1f} MB; raise --cache-mb "
          "or lower --cell-size",
          static_cast<double>(cost) / 1e6, static_cast<double>(memory_->budget_bytes()) / 1e6);
    }
    dropped =
        symmetric_difference(dropped, memory_->make_room(wanted, eye_, std::span(kept).first(1)));
  }
  if (dropped.empty()) {
    is_full_ = true;
    return std::nullopt;
  }
  wire::ServerMessage message;
  message.mutable_release()->set_objects(encode_id_set(dropped));
  return message;
}

}  // namespace sightline
