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
    if (welcome->is_resumed) return;
    forgotten_ = holdings.objects();
    for (const ObjectId id : holdings.details().sorted()) forgotten_.insert(id);
  } else if (const auto* set = update.as<CellSet>()) {
    has_new_cell_ = true;
    if (std::erase(old_cells_, set->cell) > 0) outages_.resent_bytes += update.bytes;
  }
  const auto count = [&](const auto* pieces) {
    for (std::size_t i = 0; pieces != nullptr && i < pieces->size(); ++i)
      outages_.resent_bytes +=
          forgotten_.contains((*pieces)[i].id) ? update.bytes / pieces->size() : 0;
  };
  count(update.as<Deliveries>());
  count(update.as<TextureLevels>());
}

void OutageMeter::on_complete_view(Time now) {
  if (!lost_at_ || !has_new_cell_) return;
  ++outages_.count;
  outages_.longest = std::max(outages_.longest, now - *std::exchange(lost_at_, std::nullopt));
}

}  // namespace sightline
