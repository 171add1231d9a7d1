#include "server/streaming/plan/cell.h"

#include <utility>

namespace sightline {

Cell Cell::inherited(std::uint32_t handle) {
  Cell cell({}, {});
  cell.state_ = CellState::kInherited;
  cell.handle_ = handle;
  return cell;
}

std::vector<std::uint32_t> Cell::handles() const {
  return older_handle_ != 0 ? std::vector{handle_, older_handle_} : std::vector{handle_};
}

void Cell::announce(std::uint32_t handle) {
  state_ = state_ == CellState::kWanted ? CellState::kSending : CellState::kReplacing;
  is_outdated = false;
  older_handle_ = std::exchange(handle_, handle);
  older_ids_ = std::exchange(transfer_, {ticket->pvs()}).ids;
}

std::uint32_t Cell::complete() {
  state_ = CellState::kComplete;
  older_ids_.reset();
  return std::exchange(older_handle_, 0);
}

void Cell::recheck() {
  transfer_.unsent.reset();
  if (state_ == CellState::kComplete) state_ = CellState::kSending;
}

void Cell::revive() {
  state_ = older_handle_ != 0 ? CellState::kReplacing : CellState::kSending;
  recheck();
}

}  // namespace sightline
