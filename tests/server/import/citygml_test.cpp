#include "tests/support/citygml.h"

#include <nlohmann/json.hpp>

#include "server/scene/city_file.h"
#include "tests/server/edit/rig.h"
#include "tests/server/import/faces.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

class CityGml : public testing::Test {
 protected:
  CityPlan read(const std::string& members, const std::string& crs = "",
                const ImportOptions& options = {}) const {
    const std::string envelope =
        crs.empty() ? "" : xml("gml:boundedBy", xml("gml:Envelope", "", "srsName='" + crs + "'"));
    return read_one(folder.write("a.gml", xml("core:CityModel", envelope + members)), options);
  }

  static std::string object(const std::string& type, const std::string& id,
                            const std::string& content) {
    return xml("core:cityObjectMember", xml(type, content, "gml:id='" + id + "'"));
  }

  static std::string block(int lod, const Box& box, const std::string& id) {
    return xml(fmt::format("bldg:lod{}MultiSurface", lod), gml_surfaces(box_of(box), id));
  }

  static const Model& named(const CityPlan& plan, const std::string& name) {
    const auto found = std::ranges::find(plan.models, name, &Model::name);
    if (found == plan.models.end()) throw Error("there is no {}", name);
    return *found;
  }

  static constexpr Box kHouse{{0, 0, 0}, {10, 10, 9}};
  TempFolder folder;
};

TEST_F(CityGml, ChoosesALevelForABuildingWithItsPartsAndInstallations) {
  const std::string chimney =
      xml("bldg:outerBuildingInstallation",
          xml("bldg:BuildingInstallation", block(3, {{1, 1, 9}, {2, 2, 11}}, "c")));
  const std::string room =
      xml("bldg:interiorRoom", xml("bldg:Room", block(4, {{1, 1, 0}, {5, 5, 50}}, "r")));
  const std::string part =
      xml("bldg:buildingPart",
          xml("bldg:BuildingPart", block(2, kHouse, "p") + chimney + room, "gml:id='wing'"));
  const std::string house =
      object("bldg:Building", "house", block(1, {{0, 0, 0}, {10, 10, 30}}, "h") + part);
  const CityPlan finest = read(house);
  ASSERT_EQ(finest.models.size(), 1);
  EXPECT_EQ(named(finest, "wing").mesh.bounds().max.z, 11);
  EXPECT_EQ(named(read(house, "", {.lod = "2"}), "wing").mesh.bounds().max.z, 9);
  const CityPlan blocks = read(house, "", {.lod = "1"});
  ASSERT_EQ(blocks.models.size(), 1);
  EXPECT_EQ(named(blocks, "house").mesh.bounds().max.z, 30);
}

TEST_F(CityGml, AnAnnexDoesNotReplaceItsHouse) {
  const std::string annex =
      xml("bldg:BuildingPart", block(2, {{10, 0, 0}, {14, 4, 3}}, "p"), "gml:id='annex'");
  EXPECT_EQ(read(object("bldg:Building", "house",
                        block(1, kHouse, "h") + xml("bldg:buildingPart", annex)))
                .models.size(),
            2);
}

TEST_F(CityGml, ReadsTheEncodingThatItDeclares) {
  const std::string house = object("bldg:Building", "\x93\x8c\x8b\x9e", block(1, kHouse, "w"));
  EXPECT_EQ(read_one(folder.write("a.gml", "<?xml version='1.0' encoding='Shift_JIS'?>" +
                                               xml("CityModel", house)))
                .models.at(0)
                .name,
            "東京");
}

TEST_F(CityGml, ADistrictKeepsTheGroundUnderIt) {
  const std::string land =
      object("dem:TINRelief", "land",
             xml("dem:tin", gml_surfaces({level(corners_of({{-10, -10}, {500, 500}}), 0)}, "t")));
  const CityPlan plan = read(land + object("bldg:Building", "a", block(1, kHouse, "w")), "",
                             {.bbox = Rect{{0, 0}, {20, 20}}});
  EXPECT_EQ(named(plan, "land").kind, ObjectKind::kGround);
}

