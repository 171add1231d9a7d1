#include "common/codec/texture_codec.h"
#include "server/import/read/image_file.h"
#include "server/scene/city_file.h"
#include "tests/server/import/gltf.h"
#include "tests/server/import/import.h"
#include "tests/support/citygml.h"
#include "tests/support/expect.h"
#include "tests/support/lettered_house.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

constexpr Texel kRed{200, 30, 30, 255};
constexpr Texel kBlue{30, 50, 190, 255};

class ImportedTextures : public testing::Test {
 protected:
  /// A wall of 10 by 10 m that faces south from `x`, with these coordinates at its bottom left and
  /// top right.
  static std::string wall(const std::string& name, double x, const Rect& uv,
                          const std::string& material = "a") {
    std::string text = fmt::format("o {}\nusemtl {}\n", name, material);
    for (const Vec2& p : corners_of({{0, 0}, {1, 1}})) {
      const Vec2 place = uv.min + p * uv.size();
      text += fmt::format("v {} 0 {}\nvt {} {}\n", x + 10 * p.x, 10 * p.y, place.x, place.y);
    }
    return text + "f -4/-4 -3/-3 -2/-2 -1/-1\n";
  }

  CityPlan read(const std::string& walls,
                const std::string& materials = "newmtl a\nmap_Kd a.png\n") const {
    folder.write("a.mtl", materials);
    return read_one(folder.write("a.obj", "mtllib a.mtl\n" + walls),
                    {.crs = "local", .up = UpAxis::kZ});
  }

  static Image halves(Texel left, Texel right, int side = 256) {
    Image image({side, side}, left);
    for (int y = 0; y < side; ++y) std::fill_n(&image.at(side / 2, y), side / 2, right);
    return image;
  }

  static Texel colour_of(Paint paint) { return {paint.red, paint.green, paint.blue, 255}; }

  static const TextureRecord& texture_of(const Town& town, const char* name) {
    return *town.record(town.id_of(name)).textures.at(0);
  }

  TempFolder folder;
};

TEST_F(ImportedTextures, NoLevelHasAnyOfWhatLayBesideASurfaceInItsAtlas) {
  Image atlas({256, 256}, kBlue);
  for (int y = 0; y < 256; ++y) std::fill_n(&atlas.at(0, y), y + 1, kRed);
  write_image(folder, "a.png", atlas);
  const Town town(read(
      "o gable\nusemtl a\nv 0 0 0\nv 10 0 0\nv 0 0 10\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n"));
  const TextureRecord& texture = texture_of(town, "gable");
  ASSERT_EQ(texture.levels.size(), 6);
  for (const std::string& level : texture.levels) {
    for (const Texel texel : decode_texture(level).texels)
      ASSERT_LT(colour_distance(texel, kRed), 8);
  }
  EXPECT_LT(colour_distance(colour_of(town.mesh(town.id_of("gable")).vertices[0].paint), kRed), 10);
}

TEST_F(ImportedTextures, SmallChartsShareASideAndKeepTheirOwnTexels) {
  write_image(folder, "a.png", halves(kRed, kBlue));
  std::string tiles = "o tiles\nusemtl a\n";
  for (int i = 0; i < 40; ++i) {
    const Vec2 uv{i % 2 * 0.5 + 0.1, i / 50.0};
    tiles += fmt::format(
        "v {0} 0 0\nv {1} 0 0\nv {0} 0 1\nvt {2} {3}\nvt {4} {3}\nvt {2} {5}\nf -3/-3 -2/-2 "
        "-1/-1\n",
        i, i + 1, uv.x, uv.y, uv.x + 0.1, uv.y + 0.1);
  }
  const Town town(read(tiles));
  const auto [piece, mesh, skin] = town.skin(town.id_of("tiles"));
  ASSERT_EQ(skin.textures.size(), 1);
  ASSERT_EQ(mesh.triangle_count(), 40);
  const std::vector<std::string>& levels = texture_of(town, "tiles").levels;
  for (const std::string& level : std::span(levels).last(2)) {
    const Image image = decode_texture(level);
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      Vec3 middle{0};
      for (int i = 0; i < 3; ++i)
        middle += Vec3(skin.vertices[mesh.indices[3 * t + i]].uv,
                       to_metres(mesh.corner(t, i).position.x)) /
                  3.0;
      const glm::ivec2 at = Vec2(middle) / kUvUnits * Vec2(image.size);
      EXPECT_LT(
          colour_distance(image.at(at.x, at.y), static_cast<int>(middle.z) % 2 == 0 ? kRed : kBlue),
          30);
    }
  }
}

