in vec3 direction;
out vec4 pixel;

uniform float shows_void;

// Where no ground was sent: the fields round the city, or darkness to set off a frozen set.
const vec3 kFields = vec3(0.30, 0.33, 0.20);
const vec3 kVoid = vec3(0.03, 0.04, 0.05);

void main() {
  vec3 view = normalize(direction);
  float glow = max(dot(view, sun_direction), 0.0);
  glow = 0.004 / (1.004 - glow);
  vec3 sky = sky_at(view.z) + kSunlight * glow;
  vec3 below = mix(kFields, kVoid, shows_void * min(eye_height_m / 100.0, 1.0));
  pixel = to_screen(view.z < 0.0 ? through_haze(below, eye_height_m / -view.z) : sky);
}
