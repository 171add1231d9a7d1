#include "server/streaming/texture_sender.h"

namespace sightline {
namespace {

/// Of the budget, kept free so that new geometry seldom waits for textures to make way.
constexpr std::uint64_t kReservedShare = 16;

Outgoing textures_message(std::vector<PackedPiece> pieces, std::size_t offset = 0,
                          bool is_unfinished = false) {
  if (pieces.empty()) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_textures()->set_pieces(pack_pieces(std::move(pieces)));
  message.mutable_textures()->set_offset(static_cast<std::uint32_t>(offset));
  message.mutable_textures()->set_is_unfinished(is_unfinished);
  return message.SerializeAsString();
}

/// What is out of the picture counts as this much further away. That leaves the nearest walls
/// something to show during a quick turn.
constexpr double kAsideFactor = 64;

double radians_each_metre(const Side& side, const Course& course, const Gaze& gaze) {
  const double step_m = std::max(side.bounds.distance_to(course.bounds()) / 10, 0.25);
  const Ring outline = side.outline();
  double most = 0;
  for (const Ball& eyes : course.balls(step_m)) {
    most = std::max(most, side.radians_each_metre(eyes, outline) / kAsideFactor);
    if (const Ring in_view = gaze.clip(outline, eyes); !in_view.empty())
      most = std::max(most, side.radians_each_metre(eyes, in_view));
  }
  return most;
}

}  // namespace

std::uint64_t TextureSender::Need::cost_of(Rung rung) const {
  return rung == 0 ? 0 : texture_cost(size_at(rung, side->texture_size));
}

void TextureSender::hold(const Refinements::Entry& level) {
  if (held_rung(level.node) == 0) held_.push_back(level.node);
  memory_.put_texture(level);
}

Rung TextureSender::held_rung(ObjectId texture) const {
  return static_cast<Rung>(std::bit_width(memory_.texture(texture).rungs >> 1));
}

void TextureSender::look(const Lookahead& lookahead) {
  instant_set_ = lookahead.instant_set;
  if (std::exchange(eyes_, lookahead.eyes) != lookahead.eyes) reconsider();
  if (std::exchange(gaze_, lookahead.gaze) != lookahead.gaze) reconsider();
  if (std::exchange(course_, lookahead.course) != lookahead.course) reconsider();
  const auto is_same = [](const Query& a, const Query& b) {
    return std::get<Viewcell>(a.region) == std::get<Viewcell>(b.region) && a.cut == b.cut;
  };
  std::erase_if(cells_, [&](const CellSides& cell) {
    return cell.ticket->is_stale() ||
           std::ranges::none_of(lookahead.cells, std::bind_front(is_same, cell.query));
  });
  for (const Query& query : lookahead.cells) {
    if (std::ranges::any_of(cells_, std::bind_front(is_same, query), &CellSides::query)) continue;
    cells_.push_back({query, std::make_unique<PvsService::Ticket>(
                                 world_.visibility, query, Urgency::kOptional, wake_, account_)});
  }
  for (const CellSides& cell : cells_) {
    if (!cell.is_in_plan && cell.ticket->pvs()) reconsider();
  }
}

std::size_t TextureSender::pending() const {
  return due_.size() + (is_planned_ && !unfinished_ ? 0 : 1) +
         std::ranges::count(cells_, false, &CellSides::is_in_plan);
}

void TextureSender::find_needs() {
  needs_.clear();
  skins_needed_.clear();
  for (CellSides& cell : cells_) {
    cell.is_in_plan = cell.ticket->pvs() != nullptr;
    if (!cell.is_in_plan) continue;
    const auto& box = std::get<Viewcell>(cell.query.region);
    const Box eyes{glm::clamp(eyes_.min, box.min, box.max),
                   glm::clamp(eyes_.max, box.min, box.max)};
    for (const ObjectId id : *cell.ticket->pvs()) {
      const ObjectId object = object_of_side(id);
      const Side& side = world_.scene().side(id);
      const auto shows = [&](double radians) { return side.plain_error_m * radians > tolerance_; };
      double radians = side.radians_each_metre(eyes);
      if (course_ && shows(radians))
        radians = std::min(radians, radians_each_metre(side, *course_, gaze_));
      if (!shows(radians)) continue;
      skins_needed_.push_back(object);
      if ((memory_.rungs_of(object) & bit_of(kSkinRung)) == 0) continue;
      needs_.push_back({&side, static_cast<float>(radians),
                        instant_set_ && std::ranges::binary_search(*instant_set_, object)});
    }
  }
  std::ranges::sort(skins_needed_);
  skins_needed_.erase(std::unique(skins_needed_.begin(), skins_needed_.end()), skins_needed_.end());
  std::ranges::sort(needs_, {}, [](const Need& need) {
    return std::pair(need.texture(), -need.texel_radians());
  });
  const auto is_same = [](const Need& a, const Need& b) { return a.texture() == b.texture(); };
  needs_.erase(std::unique(needs_.begin(), needs_.end(), is_same), needs_.end());
}

const TextureSender::Need* TextureSender::need_of(ObjectId texture) const {
  const auto need = std::ranges::lower_bound(needs_, texture, {}, &Need::texture);
  return need != needs_.end() && need->texture() == texture ? &*need : nullptr;
}

std::uint64_t TextureSender::cost_at(double tolerance) const {
  std::uint64_t cost = 0;
  for (const Need& need : needs_) cost += need.cost_of(need.rung_at(tolerance));
  return cost;
}

/// A walker mostly goes on, and a level that is soon replaced was wasted. So it is skipped if the
/// way ahead would need a finer. A wrong guess costs little while levels are small.
Rung TextureSender::looking_ahead(const Need& need, Rung rung) const {
  constexpr double kAheadM = 50;
  constexpr Rung kSmall = 2;
  const double radians =
      course_ ? radians_each_metre(*need.side, course_->continued(kAheadM), gaze_) : 0;
  if (radians == 0) return rung;
  const auto finest = static_cast<Rung>(rung + (rung <= kSmall ? 2 : 1));
  return std::clamp(need.side->rung_within(tolerance_ / radians), rung, finest);
}

/// A large level has a far smaller one before it, so that a thin link soon shows something.
void TextureSender::add_due(const Need& need, Rung rung) {
  constexpr std::uint64_t kLargeCost = 100'000;
  constexpr Rung kStride = 2;
  const Rung held = held_rung(need.texture());
  const bool has_forerunner = need.cost_of(rung) > kLargeCost && rung > held + kStride + 1;
  const double gain = need.side->error_m(has_forerunner ? rung - kStride : held);
  const double bytes = 60 + static_cast<double>(need.cost_of(rung)) / 32;
  due_.push_back({need.texture(), rung, false, need.is_first,
                  static_cast<float>(gain * need.radians_each_metre / bytes)});
  if (has_forerunner) add_due(need, rung - kStride);
}

/// Returns how many of the `bytes` have still to be freed.
std::uint64_t TextureSender::drop_unneeded(std::uint64_t bytes, IdSet& dropped) {
  std::erase_if(held_, [&](ObjectId texture) {
    if (bytes == 0 || need_of(texture) != nullptr) return false;
    bytes -= std::min<std::uint64_t>(bytes, memory_.texture(texture).cost);
    memory_.drop_texture(dropped.emplace_back(texture));
    return true;
  });
  return bytes;
}

/// Frees so much from levels that are finer than they need be, the largest first.
void TextureSender::cut_back(std::uint64_t bytes, double tolerance, IdSet& dropped) {
  std::vector<std::pair<std::uint64_t, const Need*>> surpluses;
  for (const Need& need : needs_) {
    const std::uint64_t held = memory_.texture(need.texture()).cost;
    if (const std::uint64_t cost = need.cost_of(need.rung_at(tolerance)); held > cost)
      surpluses.emplace_back(held - cost, &need);
  }
  std::ranges::sort(surpluses);
  for (; bytes > 0 && !surpluses.empty(); surpluses.pop_back()) {
    const auto [surplus, need] = surpluses.back();
    bytes -= std::min(bytes, surplus);
    const Rung rung = need->rung_at(tolerance);
    rung > 0 ? due_.push_back({need->texture(), rung, true})
             : memory_.drop_texture(dropped.emplace_back(need->texture()));
  }
  std::erase_if(held_, [&](ObjectId texture) { return held_rung(texture) == 0; });
}

TextureSender::Dropped TextureSender::plan(Sets kept) {
  Dropped dropped;
  if (std::exchange(is_planned_, true)) return dropped;
  find_needs();
  const std::uint64_t reserve = memory_.budget_bytes() / kReservedShare;
  const auto room = [&] {
    return std::max(memory_.free_bytes() + memory_.texture_bytes(), reserve) - reserve;
  };
  double tolerance = tolerance_;
  if (const std::uint64_t cost = cost_at(tolerance); cost > room())
    dropped.nodes = memory_.drop_nodes(memory_.free_bytes() + cost - room(), eyes_.centre(), kept);
  while (cost_at(tolerance) > room()) tolerance = std::max(1.2 * tolerance, kPixelRadians / 8);

  due_.clear();
  std::uint64_t total = memory_.texture_bytes();
  const bool has_room_for_finer = total + cost_at(tolerance_) + cost_at(tolerance_ / 4) <= room();
  for (const Need& need : needs_) {
    Rung rung = need.rung_at(tolerance);
    if (rung <= held_rung(need.texture())) continue;
    if (has_room_for_finer) rung = looking_ahead(need, rung);
    add_due(need, rung);
    total += need.cost_of(rung) -
             std::min<std::uint64_t>(need.cost_of(rung), memory_.texture(need.texture()).cost);
  }
  if (total > room()) {
    if (const std::uint64_t left = drop_unneeded(total - room(), dropped.textures); left > 0)
      cut_back(left, tolerance, dropped.textures);
    std::ranges::sort(dropped.textures);
  }
  std::ranges::stable_sort(due_, {}, [](const Due& due) {
    return std::tuple(due.is_cut_back, due.is_first, due.worth);
  });
  if (unfinished_ && need_of(unfinished_->pieces.front().node) == nullptr) unfinished_.reset();
  return dropped;
}

IdSet TextureSender::give_way(std::uint64_t wanted_bytes) {
  IdSet dropped;
  if (memory_.free_bytes() >= wanted_bytes || held_.empty()) return dropped;
  drop_unneeded(wanted_bytes - memory_.free_bytes(), dropped);
  if (memory_.free_bytes() < wanted_bytes) {
    // Only needed ones are left. The last has the least error for its memory.
    std::ranges::sort(held_, std::greater{}, [&](ObjectId texture) {
      const Need& need = *need_of(texture);
      return need.side->plain_error_m * need.radians_each_metre / memory_.texture(texture).cost;
    });
  }
  for (; memory_.free_bytes() < wanted_bytes && !held_.empty(); held_.pop_back())
    memory_.drop_texture(dropped.emplace_back(held_.back()));
  std::ranges::sort(dropped);
  reconsider();
  return dropped;
}

bool TextureSender::fits(const ReadyPiece& level) const {
  const std::uint64_t held = memory_.texture(level.node).cost;
  return level.cost <= held || level.cost - held <= memory_.free_bytes();
}

void TextureSender::fetch() {
  constexpr std::size_t kEachRead = 128;
  std::vector<LadderPart> parts;
  std::uint64_t cost = 0;
  for (auto due = due_.rbegin();
       due != due_.rend() && parts.size() < kEachRead && cost < 20'000'000; ++due) {
    parts.push_back(LadderPart::of_texture(due->texture, due->rung, abridges_));
    cost += need_of(due->texture)->cost_of(due->rung);
  }
  reader_.fetch(std::move(parts), world_.snapshot, Urgency::kOptional);
}

Outgoing TextureSender::next_part(std::size_t batch_bytes) {
  const ReadyPieces owner = unfinished_;
  const ReadyPiece& level = owner->pieces.front();
  const std::string_view part = std::string_view(level.bytes).substr(offset_, batch_bytes);
  const std::size_t offset = std::exchange(offset_, offset_ + part.size());
  if (offset_ == level.bytes.size()) {
    hold({level.node, level.cost, bit_of(level.rung)});
    unfinished_.reset();
  }
  return textures_message({{level.node, level.rung, part}}, offset, unfinished_ != nullptr);
}

Outgoing TextureSender::next(std::size_t batch_bytes) {
  if (unfinished_ && fits(unfinished_->pieces.front())) return next_part(batch_bytes);
  unfinished_.reset();
  std::vector<ReadyPieces> owners;
  std::vector<PackedPiece> pieces;
  std::size_t bytes = 0;
  for (std::uint64_t cost = 0; !due_.empty() && cost < 16'000'000; due_.pop_back()) {
    const Due due = due_.back();
    if (!due.is_cut_back && due.rung <= held_rung(due.texture)) continue;
    const ReadyPieces ready =
        reader_.find(LadderPart::of_texture(due.texture, due.rung, abridges_));
    if (!ready) fetch();
    if (!ready || (!pieces.empty() && bytes + ready->pieces.front().bytes.size() > batch_bytes))
      break;
    const ReadyPiece& level = ready->pieces.front();
    if (!fits(level)) continue;
    if (level.bytes.size() > batch_bytes) {
      due_.pop_back();
      unfinished_ = ready;
      offset_ = 0;
      return next_part(batch_bytes);
    }
    hold({level.node, level.cost, bit_of(level.rung)});
    pieces.push_back({level.node, level.rung, level.bytes});
    owners.push_back(ready);
    bytes += level.bytes.size();
    cost += level.cost;
  }
  if (due_.empty()) {
    due_.shrink_to_fit();
    reader_.let_go();
  }
  return textures_message(std::move(pieces));
}

}  // namespace sightline