TEST_F(ImportedTextures, ASharedImageIsStoredOnceUnderAnyNameAndATiledOneIsLit) {
  folder.write("copy.png", read_file(write_image(folder, "a.png", halves(kRed, kBlue))));
  write_image(folder, "brick.png", halves(kBlue, kRed, 64));
  const CityPlan plan = read(
      wall("one", 0, {{0, 0}, {1, 1}}) + wall("two", 20, {{0.1, 0}, {1, 0.9}}, "b") +
          wall("tiled", 40, {{1000, 0}, {1008, 8}}, "c"),
      "newmtl a\nmap_Kd a.png\nnewmtl b\nmap_Kd C:\\maps\\COPY.PNG\nnewmtl c\nmap_Kd brick.png\n");
  const CityFile file(write_city(plan, folder / "a.city"));
  std::set<ObjectId> textures;
  for (const Object& object : file.load_objects()) {
    if (object.skin) textures.insert(object.skin->sides.at(0).texture);
  }
  EXPECT_THAT(textures, testing::SizeIs(2));
  const Town town(plan);
  EXPECT_EQ(texture_header(texture_of(town, "two").levels[0]).style,
            (TextureStyle{false, false, true}));
  EXPECT_EQ(texture_header(texture_of(town, "tiled").levels[0]).style,
            (TextureStyle{true, true, false}));
  EXPECT_NEAR(town.scene()[town.id_of("tiled")].skin->sides[0].texel_m, 10.0 / 8 / 64, 1e-5);
  EXPECT_EQ(town.mesh(town.id_of("tiled")).vertices[0].paint.material, Material::kSheet);
  EXPECT_EQ(town.mesh(town.id_of("one")).vertices[0].paint.material, Material::kPhotoSheet);
}

TEST_F(ImportedTextures, AnImageThatCannotBeUsedIsCountedAndLeavesThePlainColour) {
  Image noise({300, 300});
  Random random(1);
  for (Texel& texel : noise.texels) texel = {random.below(256), random.below(256), 9, 255};
  const std::string jpeg = read_file(write_image(folder, "whole.jpg", noise));
  folder.write("cut.jpg", jpeg.substr(0, jpeg.size() / 2));
  folder.write("text.png", "<html>Not found</html>");
  folder.write("empty.png", "");
  run({"gdal_create", "-outsize", "20000", "20000", "-co", "SPARSE_OK=YES", "-co", "TILED=YES",
       folder / "huge.tif"})
      .require_success();
  for (const auto& [image, fault] : {std::pair{"absent.png", "are missing"},
                                     {"https://example.invalid/b.png", "are missing"},
                                     {"cut.jpg", "cut short"},
                                     {"text.png", "are not JPEG"},
                                     {"empty.png", "are empty"},
                                     {"huge.tif", "over 16384 texels"}}) {
    const CityPlan plan = read(wall("one", 0, {{0, 0}, {1, 1}}) + wall("two", 20, {{0, 0}, {1, 1}}),
                               fmt::format("newmtl a\nKd 0 1 0\nmap_Kd {}\n", image));
    const Town town(plan);
    EXPECT_THAT(plan.pictures->notes(), ElementsAre(testing::Pair(HasSubstr(fault), 1)));
    EXPECT_EQ(town.scene()[town.id_of("one")].skin, nullptr);
    EXPECT_EQ(town.mesh(town.id_of("one")).vertices[0].paint,
              Paint::hex(0x00ff00, Material::kSheet));
    EXPECT_THAT(town.scene()[town.id_of("one")].occluders, Not(IsEmpty()));
  }
}

