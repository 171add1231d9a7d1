#include "server/import/read/length.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(Length, ReadsWhatMappersType) {
  const std::map<std::string, double> lengths{{"12", 12},
                                              {"12,5", 12.5},
                                              {" 22 m", 22},
                                              {"22M", 22},
                                              {"50 ft", 15.24},
                                              {"100'", 30.48},
                                              {"20'6\"", 6.2484},
                                              {"9;12", 12},
                                              {"9-12", 12},
                                              {"~7", 7},
                                              {"1,200.5 ft", 365.9124},
                                              {"250 cm", 2.5}};
  for (const auto& [text, metres] : lengths)
    EXPECT_NEAR(parse_length(text).value_or(-1), metres, 1e-9) << text;
  for (const char* text : {"", "tall", "-3", "nan", "12 storeys", "1.2.3"})
    EXPECT_FALSE(parse_length(text)) << text;
}

TEST(GeoJson, KeepsLocalMetresAndNotesWhatItCouldNotUse) {
  const TempFolder folder;
  const CityPlan plan =
      read_one(folder.write("a.geojson", R"({"type": "FeatureCollection", "features": [
    {"type": "Feature", "properties": {"id": "deck", "height": 8, "min_height": 5},
     "geometry": {"type": "Polygon", "coordinates": [[[1000, 0], [1000, 5], [1010, 5], [1010, 0], [1000, 0]]]}},
    {"type": "Feature", "properties": {"id": "bow tie", "height": 4},
     "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]]}},
    {"type": "Feature", "properties": {"id": "lamp"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}]})"),
               {"local"});
  const Town town(plan);
  EXPECT_EQ(town.scene()[town.id_of("deck")].bounds, (Box{{1000, 0, 5}, {1010, 5, 8}}));
  EXPECT_NEAR(volume_of(town.mesh(town.id_of("bow tie"))), 32, 1e-6);
  EXPECT_EQ(plan.notes.at("invalid footprints repaired"), 1);
  EXPECT_EQ(plan.notes.at("features skipped: not a polygon, or its coordinates are not numbers"),
            1);
}

TEST(GeoJson, FeaturesKeepTheirPropertiesWhateverTheCaseOfTheirType) {
  const TempFolder folder;
  for (const std::string type : {"FEATURE", "feature"}) {
    const std::string feature =
        R"({"type" : ")" + type + R"(", "properties": {"id": "a", "height": 8},
      "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9], [0, 0]]]}})";
    for (const std::string& text :
         {feature, R"({"type": "FeatureCollection", "features": [)" + feature + "]}"}) {
      const Town town(read_one(folder.write("a.geojson", text), {"local"}));
      EXPECT_EQ(town.scene()[town.id_of("a")].bounds.max.z, 8) << text;
    }
  }
}

TEST(GeoJson, DegreesBecomeTrueMetres) {
  const TempFolder folder;
  const CityPlan plan = read_one(
      folder.write("a.geojson", R"({"type": "Feature", "properties": {"height": 9}, "geometry":
    {"type": "Polygon", "coordinates": [[[25, 60], [25.001, 60], [25.001, 60.001], [25, 60.001], [25, 60]]]}})"));
  // A thousandth of a degree each way at 60° north, on the WGS 84 ellipsoid.
  EXPECT_NEAR(plan.bounds().size().x, 55.80, 0.01);
  EXPECT_NEAR(plan.bounds().size().y, 111.41, 0.01);
}

constexpr const char* kTwoHouses =
    R"({"type": "FeatureCollection", "name": "buildings", "features": [
  {"type": "Feature", "properties": {"id": "a", "Height": 12.5}, "geometry": {"type": "Polygon", "coordinates":
    [[[-73.99, 40.75], [-73.9897, 40.75], [-73.9897, 40.7502], [-73.99, 40.7502], [-73.99, 40.75]]]}},
  {"type": "Feature", "properties": {"id": "b", "FLOORS": 4}, "geometry": {"type": "Polygon", "coordinates":
    [[[-73.98, 40.76], [-73.9797, 40.76], [-73.9797, 40.7602], [-73.98, 40.76]]]}}]})";

TEST(Footprints, EveryFormatAndCoordinateSystemGivesTheSameMetres) {
  const TempFolder folder;
  const std::string original = folder.write("houses.geojson", kTwoHouses);
  const CityPlan expected = read_one(original);
  for (const auto& [name, crs] : {std::pair{"feet.shp", "EPSG:2263"},
                                  {"mercator.gpkg", "EPSG:3857"},
                                  {"utm.fgb", "EPSG:32618"},
                                  {"degrees.geojsonl", "EPSG:4326"},
                                  {"zipped.shp.zip", "EPSG:32618"}}) {
    run({"ogr2ogr", "-t_srs", crs, folder / name, original}).require_success();
    const Town town(read_one(folder / name));
    EXPECT_EQ(town.scene()[town.id_of("a")].bounds.max.z, 12.5) << name;
    EXPECT_EQ(town.scene()[town.id_of("b")].bounds.max.z, 12) << name;
    const Vec3 apart =
        town.scene()[town.id_of("b")].bounds.max - town.scene()[town.id_of("a")].bounds.min;
    EXPECT_NEAR(glm::distance(Vec2(apart), expected.bounds().size()), 0, 0.03) << name;

    const std::string bytes = read_file(folder / name);
    if (std::string_view(name).ends_with("jsonl")) continue;
    EXPECT_THROW(read_one(folder.write(name, bytes.substr(0, bytes.size() - 90))), Error) << name;
  }
}

