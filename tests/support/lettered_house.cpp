#include "tests/support/lettered_house.h"

#include "tests/server/import/gltf.h"
#include "tests/support/citygml.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

constexpr int kLetteredWalls = 2;

/// The south wall, the east wall and the rest. A wall begins at its bottom left.
std::vector<Path> faces() {
  return box_of({{0, 0, 0}, {10, 10, 14}});
}

/// From the image's bottom left.
Vec2 uv_of(int wall, int corner) {
  return {(wall + (corner == 1 || corner == 2 ? 1 : 0)) / 2.0, corner / 2};
}

std::string obj(const TempFolder& folder, const std::string& image) {
  folder.write("house.mtl",
               "newmtl letters\nKd 0.6 0.6 0.6\nmap_Kd -bm 1 -s 1 1 1 " + image + "\n");
  const std::vector<Path> all = faces();
  std::string text =
      "mtllib house.mtl\no house\n" + obj_of({all.begin() + kLetteredWalls, all.end()});
  for (int wall = 0; wall < kLetteredWalls; ++wall) {
    for (int i = 0; i < 4; ++i) {
      const Vec3& p = all[wall][i];
      text +=
          fmt::format("v {} {} {}\nvt {} {}\n", p.x, p.y, p.z, uv_of(wall, i).x, uv_of(wall, i).y);
    }
    text += "usemtl letters\nf -4/-4 -3/-3 -2/-2 -1/-1\n";
  }
  return text;
}

/// Its coordinates are twice as large, and a transform makes up for that.
Gltf gltf(const Json& image) {
  Gltf file(0);
  const std::vector<Path> all = faces();
  std::array<std::vector<float>, 2> positions;
  std::vector<float> places;
  for (int face = 0; face < std::ssize(all); ++face) {
    for (const int i : {0, 1, 2, 0, 2, 3}) {
      const glm::vec3 p = all[face][i];
      const glm::vec2 uv = uv_of(face, i);
      std::ranges::copy(std::array{p.x, p.z, -p.y},
                        std::back_inserter(positions[face < kLetteredWalls ? 0 : 1]));
      if (face < kLetteredWalls) places.insert(places.end(), {2 * uv.x, 2 - 2 * uv.y});
    }
  }
  file.primitive() = {{"attributes",
                       {{"POSITION", file.add_floats(positions[0], 3)},
                        {"TEXCOORD_1", file.add_floats(places, 2)}}},
                      {"material", 0}};
  file.document["meshes"][0]["primitives"][1]["attributes"]["POSITION"] =
      file.add_floats(positions[1], 3);
  file.document.update(
      Json::parse(R"({"nodes": [{"mesh": 0, "name": "house"}], "textures": [{"source": 0}],
      "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 1,
        "extensions": {"KHR_texture_transform": {"scale": [0.5, 0.5]}}}}}]})"));
  file.document["images"][0] = image;
  return file;
}

std::string glb(const std::string& image_bytes) {
  Gltf file = gltf({});
  file.document["images"][0]["bufferView"] = file.add_view(image_bytes);
  return file.glb();
}

std::string city_json(const std::string& image) {
  Json document = Json::parse(
      R"({"type": "CityJSON", "version": "2.0", "CityObjects": {"house": {"type": "Building",
      "geometry": [{"type": "Solid", "lod": "2"}]}}, "appearance": {"default-theme-texture": "summer"}})");
  Json& geometry = document["CityObjects"]["house"]["geometry"][0];
  const std::vector<Path> all = faces();
  for (int face = 0; face < std::ssize(all); ++face) {
    Json& places = geometry["texture"]["summer"]["values"][0][face][0];
    places.push_back(face < kLetteredWalls ? Json(0.0) : Json());  // As some programs write it.
    for (int i = 0; i < 4; ++i) {
      geometry["boundaries"][0][face][0].push_back(4 * face + i);
      document["vertices"].push_back({all[face][i].x, all[face][i].y, all[face][i].z});
      document["appearance"]["vertices-texture"].push_back({uv_of(face, i).x, uv_of(face, i).y});
      if (face < kLetteredWalls) places.push_back(4.0 * face + i);
    }
  }
  geometry["texture"]["autumn"]["values"] = nullptr;
  document["appearance"]["textures"][0] = {{"type", "PNG"}, {"image", image}};
  return document.dump();
}

