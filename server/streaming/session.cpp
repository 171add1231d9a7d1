#include "server/streaming/session.h"

#include "server/streaming/greeting.h"

namespace sightline {
namespace {

bool is_finite_and_positive(double radians) {
  return radians > 0 && radians < kInfinity;
}

}  // namespace

Session::Session(const World& world, const wire::Hello& hello, const std::function<void()>& wake)
    : world_(world),
      ledger_(world.scene(), hello.memory_budget_bytes(), LodSettings::of(hello)),
      plan_(world, hello, ledger_, usage_, wake),
      queue_(world, ledger_, plan_, hello.tolerance_radians(), usage_, wake),
      tours_(world, usage_, wake),
      places_(world, usage_, wake),
      hello_(std::make_unique<const wire::Hello>(hello)),
      awaits_inventory_(can_resume(hello, *world.snapshot)),
      has_tolerance_(is_finite_and_positive(hello.tolerance_radians())),
      owes_accuracy_(world.pixel_error.has_value()) {
  if (!awaits_inventory_) return;
  ledger_.resume(hello.resume());
  for (const std::uint32_t handle : hello.resume().cell_handles()) plan_.cells().inherit(handle);
  if (hello.resume().revision().number() != world.snapshot->revision()) plan_.cells().outdate();
}

void Session::receive(const wire::ClientMessage& message, Time now) {
  using Kind = wire::ClientMessage;
  switch (message.kind_case()) {
    case Kind::kPosition:
      return plan_.move(message.position(), window_.link(), now);
    case Kind::kAck:
      window_.on_acknowledged(message.ack().bytes_received(), now);
      return plan_.follow_link(window_.link(), now);
    case Kind::kInstantRequest:
      return plan_.ask_instant(from_wire(message.instant_request()), now);
    case Kind::kToleranceRadians:
      return set_tolerance(message.tolerance_radians(), now);
    case Kind::kInventory:
      return take_inventory(message.inventory());
    case Kind::kTourRequest:
      return tours_.ask(message.tour_request());
    case Kind::kQuestion:
      return places_.ask(message.question());
    case Kind::kHello:
      throw Error("Hello must come first, and only once");
    case Kind::kEditorHello:
    case Kind::kEdit:
      throw Error("edits need a connection that begins with EditorHello");
    case Kind::KIND_NOT_SET:
      throw Error("a message is of no known kind");
  }
}

void Session::take_inventory(const wire::Inventory& part) {
  if (!awaits_inventory_ || hello_) throw Error("an Inventory came, and no Resume is under way");
  ledger_.resume(part, world_.snapshot->node_counts());
  awaits_inventory_ = !part.is_last();
  if (part.is_last()) queue_.resume();
}

void Session::set_tolerance(double radians, Time now) {
  if (!has_tolerance_ || !is_finite_and_positive(radians))
    throw Error("a tolerance can be changed only from and to one that is finite and above 0");
  plan_.set_tolerance(radians, now);
  queue_.set_tolerance(radians);
}

void Session::refresh(const IdSet& removed, Time now) {
  ledger_.follow(world_.scene(), removed);
  queue_.follow_edit();
  plan_.refresh(revision_ != world_.snapshot->revision(), now);
  owes_accuracy_ = world_.pixel_error.has_value();
}

Outgoing Session::next_message(Time now, bool may_refine) {
  Outgoing message = window_.has_room_for_reply() ? reply(now) : std::nullopt;
  if (!message && window_.is_open() && !awaits_inventory_) message = stream(now, may_refine);
  if (message) window_.on_sent(kFrameHeaderBytes + message->size(), now);
  return message;
}

Outgoing Session::heartbeat() {
  if (hello_) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_heartbeat();
  window_.on_sent_untimed(kFrameHeaderBytes + message.ByteSizeLong());
  return message.SerializeAsString();
}

Outgoing Session::reply(Time now) {
  wire::ServerMessage message;
  const bool is_edited =
      std::exchange(revision_, world_.snapshot->revision()) != world_.snapshot->revision();
  if (const auto hello = std::exchange(hello_, nullptr)) {
    wire::Welcome& welcome = *message.mutable_welcome() = welcome_to(world_, *hello);
    welcome.set_cell_size_m(plan_.cell_size_m());
    welcome.set_is_resumed(awaits_inventory_);
  } else if (is_edited) {
    *message.mutable_scene_changed() = scene_changed(*world_.snapshot);
  } else if (std::exchange(owes_accuracy_, false)) {
    message.mutable_accuracy()->set_pixel_error(world_.pixel_error.value_or(0));
  } else {
    if (Outgoing tour = tours_.answer()) return tour;
    if (Outgoing answer = places_.answer()) return answer;
    return plan_.instant().answer(std::bind_front(&CellTable::covering_sets, &plan_.cells()),
                                  ledger_, now);
  }
  return message.SerializeAsString();
}

Outgoing Session::stream(Time now, bool may_refine) {
  if (Outgoing message = queue_.next_of_view(window_.batch_bytes(), now)) return message;
  if (Outgoing part = places_.map_part()) return part;
  return queue_.next_of_rest(window_.batch_bytes(), now, may_refine);
}

}  // namespace sightline
