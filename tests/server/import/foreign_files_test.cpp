// Other people's fields, units, encodings and containers.
#include <zlib.h>

#include "tests/server/import/sketch_map.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// `head`, and then `body` so many times.
std::string write_gzip(const std::string& path, const std::string& head,
                       const std::string& body = "", int times = 0) {
  gzFile file = gzopen(path.c_str(), "wb4");
  gzwrite(file, head.data(), static_cast<unsigned>(head.size()));
  for (int i = 0; i < times; ++i) gzwrite(file, body.data(), static_cast<unsigned>(body.size()));
  gzclose(file);
  return path;
}

std::string footprint(const std::string& properties) {
  return R"({"type": "Feature", "properties": {)" + properties +
         R"(}, "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [20, 0], [20, 10], [0, 10], [0, 0]]]}})";
}

TEST(Fields, TagsCountHoweverAnExporterPacksThem) {
  const TempFolder folder;
  for (
      const char* properties :
      {R"("building": "house", "building:levels": "2", "roof:shape": "gabled", "roof:height": "2")",
       R"("tags": {"building": "house", "building:levels": "2", "roof:shape": "gabled", "roof:height": 2})",
       R"("building": "house", "other_tags": "\"building:levels\"=>\"2\",\"roof:shape\"=>\"gabled\",\"roof:height\"=>\"2\"")",
       R"("num_floors": 2, "roof_shape": "gabled", "roof_height": 2)",
       R"("HEIGHT_CM": 800, "ROOF_SHAPE": "gabled", "ROOF_HEIGH": 2)"}) {
    const CityPlan plan = read_one(folder.write("a.geojson", footprint(properties)), {"local"});
    EXPECT_EQ(plan.buildings.at(0).top, 6) << properties;
    EXPECT_EQ(plan.buildings.at(0).roof.rise, 2) << properties;
  }
  EXPECT_ERROR(
      read_one(folder.write("a.geojson", footprint(R"("@id": "way/1", "leisure": "park")")),
               {"local"}),
      "no usable building");
}

