layout(location = 0) in ivec3 grid_position;
layout(location = 1) in uvec4 paint;

// Positions are millimetres modulo 2^32. Their difference is exact, so a city far from its origin
// does not tremble.
uniform ivec3 grid_origin;
uniform vec3 origin_remainder;
uniform mat4 projection;

out vec3 position;  // Metres from the origin.
out vec3 albedo;
// Whether it reflects the sky; how much light comes through it; whether it can be seen through.
flat out vec3 finish;

const uint kGlass = 1u;
const uint kWater = 2u;
const uint kFoliage = 3u;
const uint kClearSheet = 5u;

void main() {
  position = vec3(grid_position - grid_origin) * 0.001 - origin_remainder;
  albedo = vec3(paint.rgb * paint.rgb) / (255.0 * 255.0);
  uint material = paint.a;
  finish = vec3(material == kGlass || material == kWater, material == kFoliage ? 0.4 : 0.0, material == kClearSheet);
  gl_Position = projection * vec4(position, 1.0);
}
