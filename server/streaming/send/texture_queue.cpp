#include "server/streaming/send/texture_queue.h"

namespace sightline {

void TextureQueue::add_due(const TextureNeed& need, Lod lod) {
  const Lod held = ledger_.texture_lod(need.texture());
  const auto forerunner = static_cast<Lod>(lod - policy::kForerunnerLods);
  const bool has_forerunner =
      need.cost_of(lod) > policy::kLargeTextureCost && lod > held + policy::kForerunnerLods + 1;
  const double gain = need.side->error_m(has_forerunner ? forerunner : held);
  const double bytes = policy::kTextureHeaderBytes +
                       policy::kTextureBytesEachCost * static_cast<double>(need.cost_of(lod));
  due_.push_back({need.texture(), lod, false, need.is_first,
                  static_cast<float>(gain * need.radians_each_metre / bytes)});
  if (has_forerunner) add_due(need, forerunner);
}

void TextureQueue::plan(double tolerance, Evictor& evictor, const Vec3& eye, Sets kept) {
  const std::uint64_t wanted = needs_.cost_at(tolerance);
  const std::uint64_t capacity = evictor.texture_capacity(wanted, eye, kept);
  double affordable = tolerance;
  for (std::uint64_t cost = wanted; cost > capacity; cost = needs_.cost_at(affordable))
    affordable = std::max(policy::kTextureCoarsening * affordable, policy::kLeastCoarsenedRadians);

  due_.clear();
  std::uint64_t total = ledger_.texture_bytes();
  const bool has_room_for_finer = total + wanted + needs_.cost_at(tolerance / 4) <= capacity;
  for (const TextureNeed& need : needs_.all()) {
    Lod lod = need.lod_at(affordable);
    if (lod <= ledger_.texture_lod(need.texture())) continue;
    if (has_room_for_finer) lod = needs_.looking_ahead(need, lod, tolerance);
    add_due(need, lod);
    total += need.cost_of(lod) - std::min(need.cost_of(lod), ledger_.texture_cost(need.texture()));
  }
  for (const TextureNeed* need : evictor.make_room_for_textures(total, affordable))
    due_.push_back({need->texture(), need->lod_at(affordable), true});
  std::ranges::stable_sort(due_, {}, [](const Due& due) {
    return std::tuple(due.is_cut_back, due.is_first, due.worth);
  });
  if (unfinished_ && needs_.of(unfinished_->pieces.front().node) == nullptr) unfinished_.reset();
}

bool TextureQueue::lacks_any() const {
  const auto is_lacking = [&](ObjectId texture) { return ledger_.texture_lod(texture) == 0; };
  return (unfinished_ && is_lacking(unfinished_->pieces.front().node)) ||
         std::ranges::any_of(due_, is_lacking, &Due::texture);
}

bool TextureQueue::fits(const ReadyPiece& level) const {
  return ledger_.texture_bytes() - ledger_.texture_cost(level.node) + level.cost <=
         Ledger::capacity_of(ledger_.texture_room());
}

void TextureQueue::fetch() {
  std::vector<PartKey> parts;
  std::uint64_t cost = 0;
  for (auto due = due_.rbegin(); due != due_.rend() && parts.size() < policy::kTexturesEachRead &&
                                 cost < policy::kTextureCostEachRead;
       ++due) {
    parts.push_back(PartKey::of_texture(due->texture, due->lod));
    cost += needs_.of(due->texture)->cost_of(due->lod);
  }
  reader_.fetch(std::move(parts), world_.snapshot, Urgency::kOptional);
}

Outgoing TextureQueue::next_part(std::size_t bytes) {
  const ReadyPiece& level = unfinished_->pieces.front();
  const std::string_view part = std::string_view(level.bytes).substr(offset_, bytes);
  wire::ServerMessage message;
  wire::Textures& textures = *message.mutable_textures();
  textures.set_pieces(pack_pieces({{level.node, level.lod, part}}));
  textures.set_offset(static_cast<std::uint32_t>(std::exchange(offset_, offset_ + part.size())));
  textures.set_is_unfinished(offset_ < level.bytes.size());
  if (!textures.is_unfinished()) {
    ledger_.put_texture({level.node, level.cost, bit_of(level.lod)});
    unfinished_.reset();
  }
  return message.SerializeAsString();
}

Outgoing TextureQueue::next(Batch batch) {
  if (unfinished_ && fits(unfinished_->pieces.front())) return next_part(batch.most_bytes());
  unfinished_.reset();
  for (; !due_.empty() && batch.has_room(); due_.pop_back()) {
    const Due due = due_.back();
    if (!due.is_cut_back && due.lod <= ledger_.texture_lod(due.texture)) continue;
    const ReadyPieces ready = reader_.find(PartKey::of_texture(due.texture, due.lod));
    if (!ready) {
      fetch();
      break;
    }
    const ReadyPiece& level = ready->pieces.front();
    const bool is_too_long = batch.bytes() + level.bytes.size() > batch.most_bytes();
    if (is_too_long && !batch.empty()) break;
    if (!fits(level)) continue;
    if (is_too_long) {
      due_.pop_back();
      unfinished_ = ready;
      offset_ = 0;
      return next_part(batch.most_bytes());
    }
    ledger_.put_texture({level.node, level.cost, bit_of(level.lod)});
    batch.add(level, ready);
  }
  if (due_.empty()) {
    due_.shrink_to_fit();
    reader_.let_go();
  }
  return std::move(batch).message();
}

}  // namespace sightline