TEST_F(CityGml, FollowsLinksBothWaysAndDrawsWhatIsSharedOnce) {
  std::string links;
  for (int i = 0; i < 6; ++i) links += fmt::format("<gml:surfaceMember xlink:href='#w{}'/>", i);
  const std::string solid = xml(
      "bldg:lod2Solid", xml("gml:Solid", xml("gml:exterior", xml("gml:CompositeSurface", links))));
  const std::string walls = xml("bldg:boundedBy", xml("bldg:RoofSurface", block(2, kHouse, "w")));
  const std::string turned =
      xml("gml:OrientableSurface", "<gml:baseSurface xlink:href='#w1'/>", "orientation='-'");
  const std::string loop =
      "<gml:MultiSurface gml:id='self'><gml:surfaceMember xlink:href='#self'/><gml:surfaceMember "
      "xlink:href='#gone'/></gml:MultiSurface>";
  const CityPlan plan =
      read(object("bldg:Building", "before", xml("bldg:lod2MultiSurface", turned + loop)) +
           object("bldg:Building", "house", solid + walls));
  EXPECT_EQ(named(plan, "house").mesh.triangle_count(), 12);
  EXPECT_EQ(named(plan, "house").mesh.vertices[0].paint, Paint::hex(0xa5573c, Material::kSheet));
  EXPECT_LT(normal_of(corners_of(named(plan, "before").mesh, 0)).x, 0);
  EXPECT_EQ(plan.notes.at("links skipped: the geometry that they name is not in the file"), 1);
}

TEST_F(CityGml, PlacesImplicitGeometryReliefAndMaterials) {
  const auto tree = [](const std::string& id, const std::string& shape, double x) {
    return object(
        "veg:SolitaryVegetationObject", id,
        xml("veg:lod2ImplicitRepresentation",
            xml("core:ImplicitGeometry",
                xml("core:transformationMatrix", "1 0 0 0 0 1 0 0 0 0 3 0 0 0 0 1") + shape +
                    xml("core:referencePoint",
                        xml("gml:Point", xml("gml:pos", fmt::format("{} 5 0", x)))))));
  };
  const std::string triangle = xml(
      "gml:Triangle",
      xml("gml:exterior",
          xml("gml:LinearRing", xml("gml:posList", "-90 -90 -2 90 -90 -2 0 180 4 -90 -90 -2"))));
  const std::string relief =
      object("dem:ReliefFeature", "land",
             xml("dem:reliefComponent",
                 xml("dem:TINRelief", xml("dem:tin", xml("gml:TriangulatedSurface",
                                                         xml("gml:trianglePatches", triangle))))));
  const auto material = [](const std::string& content) {
    return xml("app:surfaceDataMember", xml("app:X3DMaterial", content));
  };
  const CityPlan plan = read(
      tree("oak",
           xml("core:relativeGMLGeometry", gml_surfaces(box_of({{0, 0, 0}, {1, 1, 2}}), "shape")),
           20) +
      tree("elm", "<core:relativeGMLGeometry xlink:href='#shape'/>", 30) + relief +
      object("bldg:Building", "house", block(2, kHouse, "w")) +
      xml("app:appearanceMember",
          xml("app:Appearance",
              material(xml("app:diffuseColor", "1 0 0") + xml("app:target", "#w")) +
                  material(xml("app:transparency", "0.5") + xml("app:target", "#w4")))));
  EXPECT_EQ(named(plan, "elm").mesh.bounds(), (Box{{30, 5, 0}, {31, 6, 6}}));
  EXPECT_EQ(named(plan, "oak").kind, ObjectKind::kTree);
  EXPECT_NEAR(plan.info.ground().height_at({0, 45}), 1, 0.01);
  EXPECT_EQ(named(plan, "house").mesh.corner(0, 0).paint, Paint::hex(0xff0000, Material::kSheet));
  EXPECT_EQ(named(plan, "house").mesh.corner(8, 0).paint.material, Material::kClearSheet);
}

