// Reads a texture of the atlas, whose layout client/graphics/packed_texture.h draws. The hardware
// filters within a level; between levels and along a slant it is done here.
uniform sampler2DArray pages;
uniform vec2 page_texel;

in vec2 uv;
flat in uvec2 entry;  // Zero while the texture is not held.

ivec2 full_size() {
  return ivec2(entry.y & 0xfffu, entry.y >> 12 & 0xfffu);
}

bool is_photograph() {
  return (entry.y >> 30 & 1u) != 0u;
}

vec4 read_level(vec2 at, int level) {
  ivec2 size = full_size();
  ivec2 corner = ivec2(entry.x & 0xfffu, entry.x >> 12 & 0xfffu) + 1;
  int above = max(level - 1, 0);
  corner += min(level, 1) * ivec2(size.x + 2, size.y - (size.y >> above) + 3 * above);
  vec2 texel = vec2(corner) + at * vec2(max(size >> level, 1));
  return textureLod(pages, vec3(texel * page_texel, float(entry.x >> 24)), 0.0);
}

// A pixel covers a long, thin patch of a wall that is seen at a slant. The level is the one whose
// texel has that patch's area, as the server assumes, and is read at several places along it.
vec4 read_texture() {
  vec2 size = vec2(full_size());
  vec2 across = dFdx(uv);
  vec2 up = dFdy(uv);
  vec2 longest = length(across * size) > length(up * size) ? across : up;
  float length_texels = length(longest * size);
  float area = abs(across.x * up.y - across.y * up.x) * size.x * size.y;
  float side = max(max(sqrt(area), length_texels / 8.0), 1.0);
  // Filtering within a level blurs too, so a slightly finer one is nearer the truth.
  float level = clamp(log2(side) - 0.25, 0.0, float(entry.y >> 24 & 15u));
  int finer = int(level);
  int coarser = int(ceil(level));
  int taps = clamp(int(length_texels / side + 0.5), 1, MOST_TAPS);

  bvec2 repeats = bvec2(entry.y >> 28 & 1u, entry.y >> 29 & 1u);
  vec4 sum = vec4(0.0);
  for (int i = 0; i < taps; ++i) {
    vec2 at = uv + longest * ((float(i) + 0.5) / float(taps) - 0.5);
    at = mix(clamp(at, 0.0, 1.0), fract(at), repeats);
    sum += mix(read_level(at, finer), read_level(at, coarser), level - float(finer));
  }
  return sum / float(taps);
}

// From true linear colour to the renderer's, whose gamma is 2. A texel then reaches the screen as it is.
vec3 to_albedo(vec3 linear) {
  vec3 srgb = mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
  return srgb * srgb;
}