TEST_F(ImportedTextures, OnlyASurfaceThatItsImageCutsOutHidesNothing) {
  Image image = halves(kRed, kBlue);
  for (int y = 100; y < 106; ++y) std::fill_n(&image.at(200, y), 6, Texel(0));
  write_image(folder, "a.png", image);
  write_image(folder, "mask.jpg", halves(Texel(255), {90, 90, 90, 255}));
  const Town town(
      read(wall("whole", 0, {{0, 0}, {0.5, 1}}) + wall("holed", 20, {{0.5, 0}, {1, 1}}) +
               wall("tiled", 40, {{-3, -3}, {3, 3}}) + wall("masked", 60, {{0, 0}, {1, 0.3}}, "b"),
           "newmtl a\nmap_Kd a.png\nnewmtl b\nmap_Kd a.png\nmap_d mask.jpg\n"));
  for (const std::string name : {"whole", "holed", "tiled", "masked"}) {
    EXPECT_EQ(town.scene()[town.id_of(name)].occluders.empty(), name != "whole") << name;
    EXPECT_EQ(town.mesh(town.id_of(name)).vertices[0].paint.material == Material::kClearSheet,
              name != "whole");
  }
  EXPECT_NEAR(decode_texture(texture_of(town, "masked").levels.back()).at(200, 9).a, 90, 3);
}

TEST_F(ImportedTextures, GltfSaysWhetherAlphaCountsAndHowItsImageWrapsAndIsTinted) {
  write_image(folder, "a.png", halves(kRed, {30, 50, 190, 100}));
  for (const std::string mode : {"OPAQUE", "MASK", "BLEND"}) {
    Gltf file;
    std::vector<float> places;
    for (std::size_t i = 0; i < file.positions.size(); i += 3)
      places.insert(places.end(),
                    {2 * (file.positions[i] - file.positions[i + 2]), file.positions[i + 1] / 9});
    file.primitive()["attributes"]["TEXCOORD_0"] = file.add_floats(places, 2);
    file.primitive()["material"] = 0;
    file.document.update(nlohmann::json::parse(
        R"({"nodes": [{"mesh": 0, "name": "box"}], "images": [{"uri": "a.png"}],
        "samplers": [{"wrapS": 33648, "wrapT": 33071}], "textures": [{"source": 0, "sampler": 0}], "materials": [
        {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 0.2158, 1, 1]}}]})"));
    file.document["materials"][0]["alphaMode"] = mode;
    const Town town(read_one(folder.write("a.glb", file.glb())));
    const std::string& level = texture_of(town, "box").levels.back();
    const Image image = decode_texture(level);
    EXPECT_EQ(image.size, glm::ivec2(512, 256));
    EXPECT_LT(colour_distance(image.at(500, 9), kRed), 8);
    EXPECT_EQ(image.at(300, 9).a, mode == "OPAQUE" ? 255 : mode == "MASK" ? 0 : 100);
    EXPECT_EQ(texture_header(level).style, (TextureStyle{true, false, false}));
    EXPECT_EQ(town.skin(town.id_of("box")).skin.vertices[0].tint, Texel(255, 128, 255, 255));
    EXPECT_EQ(town.scene()[town.id_of("box")].occluders.empty(), mode != "OPAQUE");
  }
}

