#include "server/streaming/plan/cell_table.h"

#include <algorithm>
#include <utility>

#include "common/codec/id_set_codec.h"

namespace sightline {
namespace {

/// Takes the cell out of `cells`, if it is there.
std::optional<Cell> extract(std::vector<Cell>& cells, const Viewcell& box, const Cut& cut,
                            Cell::Role role) {
  const auto found = std::ranges::find_if(cells, [&](const Cell& cell) {
    return cell.box() == box && cell.cut() == cut && cell.role() == role;
  });
  if (found == cells.end()) return std::nullopt;
  std::optional<Cell> cell = std::move(*found);
  cells.erase(found);
  return cell;
}

/// Of a retired cell. One that is inherited may have been of a reserve.
bool is_spare(const Cell& cell) {
  return cell.role() == Cell::Role::kReserve || cell.state() == CellState::kInherited;
}

}  // namespace

Cell& CellTable::begin_preview(const Cut& cut) {
  end_preview();
  return preview_.emplace(own().box(), cut, Cell::Role::kPreview);
}

void CellTable::end_preview() {
  if (preview_) retire(*std::exchange(preview_, std::nullopt));
}

void CellTable::inherit(std::uint32_t handle) {
  retired_.push_back(Cell::inherited(handle));
  last_handle_ = std::max(last_handle_, handle);
  may_have_focus_ = true;
}

void CellTable::outdate() {
  for (auto* list : {&planned_, &retired_}) {
    for (Cell& cell : *list) cell.is_outdated = true;
  }
}

void CellTable::retire(Cell cell) {
  if (cell.state() == CellState::kWanted) return;
  cell.retire();
  retired_.push_back(std::move(cell));
}

/// A step into a neighbour keeps four or six of the nine cells, and adds five or three.
bool CellTable::plan(std::span<const Viewcell> boxes, std::span<const Viewcell> reserve,
                     const CutChooser& cuts) {
  const bool has_crossed = planned_.empty() || own().box() != boxes.front();
  std::vector<Cell> before = std::exchange(planned_, {});
  planned_.reserve(boxes.size() + reserve.size());
  ordinary_count_ = boxes.size();
  const auto add = [&](const Viewcell& box, Cell::Role role) {
    const Cut cut = role == Cell::Role::kReserve ? cuts.stopgap_for(box) : cuts.cut_for(box);
    if (std::optional<Cell> kept = extract(before, box, cut, role)) {
      if (has_crossed && !kept->transfer().is_done()) kept->recheck();
      planned_.push_back(std::move(*kept));
    } else if (std::optional<Cell> retired = extract(retired_, box, cut, role)) {
      planned_.emplace_back(std::move(*retired)).revive();
    } else {
      planned_.emplace_back(box, cut, role);
    }
  };
  for (const Viewcell& box : boxes) add(box, Cell::Role::kOrdinary);
  for (const Viewcell& box : reserve) add(box, Cell::Role::kReserve);
  for (Cell& cell : before) retire(std::move(cell));
  if (has_crossed) end_preview();
  return has_crossed;
}

void CellTable::drop_answered_tickets() {
  for (auto* list : {&planned_, &retired_}) {
    for (Cell& cell : *list) {
      if (cell.ticket && !cell.ticket->is_waiting()) cell.ticket.reset();
    }
  }
  // One that has been announced is of a revision that the client knows, and is seen through.
  if (preview_ && preview_->state() == CellState::kWanted) preview_.reset();
}

void CellTable::recheck_all() {
  for (auto* list : {&planned_, &retired_}) std::ranges::for_each(*list, &Cell::recheck);
  if (preview_) preview_->recheck();
}

void CellTable::forget_in_reserve(const IdSet& nodes) {
  for (Cell& cell : reserve()) {
    const IdSet* ids = cell.transfer().ids.get();
    if (ids != nullptr && std::ranges::any_of(nodes, [&](ObjectId id) {
          return std::ranges::binary_search(*ids, id);
        }))
      cell.recheck();
  }
}

bool CellTable::is_all_announced() const {
  return std::ranges::count(planned(), CellState::kWanted, &Cell::state) == 0;
}

bool CellTable::serves(const Vec3& eye) const {
  const auto does = [&](const Cell& cell) {
    return cell.is_drawable() && cell.box().contains(eye);
  };
  return std::ranges::any_of(planned_, does) || std::ranges::any_of(retired_, does) ||
         (preview_ && does(*preview_));
}

std::vector<const IdSet*> CellTable::covering_sets(const Box& box, const Cut& cut) const {
  // Planned cells do not overlap, so they cover the box if their shares of it add up.
  Box solid = box.grown(1e-3);
  if (!cut.anchor.empty())
    solid = {glm::max(solid.min, cut.anchor.min), glm::min(solid.max, cut.anchor.max)};
  const auto volume = [](const Vec3& size) { return size.x * size.y * size.z; };
  double uncovered = volume(solid.size());
  std::vector<const IdSet*> sets;
  for (const Cell& cell : planned()) {
    if (cell.computed_ids() == nullptr || cell.ticket->is_stale() || cell.cut() != cut ||
        !cell.box().overlaps(solid))
      continue;
    uncovered -= volume(glm::min(cell.box().max, solid.max) - glm::max(cell.box().min, solid.min));
    sets.push_back(cell.computed_ids());
  }
  return uncovered < 1e-10 ? sets : std::vector<const IdSet*>{};
}

std::vector<const IdSet*> CellTable::planned_sets(const Vec3& eye, double within_m) const {
  std::vector<const IdSet*> sets;
  for (const Cell& cell : planned()) {
    if (cell.box().distance_to(eye) > within_m) continue;
    const IdSet* announced = cell.transfer().ids.get();
    for (const IdSet* ids : {announced, cell.older_ids(),
                             cell.computed_ids() != announced ? cell.computed_ids() : nullptr}) {
      if (ids != nullptr) sets.push_back(ids);
    }
  }
  if (preview_ && preview_->transfer().ids) sets.push_back(preview_->transfer().ids.get());
  return sets;
}

void CellTable::add_reserve_sets(std::vector<const IdSet*>& sets) const {
  for (const Cell& cell : reserve()) {
    for (const IdSet* ids : {cell.transfer().ids.get(), cell.older_ids()}) {
      if (ids != nullptr) sets.push_back(ids);
    }
  }
}

void CellTable::put_box(const Viewcell& box, wire::CellSet& set) {
  constexpr double kMostSteps = 1000;
  const std::optional<Viewcell> last = std::exchange(last_announced_, box);
  if (last) {
    const Vec2 way = Vec2(box.min - last->min) / Vec2(last->size());
    const glm::ivec2 steps = glm::round(glm::clamp(way, -kMostSteps, kMostSteps));
    if (stepped(*last, steps) == from_wire(to_wire(box))) {
      set.set_steps_x(steps.x);
      return set.set_steps_y(steps.y);
    }
  }
  *set.mutable_cell() = to_wire(box);
}

/// The set goes as its difference from that of the adjoining cell that is most like it.
Outgoing CellTable::announce(Cell& cell, double wanted_tolerance, std::size_t most_retired,
                             Time now) {
  const IdSet* ids = cell.computed_ids();
  if (ids == nullptr || cell.state() == CellState::kReplacing || ids == cell.transfer().ids.get())
    return std::nullopt;
  if (cell.state() != CellState::kWanted && *ids == *cell.transfer().ids) {
    cell.transfer().ids = cell.ticket->pvs();  // So that they need not be compared again.
    if (std::exchange(cell.is_outdated, false) && cell.role() == Cell::Role::kReserve)
      cell.recheck();
    return std::nullopt;
  }
  const bool has_inherited = !retired_.empty() && retired_.front().state() == CellState::kInherited;
  const std::size_t most_spare =
      std::min(has_inherited ? policy::kMostSpareCells : most_retired, policy::kMostSpareCells);
  most_retired = std::min(most_retired, policy::kMostRetiredCells);
  const std::size_t spare = std::ranges::count_if(retired_, is_spare);
  if (retired_.size() - spare > most_retired)
    return release_oldest(std::not_fn(is_spare), most_retired / 2);
  if (spare > most_spare) return release_oldest(is_spare, most_spare / 2);

  wire::ServerMessage message;
  wire::CellSet& set = *message.mutable_cell_set();
  IdSet shortest = *ids;
  for (const Cell& base : planned_) {
    if (base.state() == CellState::kWanted || !base.box().overlaps(cell.box())) continue;
    IdSet difference = symmetric_difference(*ids, *base.transfer().ids);
    if (difference.size() >= shortest.size()) continue;
    shortest = std::move(difference);
    set.set_base_handle(base.handle());
  }
  cell.announce(++last_handle_);
  set.set_handle(cell.handle());
  set.set_difference(encode_id_set(shortest));
  set.set_is_preview(cell.role() != Cell::Role::kOrdinary);
  if (cell.cut().tolerance_radians > wanted_tolerance)
    set.set_coarser_tolerance_radians(static_cast<float>(cell.cut().tolerance_radians));
  put_box(cell.box(), set);
  if (!sends_timings_) return message.SerializeAsString();
  *set.mutable_timing() = to_wire(cell.ticket->timing(), now);
  set.set_compute_us(static_cast<std::uint32_t>(1000 * milliseconds(cell.ticket->compute_time())));
  return message.SerializeAsString();
}

Outgoing CellTable::announce_focus(const Viewcell& region, const IdSet& ids, const IdSet* shown,
                                   double coarser_tolerance_radians) {
  wire::ServerMessage message;
  wire::CellSet& set = *message.mutable_cell_set();
  if (shown != nullptr && !shown->empty()) set.set_base_handle(focus_handle_);
  set.set_handle(focus_handle_ = ++last_handle_);
  set.set_difference(encode_id_set(shown != nullptr ? symmetric_difference(ids, *shown) : ids));
  set.set_is_focus(true);
  may_have_focus_ = !ids.empty();
  set.set_coarser_tolerance_radians(static_cast<float>(coarser_tolerance_radians));
  put_box(region, set);
  return message.SerializeAsString();
}

Outgoing CellTable::withdraw_focus() {
  return may_have_focus_ ? announce_focus(own().box(), {}, nullptr, 0) : std::nullopt;
}

Outgoing CellTable::complete(Cell& cell) {
  const std::uint32_t replaced = cell.transfer().is_done() ? cell.complete() : 0;
  if (replaced == 0) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_release()->add_cell_handles(replaced);
  return message.SerializeAsString();
}

Outgoing CellTable::release_retired(bool is_reserve_whole) {
  return release_oldest(
      [&](const Cell& cell) {
        return is_reserve_whole || !is_spare(cell) || cell.is_outdated ||
               cell.older_ids() != nullptr;
      },
      0);
}

Outgoing CellTable::release_oldest(const std::function<bool(const Cell&)>& is_such,
                                   std::size_t kept) {
  std::size_t count = std::ranges::count_if(retired_, is_such);
  if (count <= kept) return std::nullopt;
  wire::ServerMessage message;
  for (Cell& cell : std::exchange(retired_, {})) {
    if (!is_such(cell) || count == kept) {
      retired_.push_back(std::move(cell));
      continue;
    }
    --count;
    for (const std::uint32_t handle : cell.handles())
      message.mutable_release()->add_cell_handles(handle);
  }
  return message.SerializeAsString();
}

}  // namespace sightline
