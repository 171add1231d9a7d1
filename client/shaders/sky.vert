uniform mat3 screen_to_direction;
out vec3 direction;

// One triangle that covers the screen, at infinite distance. With or without clip control, depth is
// clamped to 0.
void main() {
  vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
  direction = screen_to_direction * vec3(corner, 1.0);
  gl_Position = vec4(corner, -1.0, 1.0);
}
