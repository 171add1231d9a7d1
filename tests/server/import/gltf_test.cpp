#include "tests/server/import/gltf.h"

#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>

#include "server/import/read/projection.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

class GltfTest : public testing::Test {
 protected:
  CityPlan read(const Gltf& gltf) const { return read_one(folder.write("a.glb", gltf.glb())); }

  TempFolder folder;
};

TEST_F(GltfTest, ReadsDraco) {
  Gltf gltf;
  draco::TriangleSoupMeshBuilder soup;
  soup.Start(12);
  const int attribute = soup.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32);
  for (std::size_t face = 0; face < 12; ++face) {
    const float* corners = &gltf.positions[9 * face];
    soup.SetAttributeValuesForFace(attribute, draco::FaceIndex(static_cast<std::uint32_t>(face)),
                                   corners, corners + 3, corners + 6);
  }
  draco::Encoder encoder;
  encoder.SetAttributeQuantization(draco::GeometryAttribute::POSITION, 16);
  draco::EncoderBuffer packed;
  ASSERT_TRUE(encoder.EncodeMeshToBuffer(*soup.Finalize(), &packed).ok());
  gltf.document["accessors"][0].erase("bufferView");
  gltf.document["extensionsRequired"] = {"KHR_draco_mesh_compression"};
  Json& draco = gltf.primitive()["extensions"]["KHR_draco_mesh_compression"];
  draco = {{"bufferView", gltf.add_view({packed.data(), packed.size()})},
           {"attributes", {{"POSITION", 0}}}};
  EXPECT_NEAR(volume_of(read(gltf).models.at(0).mesh), 36, 0.05);
  draco["bufferView"] = gltf.add_view({packed.data(), packed.size() / 2});
  EXPECT_ERROR(read(gltf), "Draco mesh does not decode");
}

TEST_F(GltfTest, ReadsStripsFansAndSparseAccessors) {
  Gltf gltf;
  const std::size_t square = gltf.add_floats({0, 0, 0, 4, 0, 0, 0, 4, 0, 4, 4, 0}, 3);
  gltf.primitive() = {{"attributes", {{"POSITION", square}}}, {"mode", 5}};
  EXPECT_EQ(area_of(read(gltf).models.at(0).mesh), 16);
  gltf.primitive()["mode"] = 6;
  gltf.document["accessors"][square]["sparse"] = {
      {"count", 1},
      {"indices", {{"bufferView", gltf.add_view(words({3}))}, {"componentType", 5125}}},
      {"values", {{"bufferView", gltf.add_view(bytes_of<float>({-8, 0, 0}))}}}};
  EXPECT_EQ(area_of(read(gltf).models.at(0).mesh), 8 + 16);
}

TEST_F(GltfTest, OnlyTheAlphaModeMakesASurfaceClear) {
  const auto material_of = [&](const char* mode, double alpha, bool is_textured) {
    Gltf gltf;
    gltf.primitive()["material"] = 0;
    Json& material = gltf.document["materials"][0] = {
        {"alphaMode", mode}, {"pbrMetallicRoughness", {{"baseColorFactor", {1, 1, 1, alpha}}}}};
    if (is_textured) material["pbrMetallicRoughness"]["baseColorTexture"] = {{"index", 0}};
    return read(gltf).models.at(0).mesh.vertices[0].paint.material;
  };
  EXPECT_EQ(material_of("OPAQUE", 0.2, true), Material::kSheet);
  EXPECT_EQ(material_of("BLEND", 1, false), Material::kSheet);
  EXPECT_EQ(material_of("BLEND", 0.7, false), Material::kClearSheet);
  EXPECT_EQ(material_of("MASK", 0.7, false), Material::kSheet);
  EXPECT_EQ(material_of("MASK", 1, true), Material::kClearSheet);
  EXPECT_ERROR(material_of("MASK", 0.2, false), "no triangles");
}

