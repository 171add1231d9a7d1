#pragma once

#include "client/core/holdings.h"

namespace sightline {

/// What lost connections have cost a client.
struct Outages {
  /// Those that it came back from.
  std::size_t count = 0;
  /// From the loss until a new connection had given a complete view.
  Clock::duration longest{};
  /// Spent on sets, nodes and textures that it had been sent before the loss.
  std::uint64_t resent_bytes = 0;
};

class OutageMeter {
 public:
  /// Call it before `holdings` has had the update.
  void record(const Update& update, const Holdings& holdings, Time now);
  void on_complete_view(Time now);

  bool is_out() const { return lost_at_.has_value(); }
  const Outages& outages() const { return outages_; }

 private:
  Outages outages_;
  bool was_connected_ = false;
  std::optional<Time> lost_at_;
  bool has_new_cell_ = false;
  std::vector<Viewcell> old_cells_;
  /// What a server that did not resume made the client forget.
  IdBitmap forgotten_;
};

}  // namespace sightline
