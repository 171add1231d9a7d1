layout(location = 0) in ivec3 grid_position;
layout(location = 1) in uvec4 paint;

// Positions are millimetres modulo 2^32. Their difference is exact, so a city far from its origin
// does not tremble.
uniform ivec3 grid_origin;
uniform vec3 origin_remainder;
uniform mat4 projection;

out vec3 position;  // Metres from the origin.
out vec3 albedo;
// Whether it reflects the sky; how much light comes through it; whether it can be seen through;
// whether it is lit already.
flat out vec4 finish;

#ifdef SKIN
layout(location = 2) in ivec3 mapping;  // Texture coordinates, and the index of the texture or -1.
layout(location = 3) in vec3 vertex_normal;
layout(location = 4) in vec4 vertex_tint;

uniform usampler2D table;
uniform int table_entries;

out vec2 uv;
flat out uvec2 entry;
out vec3 smooth_normal;
out vec4 tint;
#endif

const uint kGlass = 1u;
const uint kWater = 2u;
const uint kFoliage = 3u;
const uint kClearSheet = 5u;
const uint kPhoto = 6u;
const uint kPhotoSheet = 7u;

// A skin and its plain mesh must agree on depth to the last bit.
invariant gl_Position;

void main() {
  position = vec3(grid_position - grid_origin) * 0.001 - origin_remainder;
  albedo = vec3(paint.rgb * paint.rgb) / (255.0 * 255.0);
  uint material = paint.a;
  finish = vec4(material == kGlass || material == kWater, material == kFoliage ? 0.4 : 0.0,
                material == kClearSheet, material == kPhoto || material == kPhotoSheet);
#ifdef SKIN
  uv = vec2(mapping.xy) / 8192.0;
  bool is_listed = mapping.z >= 0 && mapping.z < table_entries;
  entry = is_listed ? texelFetch(table, ivec2(mapping.z & 4095, mapping.z >> 12), 0).xy : uvec2(0u);
  smooth_normal = vertex_normal;
  tint = vec4(vertex_tint.rgb * vertex_tint.rgb, vertex_tint.a);
#endif
  gl_Position = projection * vec4(position, 1.0);
}