TEST_F(GltfTest, CesiumRtcPutsItOnTheEarth) {
  Gltf gltf;
  gltf.document["extensions"]["CESIUM_RTC"]["center"] = {4'315'279, 606'473, 4'641'765};
  EXPECT_THAT(read(gltf).info.crs,
              testing::ContainsRegex("lon_0=(8.0000|7.9999).*lat_0=(47.000|46.999)"));
}

TEST_F(GltfTest, FindsItsBufferByAnEncodedNameAndNeverOnANetwork) {
  Gltf gltf;
  folder.write("my böxes.bin", gltf.buffer);
  const auto with_uri = [&](const char* uri) {
    gltf.document["buffers"][0]["uri"] = uri;
    return read_one(folder.write("a.gltf", gltf.document.dump()));
  };
  EXPECT_EQ(with_uri("my%20b%C3%B6xes.bin").models.size(), 1);
  EXPECT_ERROR(with_uri("absent.bin"), "absent.bin: cannot read");
  EXPECT_ERROR(with_uri("http://127.0.0.1:9/a.bin"), "nothing is fetched");
}

TEST_F(GltfTest, RefusesWhatItCannotReadByName) {
  Gltf gltf;
  gltf.document["extensionsRequired"] = {"KHR_materials_unlit", "VENDOR_folded_mesh"};
  EXPECT_ERROR(read(gltf), "needs the glTF extension VENDOR_folded_mesh");
  gltf.document.erase("extensionsRequired");
  gltf.primitive()["indices"] = gltf.add_floats({0, 1, 99}, 1);
  EXPECT_ERROR(read(gltf), "an index names no vertex");
  gltf.document["accessors"][0]["byteOffset"] = 4000;
  EXPECT_ERROR(read(gltf), "cut short");
}

TEST_F(GltfTest, FeaturesBecomeObjectsWithTheirNames) {
  Gltf gltf(2);
  gltf.primitive()["attributes"]["_FEATURE_ID_0"] = gltf.feature_ids;
  gltf.primitive()["extensions"]["EXT_mesh_features"]["featureIds"][0] = {{"attribute", 0},
                                                                          {"propertyTable", 0}};
  Json metadata =
      Json::parse(R"({"schema": {"classes": {"house": {"properties": {"name": {"type": "STRING"},
      "year": {"type": "SCALAR", "componentType": "UINT32"}}}}}, "propertyTables": [{"class": "house", "count": 2}]})");
  metadata["propertyTables"][0]["properties"] = {
      {"name",
       {{"values", gltf.add_view("millinn")}, {"stringOffsets", gltf.add_view(words({0, 4, 7}))}}},
      {"year", {{"values", gltf.add_view(words({1850, 1902}))}}}};
  gltf.document["extensions"]["EXT_structural_metadata"] = metadata;
  const CityPlan plan = read(gltf);
  ASSERT_EQ(plan.models.size(), 2);
  EXPECT_EQ(plan.models[0].name, "mill");
  EXPECT_EQ(plan.models[1].attributes, R"({"name":"inn","year":1902})");
  EXPECT_EQ(plan.models[1].mesh.bounds().min.x, 10);
}

TEST_F(GltfTest, AnyDamageToAFileGivesAModelOrAnError) {
  Random random(1);
  std::map<bool, int> outcomes;
  for (const char* name : {"meshopt.glb", "gltfpack_default.glb", "instanced.gltf"}) {
    const std::string whole = read_file(source_path("tests/fixtures/models/") + name);
    for (int i = 0; i < 150; ++i) {
      std::string bytes = whole;
      bytes[random.below(bytes.size())] =
          random.chance(0.5) ? random.pick("0123456789-") : static_cast<char>(random.next());
      ++outcomes[error_of([&] {
                   read_one(folder.write("a.glb", bytes), {.finds_occluders = false});
                 }).starts_with('(')];
    }
  }
  EXPECT_GT(outcomes[true], 20);
  EXPECT_GT(outcomes[false], 20);
}

}  // namespace
}  // namespace sightline
