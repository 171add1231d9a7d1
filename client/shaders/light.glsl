// The light of a clear afternoon, shared by the sky and the city. Colours are linear.
uniform vec3 sun_direction;
uniform float eye_height_m;

const vec3 kSunlight = vec3(0.96, 0.82, 0.62);
const vec3 kSkylight = vec3(0.50, 0.56, 0.68);
const vec3 kGroundLight = vec3(0.50, 0.45, 0.39);
const vec3 kZenith = vec3(0.12, 0.29, 0.72);
const vec3 kHaze = vec3(0.72, 0.80, 0.90);

vec3 sky_at(float sine_of_elevation) {
  float low = 1.0 - max(sine_of_elevation, 0.0);
  low *= low;
  return mix(kZenith, kHaze, low * low);
}

// Haze thickens with distance but never closes, for there is no draw distance to hide. The air is
// clearer from higher up.
vec3 through_haze(vec3 colour, float distance) {
  return mix(colour, kHaze, distance / (distance + 2400.0 + 30.0 * eye_height_m));
}

// Gamma 2 stands in for sRGB in both directions; a software renderer feels every pow().
vec4 to_screen(vec3 colour) {
  return vec4(sqrt(colour), 1.0);
}
