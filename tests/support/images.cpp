#include "tests/support/images.h"

#include <fmt/core.h>
#include <glm/geometric.hpp>

#include <algorithm>

#include "server/import/read/image_file.h"

namespace sightline {

std::string write_image(const TempFolder& folder, const std::string& name, const Image& image,
                        const Command& flags) {
  const TempFolder raw;
  raw.write(
      "image.hdr",
      fmt::format("ENVI\nsamples = {}\nlines = {}\nbands = 4\ndata type = 1\ninterleave = bip\n",
                  image.size.x, image.size.y));
  const std::string source = raw.write(
      "image.raw", {reinterpret_cast<const char*>(image.texels.data()), 4 * image.texels.size()});
  const Command bands =
      image.is_opaque() ? Command{"-b", "1", "-b", "2", "-b", "3", "-colorinterp", "red,green,blue"}
                        : Command{"-colorinterp", "red,green,blue,alpha"};
  run(Command{"gdal_translate", "--config", "GDAL_PAM_ENABLED", "NO", source, folder / name} +
      bands + flags)
      .require_success();
  return folder / name;
}

Image read_image(const std::string& path) {
  return decode_image(read_file(path));
}

int colour_distance(Texel a, Texel b) {
  return std::max({std::abs(a.r - b.r), std::abs(a.g - b.g), std::abs(a.b - b.b)});
}

double ssim(const Image& a, const Image& b) {
  constexpr int kReach = 5;
  std::vector<std::pair<glm::ivec2, double>> window;
  double total_weight = 0;
  for (int y = -kReach; y <= kReach; ++y) {
    for (int x = -kReach; x <= kReach; ++x)
      total_weight +=
          window.emplace_back(glm::ivec2{x, y}, std::exp(-(x * x + y * y) / 4.5)).second;
  }
  const auto luma = [](Texel texel) { return 0.299 * texel.r + 0.587 * texel.g + 0.114 * texel.b; };
  double sum = 0;
  for (int y = kReach; y < a.size.y - kReach; ++y) {
    for (int x = kReach; x < a.size.x - kReach; ++x) {
      glm::dvec2 mean{0};
      glm::dvec3 products{0};
      for (const auto& [way, weight] : window) {
        const glm::dvec2 p{luma(a.at(x + way.x, y + way.y)), luma(b.at(x + way.x, y + way.y))};
        mean += p * (weight / total_weight);
        products += glm::dvec3{p * p, p.x * p.y} * (weight / total_weight);
      }
      const double both = mean.x * mean.y;
      const double squares = glm::dot(mean, mean);
      sum += (2 * both + 6.5025) * (2 * (products.z - both) + 58.5225) /
             ((squares + 6.5025) * (products.x + products.y - squares + 58.5225));
    }
  }
  return sum / ((a.size.x - 2 * kReach) * (a.size.y - 2 * kReach));
}

}  // namespace sightline
