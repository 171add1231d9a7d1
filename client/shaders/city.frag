in vec3 position;  // Metres from the eye.
in vec3 albedo;
flat in vec4 finish;
#ifdef SKIN
in vec3 smooth_normal;
in vec4 tint;
#endif
out vec4 pixel;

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
  vec4 surface = vec4(albedo, 0.5);
  float is_lit_already = finish.w;
#ifdef SKIN
  if (dot(smooth_normal, smooth_normal) > 0.01) {
    normal = normalize(dot(smooth_normal, normal) < 0.0 ? -smooth_normal : smooth_normal);
  }
  vec4 texel = read_texture();
  if (entry.y != 0u) {
    surface = vec4(to_albedo(texel.rgb), texel.a) * tint;
    is_lit_already = float(is_photograph());
  }
#endif

  float facing = mix(dot(normal, sun_direction), 1.0, finish.y);
  // Walls in shade are not all alike: the sky is brighter on one side.
  vec3 ambient = mix(kGroundLight, kSkylight, 0.5 + 0.5 * normal.z) * (1.0 + 0.14 * normal.y);
  vec3 light = ambient + kSunlight * max(facing, 0.0) * sunlit_share(normal);
  vec3 colour = surface.rgb * mix(light, vec3(1.0), is_lit_already);

  // Arithmetic, not a branch: a software renderer would take both ways for every pixel.
  float head_on = dot(normal, position) / distance;
  float grazing = (1.0 + head_on) * (1.0 + head_on);
  vec3 reflection = sky_at(position.z / distance - 2.0 * head_on * normal.z);
  colour = mix(colour, reflection, finish.x * (0.07 + 0.4 * grazing * grazing));
  pixel = to_screen(through_haze(colour, distance));

#ifdef NEAR_M
  // Without clip control, depth is squeezed into [0.5, 1], where floats are as coarse as fixed point.
  // This is the value that it would have had.
  gl_FragDepth = min(NEAR_M * gl_FragCoord.w, 1.0);
#endif
#ifdef SHEETS
  // A share of the pixels (Bayer 1973), which needs neither sorting nor blending. It comes last,
  // because derivatives and texture lookups are undefined once a neighbouring pixel has been discarded.
  ivec2 p = ivec2(gl_FragCoord.xy);
  int rank = 8 * (~(p.x ^ p.y) & 1) + 4 * (p.y & 1) + ((p.x ^ p.y) & 2) + (p.y >> 1 & 1);
  if (finish.z > 0.0 && 16.0 * surface.a < float(rank) + 0.5) discard;
#endif
}
