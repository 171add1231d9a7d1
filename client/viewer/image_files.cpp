#include "client/viewer/image_files.h"

#include <png.h>

#include <bit>

#include "common/error.h"

namespace sightline {

std::string encode_png(const ColourImage& image) {
  const std::vector<glm::vec<3, std::uint8_t>> opaque(image.pixels.begin(), image.pixels.end());
  png_image header{.version = PNG_IMAGE_VERSION,
                   .width = static_cast<png_uint_32>(image.size.x),
                   .height = static_cast<png_uint_32>(image.size.y),
                   .format = PNG_FORMAT_RGB};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(header);
  std::string bytes(size, '\0');
  const int bottom_up_stride = -3 * image.size.x;
  if (png_image_write_to_memory(&header, bytes.data(), &size, 0, opaque.data(), bottom_up_stride,
                                nullptr) == 0) {
    throw Error("cannot encode a PNG: {}", header.message);
  }
  return bytes.substr(0, size);
}

std::string encode_pfm(const DepthImage& image) {
  const int byte_order = std::endian::native == std::endian::little ? -1 : 1;
  return fmt::format("Pf\n{} {}\n{}.0\n", image.size.x, image.size.y, byte_order)
      .append(reinterpret_cast<const char*>(image.pixels.data()),
              image.pixels.size() * sizeof(float));
}

FileKind screenshot_kind() {
  return {
      "a screenshot", {".png"}, [](std::string_view start) { return is_bare_png(start, "sRGB"); }};
}

FileKind depth_image_kind() {
  return {"a depth image", {".pfm"}, starting_with("Pf\n")};
}

}  // namespace sightline