TEST_F(ImportedTextures, ImagesOfEveryDepthAndWithPalettesGiveTheSameColours) {
  const Image image = halves(kRed, kBlue, 16);
  for (const auto& [name, flags] :
       {std::pair{"deep.png", Command{"-ot", "UInt16", "-scale", "0", "255", "0", "65535"}},
        {"float.tif", {"-ot", "Float32", "-scale", "0", "255", "0", "1"}},
        {"lossless.webp", {"-co", "LOSSLESS=YES"}}})
    EXPECT_EQ(read_image(write_image(folder, name, image, flags)).texels, image.texels) << name;
  folder.write(
      "indexed.vrt",
      R"(<VRTDataset rasterXSize="4" rasterYSize="4"><VRTRasterBand dataType="Byte" band="1">
      <ColorInterp>Palette</ColorInterp><ColorTable><Entry c1="9" c2="99" c3="199" c4="77"/></ColorTable></VRTRasterBand></VRTDataset>)");
  run({"gdal_translate", folder / "indexed.vrt", folder / "indexed.png"}).require_success();
  EXPECT_EQ(read_image(folder / "indexed.png").at(1, 1), Texel(9, 99, 199, 77));
  EXPECT_TRUE(inspect_image(read_file(folder / "indexed.png")).has_alpha);
}

TEST_F(ImportedTextures, AGeoreferencedTextureIsThrownOntoItsSurfaces) {
  write_image(folder, "a.png", halves(kRed, kBlue, 40));
  const std::string stated =
      xml("app:referencePoint", xml("gml:Point", xml("gml:pos", "0.5 39.5"))) +
      xml("app:orientation", "1 0 0 -1");
  for (const bool has_world_file : {false, true}) {
    if (has_world_file) folder.write("a.pgw", "1\n0\n0\n-1\n0.5\n39.5\n");
    std::string members =
        xml("app:appearanceMember",
            xml("app:Appearance",
                xml("app:surfaceDataMember",
                    xml("app:GeoreferencedTexture",
                        xml("app:imageURI", "a.png") + (has_world_file ? "" : stated) +
                            xml("app:target", "#west") + xml("app:target", "#east")))));
    for (const auto& [name, x] : {std::pair{"west", 2}, {"east", 25}}) {
      members += xml(
          "cityObjectMember",
          xml("bldg:Building",
              xml("bldg:lod2MultiSurface", gml_surfaces(box_of({{x, 5, 0}, {x + 9, 15, 9}}), name)),
              fmt::format("gml:id='{}-house'", name)));
    }
    const Town town(
        read_one(folder.write("a.gml", xml("CityModel", members,
                                           "xmlns='http://www.opengis.net/citygml/2.0' "
                                           "xmlns:gml='g' xmlns:bldg='b' xmlns:app='a'"))));
    EXPECT_LT(
        colour_distance(colour_of(town.mesh(town.id_of("west-house")).vertices[0].paint), kRed),
        10);
    EXPECT_LT(
        colour_distance(colour_of(town.mesh(town.id_of("east-house")).vertices[0].paint), kBlue),
        10);
  }
}

TEST_F(ImportedTextures, SmoothNormalsAreKeptAndTurnedWithTheirModelButFlatOnesAreNot) {
  const std::string path =
      folder.write("a.obj",
                   "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 20 0 0\nv 29 0 0\nv 20 9 0\n"
                   "vn 0 0 1\nvn 0 3 4\no flat\nf 1//1 2//1 3//1\no round\nf 4//1 5//1 6//2\n");
  const Town town(read_one(path, {.up = UpAxis::kY}));
  EXPECT_EQ(town.scene()[town.id_of("flat")].skin, nullptr);
  const auto [piece, mesh, skin] = town.skin(town.id_of("round"));
  ASSERT_EQ(mesh.vertices.size(), 3);
  for (std::size_t i = 0; i < 3; ++i)
    EXPECT_EQ(skin.vertices[i].normal,
              mesh.vertices[i].position.z > 0 ? glm::i8vec3(0, -102, 76) : glm::i8vec3(0, -127, 0));
}

