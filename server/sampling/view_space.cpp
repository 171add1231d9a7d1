#include "server/sampling/view_space.h"

#include "common/error.h"

namespace sightline {

// A cell with no volume would be pierced by no ray.
ViewSpace::ViewSpace(const Viewcell& only)
    : bounds_(only.grown(1e-5)), column_size_(bounds_.size()), cells_{bounds_}, first_cell_{0, 1} {}

ViewSpace::ViewSpace(const ViewcellGrid& grid, const Ground& ground, const Rect& area, double top_z)
    : column_size_(grid.cell_size_m()) {
  const auto street_cell = [&](const Vec2& p) {
    return grid.cell_at({p, ground.height_at(p) + kEyeHeightM});
  };
  const Vec2 corner = street_cell(area.min).min;
  const Vec2 columns = glm::max(glm::ceil((area.max - corner) / column_size_), 1.0);
  const double layers = 1 + std::max(top_z - ground.level, 0.0) / grid.cell_size_m();
  if (columns.x * columns.y * layers > kMaxCells) {
    throw Error("cells of {} m would number over {}; raise --cell-size", grid.cell_size_m(),
                kMaxCells);
  }
  columns_ = columns;
  for (int i = 0; i < columns_.x * columns_.y; ++i) {
    const Vec2 middle =
        corner + column_size_ * (Vec2(glm::ivec2{i % columns_.x, i / columns_.x}) + 0.5);
    cells_.push_back(street_cell(middle));
    while (cells_.back().max.z < top_z)
      cells_.push_back(grid.cell_at({middle, cells_.back().max.z + 5e-4}));
    first_cell_.push_back(static_cast<std::uint32_t>(cells_.size()));
  }
  for (const Viewcell& cell : cells_) bounds_.add(cell);
}

std::vector<std::uint32_t> ViewSpace::cells_in(const Box& box) const {
  const Vec3 inset = glm::min(box.size() / 2.0, 1e-4);
  const Box inner{box.min + inset, box.max - inset};
  const glm::ivec2 first = column_of(inner.min);
  const glm::ivec2 last = column_of(inner.max);
  std::vector<std::uint32_t> found;
  for (int y = first.y; y <= last.y; ++y) {
    for (std::uint32_t i = first_cell_[y * columns_.x + first.x];
         i < first_cell_[y * columns_.x + last.x + 1]; ++i) {
      if (cells_[i].overlaps(inner)) found.push_back(i);
    }
  }
  return found;
}

std::span<const Viewcell> ViewSpace::column_at(const Vec2& p) const {
  const glm::ivec2 column = column_of(p);
  const std::size_t index = column.y * columns_.x + column.x;
  return cells().subspan(first_cell_[index], first_cell_[index + 1] - first_cell_[index]);
}

}  // namespace sightline