TEST(Footprints, AsksForWhatItCannotKnow) {
  const TempFolder folder;
  const std::string original = folder.write("houses.geojson", kTwoHouses);
  run({"ogr2ogr", "-t_srs", "EPSG:32618", folder / "bare.shp", original}).require_success();
  std::filesystem::remove(folder / "bare.prj");
  EXPECT_ERROR(read_one(folder / "bare.shp"),
               "no .prj file to give its coordinate system; name it with --crs");
  EXPECT_EQ(read_one(folder / "bare.shp", {"EPSG:32618"}).buildings.size(), 2);
  EXPECT_ERROR(read_one(folder / "bare.dbf"), "name its .shp");

  for (const char* layer : {"parcels", "zones"})
    run({"ogr2ogr", "-append", "-nln", layer, folder / "many.gpkg", original}).require_success();
  EXPECT_ERROR(read_one(folder / "many.gpkg"), "--layer one of: parcels, zones");
  EXPECT_EQ(read_one(folder / "many.gpkg", {.layer = "Zones"}).buildings.size(), 2);
  run({"ogr2ogr", "-append", "-limit", "1", "-nln", "Buildings", folder / "many.gpkg", original})
      .require_success();
  EXPECT_EQ(read_one(folder / "many.gpkg").buildings.size(), 1);

  EXPECT_ERROR(read_one(original, {.height_field = "top"}), "give --height-field one of: id, ");
  EXPECT_DOUBLE_EQ(read_one(original, {.metres_per_height_unit = kFootM}).buildings[0].top, 3.81);
}

TEST(Footprints, ACsvIsReadAsSpreadsheetsSaveIt) {
  const TempFolder folder;
  const std::string wkt = "POLYGON ((0 0, 20 0, 20 10, 0 0))";
  const std::string clean = "id,height,wkt\nGenève,12.5,\"" + wkt + "\"\n";
  std::string utf16 = "\xff\xfe";
  for (const char c : "id\tHEIGHT\tgeom\r\nGen\xe8ve\t12,5\t" + wkt + "\r\n") utf16 += {c, '\0'};
  for (const std::string& text :
       {clean, "\xef\xbb\xbf" + clean, "Buildings, 2024\n\n" + clean + ",,\n", utf16,
        "sep=;\rID;Hauteur;shape\rGen\xe8ve;12,5 m;" + wkt + "\r",
        "Buildings,,\n,Size,Shape\n" + clean,
        "id,height,wkt\nGenève,1.25E+01,\"POLYGON\u00a0" + wkt.substr(8) + "\"",
        "id|height|wkt\nGenève|12.5|" + wkt}) {
    const Town town(read_one(folder.write("a.csv", text), {"local"}));
    EXPECT_EQ(town.scene()[town.id_of("Genève")].bounds, (Box{{0, 0, 0}, {20, 10, 12.5}})) << text;
  }
  EXPECT_ERROR(read_one(folder.write("a.csv", clean)), "--crs");
  EXPECT_ERROR(read_one(folder.write("a.csv", "id,x,y\n1,2,3\n")), "no column of WKT");
}

TEST(Import, JoinsSeveralInputsAndCutsADistrict) {
  const TempFolder folder;
  const std::vector<std::filesystem::path> inputs{
      source_path("tests/fixtures/square.osm"),
      folder.write("a.csv",
                   "wkt\n\"POLYGON ((6.11 46.2, 6.1101 46.2, 6.1101 46.2001, 6.11 46.2))\"\n")};
  const CityPlan both = read_city(inputs, {});
  ASSERT_EQ(both.buildings.size(), 2);
  EXPECT_NEAR(
      both.buildings[1].footprints[0][0][0].x - bounds_of(both.buildings[0].footprints[0][0]).min.x,
      772, 10);
  EXPECT_EQ(read_city(inputs, {.bbox = Rect{{6.105, 46.19}, {6.12, 46.21}}}).buildings.size(), 1);
  EXPECT_ERROR(read_city(inputs, {.bbox = Rect{{7, 46}, {7.1, 46.1}}}), "beyond --bbox");
}

TEST(Import, OneStrayFeatureIsSkippedButAnAbsurdCityIsRefused) {
  const TempFolder folder;
  const auto at = [](const char* x) {
    return fmt::format("\"POLYGON (({0} 0, {0}9 0, {0}9 9, {0} 0))\"\n", x);
  };
  EXPECT_EQ(read_one(folder.write("a.csv", "wkt\n" + at("1") + at("2") + at("3") + at("5000000") +
                                               at("1e30")),
                     {"local"})
                .buildings.size(),
            3);
  EXPECT_ERROR(read_one(folder.write("a.csv", "wkt\n" + at("1") + at("5000000")), {"local"}),
               "km across");
  EXPECT_ERROR(read_one(folder.write("a.csv", "wkt\n" + at("1e30")), {"local"}),
               "no usable coordinates");
  EXPECT_ERROR(read_one(folder.write("a.json", "{\"features\":" + std::string(100'000, '['))),
               "nested");
  EXPECT_ERROR(read_one(folder.write("a.png", "\x89PNG\r\n")), "not in a format");
}

TEST(Import, NamesTheFileAndTheCause) {
  const TempFolder folder;
  const std::string osm = read_file(source_path("tests/fixtures/square.osm"));
  EXPECT_ERROR(read_one(folder / "absent.osm"), "absent.osm: cannot read");
  EXPECT_ERROR(read_one(folder.write("a.osm", "")), "a.osm: is empty");
  EXPECT_ERROR(read_one(folder.write("a.osm", osm.substr(0, osm.size() / 2))), "cut short");
  EXPECT_ERROR(
      read_one(folder.write("a.geojson", R"({"type": "FeatureCollection", "features": [{"ty)")),
      "cut short");
  EXPECT_ERROR(read_one(source_path("scenes/visibility/slit.geojson")), "--crs");
}

}  // namespace
}  // namespace sightline
