layout(location = 0) in vec2 pixel_position;
layout(location = 1) in vec2 atlas_position;
layout(location = 2) in vec4 vertex_colour;

uniform vec2 screen_size;

out vec2 uv;
out vec4 colour;

void main() {
  uv = atlas_position;
  colour = vertex_colour;
  gl_Position = vec4((2.0 * pixel_position / screen_size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