TEST_F(CityGml, TakesTheAxesInTheOrderThatFitsTheSystem) {
  const auto place = [&](const Vec3& corner, const Vec3& size, const char* crs,
                         const ImportOptions& options = {}) {
    const CityPlan plan =
        read(object("bldg:Building", "a", block(1, {corner, corner + size}, "w")), crs, options);
    EXPECT_GT(volume_of(plan.models.at(0).mesh), 0);
    return plan.info.crs;
  };
  const Vec3 degrees{1e-4, 1e-4, 9};
  EXPECT_THAT(place({35.68, 139.7, 0}, degrees, "EPSG:6697"), HasSubstr("lat_0=35.68"));
  EXPECT_THAT(place({139.7, 35.68, 0}, degrees, "EPSG:6697"), HasSubstr("lat_0=35.68"));
  EXPECT_THAT(place({47, 8, 0}, degrees, "urn:ogc:def:crs:EPSG::4979"), HasSubstr("lat_0=47"));
  EXPECT_THAT(place({8, 47, 0}, degrees, "urn:ogc:def:crs:EPSG::4979", {.swaps_axes = true}),
              HasSubstr("lat_0=47"));
  EXPECT_THAT(place({32'356'000, 5'645'000, 0}, Vec3(9), "urn:adv:crs:ETRS89_UTM32"),
              HasSubstr("lat_0=50.9"));
  EXPECT_THAT(place({3'513'000, 5'404'000, 0}, Vec3(9), "EPSG:31467"), HasSubstr("lat_0=48.7"));
  EXPECT_THAT(place({5'404'000, 3'513'000, 0}, Vec3(9), "EPSG:31467"), HasSubstr("lat_0=48.7"));
}

TEST_F(CityGml, HeightsAreInTheUnitOfTheVerticalSystem) {
  const std::string house =
      object("bldg:Building", "a", block(1, {{985'000, 195'000, 0}, {985'100, 195'100, 100}}, "w"));
  EXPECT_NEAR(read(house, "EPSG:2263").models.at(0).mesh.bounds().size().z, 30.48, 0.001);
  EXPECT_EQ(read(house, "urn:ogc:def:crs,crs:EPSG::2263,crs:EPSG::5703")
                .models.at(0)
                .mesh.bounds()
                .size()
                .z,
            100);
}

TEST_F(CityGml, KeepsAttributesInTheSceneAndThroughAMove) {
  const std::string attributes =
      xml("gml:name", "Old &amp; new") + xml("bldg:measuredHeight", "9.5", "uom='m'") +
      xml("bldg:function", "0010") +
      xml("gen:intAttribute", xml("gen:value", "7"), "name='flats'") +
      xml("genericAttribute",
          xml("gen:StringAttribute", xml("gen:name", "owner") + xml("gen:value", "city")));
  EditedCity city(read(object("bldg:Building", "a", attributes + block(1, kHouse, "w"))));
  city.apply(moving("a", {5, 0, 0}));
  EXPECT_EQ(nlohmann::json::parse(city.file.attributes(city.scene().all_ids().back())),
            (nlohmann::json{{"name", "Old & new"},
                            {"measuredHeight", 9.5},
                            {"function", "0010"},
                            {"flats", 7},
                            {"owner", "city"}}));
}

TEST_F(CityGml, BadFilesAreRefusedWithTheCause) {
  const std::string house =
      xml("core:CityModel", object("bldg:Building", "a", block(1, kHouse, "w")));
  EXPECT_ERROR(read_one(folder.write("a.gml", house.substr(0, house.size() / 2))), "cut short");
  EXPECT_ERROR(read_one(folder.write("a.gml", "<!DOCTYPE a [<!ENTITY e 'x'>]>" + house)),
               "declares entities");
  std::string deep = "<core:CityModel>";
  for (int i = 0; i < 1000; ++i) deep += "<a>";
  EXPECT_ERROR(read_one(folder.write("a.gml", deep)), "nested more than");
  EXPECT_ERROR(read(""), "no usable building");
}

}  // namespace
}  // namespace sightline
