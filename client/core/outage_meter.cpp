#include "client/core/outage_meter.h"

#include <algorithm>
#include <utility>

namespace sightline {

void OutageMeter::record(const Update& update, const Holdings& holdings, Time now) {
  was_connected_ = was_connected_ || update.as<Welcome>() != nullptr;
  if (!was_connected_) return;
  if (update.as<Interrupted>() != nullptr) {
    lost_at_ = lost_at_.value_or(now);
    has_new_cell_ = false;
    old_cells_.clear();
    for (const VisibleSet& cell : holdings.cells()) old_cells_.push_back(cell.region);
  } else if (const auto* welcome = update.as<Welcome>(); welcome != nullptr && lost_at_) {
    outages_.resent_bytes += update.bytes;
    if (!welcome->is_resumed) forgotten_ = holdings.objects();
  } else if (const auto* set = update.as<CellSet>()) {
    has_new_cell_ = true;
    if (std::erase(old_cells_, set->cell) > 0) outages_.resent_bytes += update.bytes;
  } else if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) {
      if (forgotten_.contains(delivery.id))
        outages_.resent_bytes += update.bytes / deliveries->size();
    }
  }
}

void OutageMeter::on_complete_view(Time now) {
  if (!lost_at_ || !has_new_cell_) return;
  ++outages_.count;
  outages_.longest = std::max(outages_.longest, now - *std::exchange(lost_at_, std::nullopt));
}

}  // namespace sightline
