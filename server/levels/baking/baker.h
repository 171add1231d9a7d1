#pragma once

#include "common/geometry/dense_mesh.h"

namespace sightline {

/// Paints the textures of simplified meshes. For each chart it draws the finer surface that lies
/// near it, as the chart's projector would see that.
class Baker {
 public:
  /// `textures` has those of each input's sides. Both must outlive this.
  Baker(std::span<const DenseMesh> inputs, std::span<const std::vector<Image>> textures,
        double texel_m);

  struct Baked {
    DenseMesh dense;
    /// One for each side, clear where nothing was found.
    std::vector<Image> images;
  };

  /// Gives a mesh charts, textures and colours. The inputs are within about `error_m` of it.
  Baked bake(Mesh mesh, double error_m);

  /// Whether it does. A scan that has no colours of its own stays plain, and is lit.
  bool paints() const { return !sources_.empty(); }

 private:
  /// A triangle of an input. Lengths are in the new texels, from `origin_`.
  struct Source {
    std::array<glm::vec3, 3> corners;
    /// In `image`; or, with none, the corners' colours.
    std::array<glm::vec3, 3> paints;
    const Image* image;
  };

  /// What a chart's texel has found.
  struct Sample {
    /// How far within the chart's own triangles it is, and their depth there.
    float insideness;
    float depth;
    float misfit;
    std::uint32_t source;
    glm::vec2 weights;
  };

  template <typename Visit>
  void for_each_cell(const std::array<glm::vec3, 3>& t, float margin, const Visit& visit) const;
  std::array<glm::vec3, 3> corners_of(const Mesh& mesh, std::size_t triangle) const;
  std::vector<Image> bake_sides(DenseMesh& dense, double error_m);
  void bake_chart(const DenseMesh& dense, std::span<const std::uint32_t> triangles, float reach,
                  Image& image);

  GridPoint origin_{0};
  double texel_m_;
  std::vector<Source> sources_;
  /// A lattice of cubes, with a run of `members_` for each.
  float cell_side_ = 0;
  glm::ivec3 cell_count_{1};
  std::vector<std::uint32_t> first_member_;
  std::vector<std::uint32_t> members_;
  /// For each source, the last chart that drew it.
  std::vector<std::uint32_t> drawn_for_;
  std::uint32_t chart_number_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace sightline