TEST_F(ImportedTextures, ImageryIsReprojectedAndGroupsTakeItsColours) {
  const std::string map = folder.write("a.geojson", R"({"type": "FeatureCollection", "features": [
      {"type": "Feature", "id": "west", "properties": {"height": 20}, "geometry": {"type": "Polygon", "coordinates":
       [[[5.9950, 46], [5.9954, 46], [5.9954, 46.0003], [5.9950, 46.0003], [5.9950, 46]]]}},
      {"type": "Feature", "id": "east", "properties": {"height": 20}, "geometry": {"type": "Polygon", "coordinates":
       [[[6.0050, 46], [6.0054, 46], [6.0054, 46.0003], [6.0050, 46.0003], [6.0050, 46]]]}}]})");
  const auto plan_under = [&](const char* west, const char* east) {
    return read_one(map, {.imagery = {write_image(folder, "a.tif", halves(kRed, kBlue),
                                                  {"-a_srs", "EPSG:4326", "-a_ullr", west, "46.01",
                                                   east, "45.99", "-outsize", "1600", "1600"})}});
  };
  EXPECT_ERROR(plan_under("7", "7.1"), "km from the city");
  const Town half(plan_under("6", "6.02"));
  EXPECT_EQ(half.scene()[half.id_of("west")].skin, nullptr);
  EXPECT_NE(half.scene()[half.id_of("east")].skin, nullptr);

  CityFile file(write_city(plan_under("5.99", "6.01"), folder / "a.city"));
  const Scene scene = file.load_scene();
  std::set<std::pair<bool, bool>> checked;
  for (std::size_t i = 0; i < scene.groups().size(); ++i) {
    const Mesh mesh = scene.groups()[i].node.triangles > 0 ? file.mesh(group_id(i)) : Mesh{};
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const double x = to_metres(mesh.corner(t, 0).position.x + mesh.corner(t, 1).position.x +
                                 mesh.corner(t, 2).position.x) /
                           3 -
                       scene.bounds().centre().x;
      if (mesh.area_vector(t).z < 0.99 * glm::length(mesh.area_vector(t)) || std::abs(x) < 150)
        continue;
      EXPECT_LT(colour_distance(colour_of(mesh.corner(t, 0).paint), x < 0 ? kRed : kBlue), 16);
      EXPECT_TRUE(mesh.corner(t, 0).paint.is_photo());
      checked.emplace(x < 0, scene.groups()[i].square.is_land);
    }
  }
  EXPECT_EQ(checked.size(), 4) << "roofs and land, in the west and in the east";
}

TEST_F(ImportedTextures, InventedOnesAreSeededAndEachBuildingHasItsOwnAtTenCentimetres) {
  CityPlan plan =
      plan_of({block("one", {{0, 0}, {20, 12}}, 15), block("two", {{40, 0}, {60, 12}}, 15)});
  plan.add_model(model_of("surveyed", box_of({{80, 0, 0}, {100, 12, 15}})));
  const Town town(plan, Detail::kTextured);
  std::set<Digest> digests;
  for (const char* name : {"one", "two", "surveyed"}) {
    const ObjectRecord& record = town.record(town.id_of(name));
    ASSERT_EQ(record.textures.size(), 5);
    for (const Side& side : record.object.skin->sides) EXPECT_NEAR(side.texel_m, 0.1, 0.002);
    for (const auto& texture : record.textures) digests.insert(texture->digest);
    const double bits =
        8.0 * static_cast<double>(record.textures[0]->levels.back().size()) / (200 * 150);
    EXPECT_THAT(bits, testing::AllOf(testing::Gt(0.4), testing::Lt(2)));
  }
  EXPECT_EQ(digests.size(), 15);
  EXPECT_EQ(texture_of(Town(plan, Detail::kTextured), "two").digest,
            texture_of(town, "two").digest);
}

}  // namespace
}  // namespace sightline
