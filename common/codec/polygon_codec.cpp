#include "common/codec/polygon_codec.h"

#include "common/codec/varint.h"

namespace sightline {
namespace {

template <typename Point>
void put_points(std::string& out, const std::vector<Point>& points) {
  put_varint(out, points.size());
  GridPoint previous{0};
  for (const Point& p : points) {
    for (int axis = 0; axis < Point::length(); ++axis) {
      put_coordinate(out, to_grid(p[axis]), previous[axis]);
    }
  }
}

template <typename Point>
std::vector<Point> read_points(ByteReader& reader, std::size_t at_least) {
  std::vector<Point> points(reader.count());
  reader.require(points.size() >= at_least);
  GridPoint previous{0};
  for (Point& p : points) {
    for (int axis = 0; axis < Point::length(); ++axis) {
      p[axis] = to_metres(reader.coordinate(previous[axis]));
    }
  }
  return points;
}

}  // namespace

std::string encode_polygon(const Polygon& polygon) {
  std::string bytes;
  for (const Ring& ring : polygon) put_points(bytes, ring);
  return bytes;
}

Polygon decode_polygon(std::string_view bytes) {
  ByteReader reader(bytes, "a footprint");
  Polygon polygon;
  do {
    polygon.push_back(read_points<Vec2>(reader, 3));
  } while (!reader.rest().empty());
  return polygon;
}

std::string encode_path(const Path& path) {
  std::string bytes;
  put_points(bytes, path);
  return bytes;
}

Path decode_path(std::string_view bytes) {
  ByteReader reader(bytes, "a path");
  Path path = read_points<Vec3>(reader, 1);
  reader.require(reader.rest().empty());
  return path;
}

}  // namespace sightline
