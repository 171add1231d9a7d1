#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "proto/wire.h"
#include "server/scene/city_format.h"
#include "server/scene/tours.h"
#include "server/streaming/client_memory.h"
#include "server/streaming/object_store.h"
#include "server/streaming/pvs_service.h"
#include "server/streaming/send_window.h"

namespace sightline {

/// What all sessions share.
struct World {
  const Scene& scene;
  const CityInfo& info;
  const Tours& tours;
  std::string culling;
  PvsService& visibility;
  ObjectStore& objects;
};

/// Decides what to send one client next. It has no socket, clock or queue of its own: the network
/// asks for a message only when it can send one, so each is chosen as late as possible.
///
/// First comes the eye's cell, nearest object first; then its eight neighbours, by the time it
/// would take to reach them.
class Session {
 public:
  /// `wake` says that next_message() may have something new to give.
  Session(const World& world, std::function<void()> wake);

  bool has_greeted() const { return grid_.has_value(); }

  /// Both throw an Error, whose text is for the client, if the connection has to end.
  void receive(const wire::ClientMessage& message, Time now);
  std::optional<wire::ServerMessage> next_message(Time now);

 private:
  struct Cell {
    Viewcell box;
    std::unique_ptr<PvsService::Ticket> ticket;
    /// Zero until the client has the set.
    std::uint32_t handle = 0;
    /// What the client may still lack, nearest last; nothing until it has been worked out.
    std::optional<std::vector<ObjectId>> unsent;

    const IdSet* ids() const { return ticket->pvs().get(); }
  };

  using Message = std::optional<wire::ServerMessage>;

  void greet(const wire::Hello& hello);
  void move_to(const wire::Position& position);
  void recentre(const Viewcell& centre);

  Message reply();
  Message stream();
  Message retire_cells();
  Message announce(Cell& cell);
  Message deliver(Cell& cell);
  Message make_room_for(Cell& cell);

  const World& world_;
  std::function<void()> wake_;
  SendWindow window_;
  std::optional<ViewcellGrid> grid_;
  std::optional<ClientMemory> memory_;
  bool owes_welcome_ = false;
  std::optional<wire::TourRequest> tour_request_;

  Vec3 eye_{0};
  std::vector<Cell> cells_;  // Most urgent first; the first has the eye.
  std::vector<std::uint32_t> retired_handles_;
  std::uint32_t last_handle_ = 0;
  /// The budget has no room for more prefetch until the eye changes cell.
  bool is_full_ = false;
};

}  // namespace sightline
