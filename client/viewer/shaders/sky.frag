in vec3 direction;
out vec4 pixel;

uniform float eye_height_m;

// Where no ground was sent: darker than any that was, so that a frozen set stands out.
const vec3 kVoid = vec3(0.07, 0.08, 0.10);

void main() {
  vec3 view = normalize(direction);
  float glow = max(dot(view, sun_direction), 0.0);
  glow = 0.004 / (1.004 - glow);
  vec3 sky = sky_towards(view) + kSunlight * glow;
  pixel = to_screen(view.z < 0.0 ? through_haze(kVoid, eye_height_m / -view.z) : sky);
}
