#include "server/streaming/plan/texture_needs.h"

namespace sightline {
namespace {

double radians_each_metre(const Side& side, std::span<const Ball> balls, const Gaze& gaze) {
  const Ring outline = side.outline();
  double most = 0;
  for (const Ball& eyes : balls) {
    most = std::max(most, side.radians_each_metre(eyes, outline) / policy::kUnseenTextureFactor);
    if (const Ring in_view = gaze.clip(outline, eyes); !in_view.empty())
      most = std::max(most, side.radians_each_metre(eyes, in_view, gaze.dip));
  }
  return most;
}

std::vector<Ball> balls_along(const Course& course, const Side& side) {
  return course.balls(std::max(side.bounds.distance_to(course.bounds()) * policy::kCourseStepShare,
                               policy::kLeastCourseStepM));
}

}  // namespace

void TextureNeeds::look(const Lookahead& lookahead) {
  instant_set_ = lookahead.instant_set;
  glimpse_ = lookahead.glimpse;
  onward_m_ = lookahead.onward_m;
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
                                 world_.visibility, query, Urgency::kOptional, wake_, usage_)});
  }
  for (const CellSides& cell : cells_) {
    if (!cell.is_in_plan && cell.ticket->pvs()) reconsider();
  }
}

double TextureNeeds::radians_of(ObjectId id, const Query& query, double tolerance) const {
  const Side& side = world_.scene().side(id);
  const auto& box = std::get<Viewcell>(query.region);
  const Box eyes{glm::clamp(eyes_.min, box.min, box.max), glm::clamp(eyes_.max, box.min, box.max)};
  const Cut& cut = query.cut;
  const bool has_focus = cut.focus.open != nullptr;
  const double radians = side.radians_each_metre(has_focus ? cut.focus.eyes : eyes);
  if (world_.scene()[node_of_side(id)].dense && cut.tolerance_radians > 0) {
    if (!has_focus) return radians / Cut::kScanAsideFactor;
    // A side knows only how its triangles face on the whole, so one that is seen is never far off.
    const double seen = glimpse_->radians_each_metre(id);
    const double slanted = std::clamp(radians, seen * policy::kLeastShareOfASlant, seen);
    // The textures of a focus are as fine as its shapes.
    return std::max(slanted * cut.tolerance_radians / cut.focus.tolerance_radians,
                    radians / Cut::kScanAsideFactor);
  }
  // A focus is drawn in place of such a cell.
  if (cut.focus.tolerance_radians == 0 && cut.aside_factor > 1 && is_group(node_of_side(id)))
    return 0;
  if (gaze_.is_all_round() || side.plain_error_m * radians <= tolerance) return radians;
  const std::vector<Ball> balls =
      course_ ? balls_along(*course_, side)
              : std::vector<Ball>{{eyes.centre(), glm::length(eyes.size()) / 2}};
  return std::min(radians, radians_each_metre(side, balls, gaze_));
}

bool TextureNeeds::update(double tolerance) {
  if (std::exchange(is_fresh_, true)) return false;
  needs_.clear();
  skins_needed_.clear();
  for (CellSides& cell : cells_) {
    cell.is_in_plan = cell.ticket->pvs() != nullptr;
    if (!cell.is_in_plan) continue;
    for (const ObjectId id : *cell.ticket->pvs()) {
      const ObjectId object = node_of_side(id);
      const Side& side = world_.scene().side(id);
      const double radians = radians_of(id, cell.query, tolerance);
      if (side.plain_error_m * radians <= tolerance) continue;
      const bool is_dense = world_.scene()[object].dense != nullptr;
      if (!is_dense) skins_needed_.push_back(object);
      if (!is_dense && (ledger_.lods_of(object) & bit_of(kSkinLod)) == 0) continue;
      needs_.push_back({&side, static_cast<float>(radians),
                        instant_set_ && std::ranges::binary_search(*instant_set_, object),
                        is_dense});
    }
  }
  std::ranges::sort(skins_needed_);
  skins_needed_.erase(std::unique(skins_needed_.begin(), skins_needed_.end()), skins_needed_.end());
  std::ranges::sort(needs_, {}, [](const TextureNeed& need) {
    return std::pair(need.texture(), -need.texel_radians());
  });
  const auto is_same = [](const TextureNeed& a, const TextureNeed& b) {
    return a.texture() == b.texture();
  };
  needs_.erase(std::unique(needs_.begin(), needs_.end(), is_same), needs_.end());
  return true;
}

const TextureNeed* TextureNeeds::of(ObjectId texture) const {
  const auto need = std::ranges::lower_bound(needs_, texture, {}, &TextureNeed::texture);
  return need != needs_.end() && need->texture() == texture ? &*need : nullptr;
}

std::uint64_t TextureNeeds::cost_at(double tolerance) const {
  std::uint64_t cost = 0;
  for (const TextureNeed& need : needs_) cost += need.cost_of(need.lod_at(tolerance));
  return cost;
}

std::size_t TextureNeeds::pending() const {
  return (is_fresh_ ? 0 : 1) + std::ranges::count(cells_, false, &CellSides::is_in_plan);
}

Lod TextureNeeds::looking_ahead(const TextureNeed& need, Lod lod, double tolerance) const {
  const double radians =
      course_ && !need.is_of_a_scan
          ? radians_each_metre(*need.side, balls_along(course_->continued(onward_m_), *need.side),
                               gaze_)
          : 0;
  if (radians == 0) return lod;
  const auto finest = static_cast<Lod>(lod + (lod <= policy::kSmallTextureLod ? 2 : 1));
  return std::clamp(need.side->lod_within(tolerance / radians), lod, finest);
}

}  // namespace sightline