TEST(Fields, JapaneseAndWesternNamesBothSurvive) {
  const TempFolder folder;
  for (const auto& [bytes, name] :
       {std::pair{"\x93\x8c\x8b\x9e\x95\x5c", "東京表"}, {"l\x92\xe9glise", "l’église"}}) {
    const std::string text = footprint(std::string(R"("id": ")") + bytes + '"');
    EXPECT_EQ(read_one(folder.write("a.geojson", text), {"local"}).buildings.at(0).name, name);
  }
  EXPECT_ERROR(read_one(folder.write("big5.geojson", footprint("\"id\": \"\xa6\xa8\xa5\x5c\""))),
               "encoding");
}

TEST(Footprints, ASolidKeepsItsHeightsAndASlopingFootprintIsStillOne) {
  const TempFolder folder;
  const CityPlan plan = read_one(folder.write("a.csv", R"csv(id,height,wkt
tent,,"POLYHEDRALSURFACE Z (((0 0 5,9 0 5,9 0 12,0 0 12,0 0 5)),((0 0 12,9 0 12,9 9 5,0 9 5,0 0 12)))"
slope,7,"POLYGON Z ((20 0 1,29 0 2,29 9 4,20 0 1))"
)csv"),
                                 {"local"});
  EXPECT_EQ(plan.models.at(0).mesh.bounds().max.z, 12);
  EXPECT_EQ(plan.buildings.at(0).top, 7);
}

TEST(Footprints, MayHaveExactlyAsManyCornersAsTheLimit) {
  for (const std::size_t count : {kMaxFootprintCorners, kMaxFootprintCorners + 1}) {
    Building round{"round", {{{}}}, 0, 9};
    Ring& ring = round.footprints[0][0];
    for (std::size_t i = 0; i < count; ++i)
      ring.push_back(500.0 *
                     direction_at(6.28 * static_cast<double>(i) / static_cast<double>(count)));
    ring.push_back(ring.front());
    EXPECT_EQ(CityPlan().repair(round), count == kMaxFootprintCorners);
  }
}

TEST(Rasters, MaskAnyVoidMarkBeforeResampling) {
  for (const double mark : {-32768.0, -32767.0, -9999.0, -999.0, 0.0, 32767.0, 65535.0, -3.4e38}) {
    const CityPlan plan = SketchMap().house("house", {0, 0}).read([&](const Vec2& p) {
      return glm::length(p - 200.0) < 45 ? mark : 400 + p.x / 100;
    });
    const auto [lowest, highest] = plan.info.ground().range_over(plan.info.terrain->extent());
    EXPECT_NEAR(lowest, 394, 1.5) << mark;
    EXPECT_NEAR(highest, 406, 1.5) << mark;
  }
}

TEST(Rasters, HonourTheirUnitOrAskForIt) {
  const TempFolder folder;
  const std::string grid =
      write_gzip(folder / "a.asc.gz", SketchMap::ascii_grid([](const Vec2&) { return 41'000; }));
  ImportOptions options{.crs = "local", .terrain = {grid}};
  EXPECT_ERROR(read_city({}, options), "--height-unit");
  options.metres_per_height_unit = 0.01;
  EXPECT_EQ(read_city({}, options).info.ground_z, 410);

  options.terrain = {folder / "a.tif"};
  run({"gdal_translate",
       "-ot",
       "Byte",
       "-b",
       "1",
       "-b",
       "1",
       "-b",
       "1",
       "-scale_1",
       "0",
       "41000",
       "0",
       "129",
       "-scale_2",
       "0",
       "41000",
       "0",
       "154",
       "-scale_3",
       "0",
       "1",
       "0",
       "0",
       "/vsigzip/" + grid,
       options.terrain[0]})
      .require_success();
  EXPECT_EQ(read_city({}, options).info.ground_z, 410);
  run({"gdal_translate", "-b", "3", "-b", "1", "-b", "2", options.terrain[0], folder / "b.tif"})
      .require_success();
  options.terrain = {folder / "b.tif"};
  EXPECT_ERROR(read_city({}, options), "colour image");
}

TEST(Compression, AnyTextMayBePackedWhateverItsName) {
  const TempFolder folder;
  for (const char* name :
       {"square.osm", "blocks.city.json", "maps/three.geojson", "maps/overpass_timeout.json"}) {
    const std::string path = source_path("tests/fixtures/").append(name);
    const std::string text = read_file(path);
    // In two members, as parallel compressors write.
    const std::string packed = read_file(write_gzip(folder / "a", text.substr(0, 99))) +
                               read_file(write_gzip(folder / "b", text.substr(99)));
    EXPECT_EQ(read_one(folder.write("download", packed)).bounds(), read_one(path).bounds()) << name;
  }
  EXPECT_ERROR(read_one(write_gzip(folder / "a.shp.gz",
                                   read_file(source_path("tests/fixtures/maps/multipatch.shp")))),
               "unpack it");
}

TEST(Compression, WhatExpandsWithoutBoundIsRefused) {
  const TempFolder folder;
  std::string nodes;
  while (nodes.size() < 1'000'000) nodes += "<node id='1' lat='0' lon='0'/>";
  for (const auto& [head, body] :
       {std::pair<std::string, std::string>{"<osm>", nodes},
        {"<osm>", std::string(1'000'000, ' ')},
        {"<osm><node id='1'><tag k='a' v='", std::string(1'000'000, 'a')},
        {R"({"type": "FeatureCollection", "features": [)", std::string(1'000'000, ' ')}}) {
    const auto path = write_gzip(folder / "a.gz", head, body, 150);
    EXPECT_ERROR(read_one(path), "which is the limit");
  }

  std::filesystem::resize_file(folder.write("a.shp", ""), 150'000'000);
  run({"cmake", "-E", "chdir", folder.path(), "cmake", "-E", "tar", "cf", "a.zip", "--format=zip",
       "a.shp"})
      .require_success();
  EXPECT_ERROR(read_one(folder / "a.zip"), "over 100 times its size");
}

TEST(Import, SaysWhatAGoodFileOfAnotherKindIs) {
  const TempFolder folder;
  for (const auto& [text, words] :
       {std::pair{R"({"type": "Topology", "objects": {}, "arcs": []})", "TopoJSON"},
        {R"({"geometryType": "esriGeometryPolygon", "features": []})", "Esri JSON"},
        {R"({"name": "a package"})", "valid JSON"},
        {R"({"type": "FeatureCollection", "features": []})", "no polygons"},
        {"<?xml version='1.0'?><kml></kml>", "KML"},
        {"<osmChange version='0.6'/>", "apply-changes"},
        {"<osm><remark> runtime error: Query timed out </remark></osm>", "incomplete"},
        {"ncols 2\nnrows 2\n", "--terrain"},
        {"PAR1", "Parquet"}}) {
    const auto path = folder.write("download", text);
    EXPECT_ERROR(read_one(path), words);
  }
}

}  // namespace
}  // namespace sightline
