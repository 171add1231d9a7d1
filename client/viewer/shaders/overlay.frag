in vec2 uv;
in vec4 colour;
out vec4 pixel;

uniform sampler2D atlas;

void main() {
  pixel = colour * texture(atlas, uv);
}
