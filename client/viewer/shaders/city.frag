in vec3 position;  // Metres from the eye.
in vec3 albedo;
flat in uint material;
out vec4 pixel;

const uint kGlass = 1u;
const uint kWater = 2u;
const uint kFoliage = 3u;

#ifdef SHADOWS
uniform sampler2DShadow shadow_map;
uniform mat4 to_shadow_map;
uniform float shadow_texel_m;

float sunlit_share(vec3 normal) {
  vec3 p = (to_shadow_map * vec4(position + 2.0 * shadow_texel_m * normal, 1.0)).xyz;
  vec2 texel = 0.6 / vec2(textureSize(shadow_map, 0));
  float lit = 0.0;
  for (int i = 0; i < 4; ++i) {
    lit += texture(shadow_map, p + vec3(texel * (2.0 * vec2(i & 1, i >> 1) - 1.0), 0.0));
  }
  vec2 outward = abs(2.0 * p.xy - 1.0);
  return mix(lit / 4.0, 1.0, smoothstep(0.85, 1.0, max(outward.x, outward.y)));
}
#else
float sunlit_share(vec3 normal) {
  return 1.0;
}
#endif

void main() {
  vec3 normal = normalize(cross(dFdx(position), dFdy(position)));
  float distance = length(position);
  vec3 view = position / distance;

  float facing = dot(normal, sun_direction);
  if (material == kFoliage) facing = 0.6 * facing + 0.4;  // Leaves let light through.
  // Walls in shade are not all alike: the sky is brighter on one side.
  vec3 ambient = mix(kGroundLight, kSkylight, 0.5 + 0.5 * normal.z) * (1.0 + 0.14 * normal.y);
  vec3 colour = albedo * (ambient + kSunlight * max(facing, 0.0) * sunlit_share(normal));

  if (material == kGlass || material == kWater) {
    float grazing = 1.0 - abs(dot(normal, view));
    grazing *= grazing;
    colour = mix(colour, sky_towards(reflect(view, normal)), 0.07 + 0.4 * grazing * grazing);
  }
  pixel = to_screen(through_haze(colour, distance));
}