std::string gml_target(HouseFormat format, int wall) {
  const std::string surface = fmt::format("#face{}", wall);
  std::string numbers;
  for (const int i : {0, 1, 2, 3, 0})
    numbers += fmt::format("{} {} ", uv_of(wall, i).x, uv_of(wall, i).y);
  if (format == HouseFormat::kCityGml3) {
    const std::string list =
        xml("app:textureCoordinates", numbers) + xml("app:ring", surface + "-ring");
    return xml("app:textureParameterization",
               xml("app:TextureAssociation",
                   xml("app:target", surface) +
                       xml("app:textureParameterization", xml("app:TexCoordList", list))));
  }
  const std::string matrix =
      fmt::format("{}  0 0 {} 0  0 0 0 1", wall == 0 ? "0.05 0 0 0" : "0 0.05 0 0.5", 1 / 14.0);
  return xml("app:target",
             format == HouseFormat::kCityGml2
                 ? xml("app:TexCoordList",
                       xml("app:textureCoordinates", numbers, "ring='" + surface + "-ring'"))
                 : xml("app:TexCoordGen", xml("app:worldToTexture", matrix)),
             "uri='" + surface + "'");
}

/// The appearance comes after the building.
std::string city_gml(HouseFormat format, const std::string& image) {
  std::string surfaces = gml_surfaces(faces(), "face");
  for (int wall = 0; wall < kLetteredWalls; ++wall) {
    const std::string tag = "<gml:LinearRing>";
    surfaces.replace(surfaces.find(tag), tag.size(),
                     fmt::format("<gml:LinearRing gml:id='face{}-ring'>", wall));
  }
  const std::string texture =
      xml("app:imageURI", image) + gml_target(format, 0) + gml_target(format, 1);
  return xml(
      "CityModel",
      xml("cityObjectMember",
          xml("bldg:Building", xml("bldg:lod2MultiSurface", surfaces), "gml:id='house'")) +
          xml("app:appearanceMember",
              xml("app:Appearance",
                  xml("app:surfaceDataMember", xml("app:ParameterizedTexture", texture)))),
      "xmlns='http://www.opengis.net/citygml/2.0' xmlns:gml='g' xmlns:bldg='b' xmlns:app='a'");
}

}  // namespace

Texel letter_colour(int wall, int column, int row) {
  constexpr std::array<std::string_view, 7> kRows{"     |     ", " ### | ### ", " #   | # # ",
                                                  " ##  | ### ", " #   | #   ", " #   | #   ",
                                                  "     |     "};
  if (kRows[row][6 * wall + column] == '#')
    return wall == 0 ? Texel{200, 30, 30, 255} : Texel{30, 50, 190, 255};
  return wall == 0 ? Texel{235, 235, 235, 255} : Texel{220, 200, 60, 255};
}

Image lettered_image() {
  constexpr int kCell = 16;
  Image image({10 * kCell, 7 * kCell});
  for (int y = 0; y < image.size.y; ++y) {
    for (int x = 0; x < image.size.x; ++x)
      image.at(x, y) = letter_colour(x / kCell / 5, x / kCell % 5, y / kCell);
  }
  return image;
}

std::string write_house(const TempFolder& folder, HouseFormat format, const std::string& image) {
  if (format == HouseFormat::kObj) return folder.write("house.obj", obj(folder, image));
  if (format == HouseFormat::kCityJson) return folder.write("house.city.json", city_json(image));
  if (format >= HouseFormat::kCityGml2) return folder.write("house.gml", city_gml(format, image));
  if (format == HouseFormat::kGltf) {
    Gltf file = gltf({{"uri", image}});
    folder.write("house.bin", file.buffer);
    file.document["buffers"][0]["uri"] = "house.bin";
    return folder.write("house.gltf", file.document.dump());
  }
  const std::string bytes = glb(read_file(folder / image));
  if (format == HouseFormat::kGlb) return folder.write("house.glb", bytes);
  const std::string table = padded(R"({"BATCH_LENGTH":0})", ' ');
  folder.write(
      "house.b3dm",
      "b3dm" + words({1, 28 + table.size() + bytes.size(), table.size(), 0, 0, 0}) + table + bytes);
  return folder.write(
      "tileset.json",
      R"({"asset": {"version": "1.0"}, "geometricError": 9, "root": {"geometricError": 0,
      "boundingVolume": {"sphere": [5, 5, 7, 11]}, "refine": "ADD", "content": {"uri": "house.b3dm"}}})");
}

}  // namespace sightline
