#include "client/routes/track_file.h"

#include "client/routes/recording.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

Track track_in(std::string_view content) {
  const TempFolder folder;
  return read_track(folder.write("route", content));
}

TEST(TrackFile, ReadsGpxAsOtherProgramsWriteIt) {
  const std::string gpx = R"(<?xml version="1.0" encoding="ISO-8859-1"?>
    <g:gpx xmlns:g="http://www.topografix.com/GPX/1/0" creator="Caf)"
                          "\xe9"
                          R"("><g:wpt lat="9" lon="9"/>
      <g:trk><g:trkseg><g:trkpt lon=' +6.5 ' lat="46"><g:ele> 4e2 </g:ele></g:trkpt></g:trkseg>
      <g:trkseg><!-- a pause --><g:trkpt lat="-1" lon="2"><g:ele/></g:trkpt></g:trkseg></g:trk></g:gpx>)";
  std::string wide = "\xff\xfe";
  for (const char c : gpx) wide += {c, '\0'};
  for (const std::string& content : {gpx, "\r\n " + gpx, wide}) {
    const Track track = track_in(content);
    EXPECT_THAT(track.points, ElementsAre(Vec3(6.5, 46, 400), Vec3(2, -1, 0)));
    EXPECT_FALSE(track.keeps_heights || track.may_be_metres);
  }
  EXPECT_EQ(track_in(R"(<gpx><rte><rtept lat="1" lon="2"/><rtept lat="3" lon="4"/></rte></gpx>)")
                .points.back(),
            Vec3(4, 3, 0));
}

TEST(TrackFile, JoinsAllTheLinesOfGeoJson) {
  EXPECT_THAT(track_in("\xef\xbb\xbf"
                       R"({"type":"FeatureCollection","features":[
      {"type":"Feature","geometry":{"type":"Point","coordinates":[9,9]}},{"type":"Feature","geometry":null},
      {"type":"Feature","properties":null,"geometry":{"type":"MultiLineString","coordinates":[[[1,2]],[[3,4,5,6]]]}},
      {"geometry":{"type":"GeometryCollection","geometries":[{"type":"LineString","coordinates":[[7,8]]}]}}]})")
                  .points,
              ElementsAre(Vec3(1, 2, 0), Vec3(3, 4, 5), Vec3(7, 8, 0)));
}

TEST(TrackFile, ALongOneKeepsItsEndsAndItsCorners) {
  Path line;
  for (int i = 0; i < 20'000; ++i) line.emplace_back(10 * i, i % 2 == 0 ? 0.5 : 0, 0);
  for (int i = 0; i < 20; ++i) line.emplace_back(200'000 + 50 * i, i % 2 == 0 ? 100 : -100, 0);
  std::string json;
  for (const Vec3& p : line) json += fmt::format(",[{},{}]", p.x, p.y);
  const Path points =
      track_in(R"({"type":"LineString","coordinates":[)" + json.substr(1) + "]}").points;
  ASSERT_EQ(points.size(), Track::kMaxPoints);
  EXPECT_EQ(points.front(), line.front());
  EXPECT_EQ(Path(points.end() - 20, points.end()), Path(line.end() - 20, line.end()));
}

TEST(TrackFile, SaysWhatIsWrong) {
  std::string deep;
  for (int i = 0; i < 200; ++i) deep += "<a>";
  EXPECT_ERROR(read_track("absent.gpx"), "absent.gpx: cannot read");
  EXPECT_ERROR(read_track("/"), "cannot read");
  EXPECT_ERROR(read_track("/dev/zero"), "over 50 MB");
  EXPECT_ERROR(track_in(" "), "is empty");
  EXPECT_ERROR(track_in("lat,lon"), "give a GPX or GeoJSON file");
  EXPECT_ERROR(track_in("<gpx>\n<trk>"), "at line 2");
  EXPECT_ERROR(track_in("<!DOCTYPE a [<!ENTITY b 'c'>]><gpx/>"), "DOCTYPE");
  EXPECT_ERROR(track_in("<gpx>" + deep), "nested");
  EXPECT_ERROR(track_in("{\"a\":" + std::string(100, '[')), "nested");
  EXPECT_ERROR(track_in(R"({"type":"Point","coordinates":[1,2]})"), "no line");
  EXPECT_ERROR(track_in(R"(<gpx><wpt lat="1" lon="2"/><wpt lat="nan" lon="2"/></gpx>)"), "point 2");
  EXPECT_ERROR(track_in(R"({"type":"LineString","coordinates":[[1,2],3]})"), "point 2");
}

TEST(TrackFile, TakesGarminsBendsAndPassesOverALineOfOnePoint) {
  const std::string route =
      R"(<rte><rtept lat="1" lon="1"><extensions><x:RoutePointExtension><x:rpt lat="2" lon="1"/>)"
      R"(</x:RoutePointExtension></extensions></rtept><rtept lat="2" lon="3"/></rte>)";
  const std::string stray = R"(<trk><trkseg><trkpt lat="9" lon="9"/></trkseg></trk>)";
  const std::string track =
      R"(<trk><trkseg><trkpt lat="5" lon="4"/><trkpt lat="7" lon="6"/></trkseg></trk>)";
  const auto points_in = [](const std::string& lines) {
    return track_in(R"(<gpx xmlns:x="urn:x">)" + lines + "</gpx>").points;
  };
  EXPECT_EQ(points_in(route + stray), (Path{{1, 1, 0}, {1, 2, 0}, {3, 2, 0}}));
  EXPECT_EQ(points_in(route + stray + track), (Path{{4, 5, 0}, {6, 7, 0}}));
  EXPECT_ERROR(track_in("<TrainingCenterDatabase/>"), "is a TCX file");
}

TEST(Recording, KeepsAPointEachMetreAndReadsBack) {
  const TempFolder folder;
  Recording recording;
  for (int i = 0; i <= 42; ++i)
    recording.add({i / 4.0, 7, 1.7}, {}, Recording::Date(std::chrono::milliseconds(1001 * i)));
  for (const auto& [name, scale] :
       {std::pair{"a.GPX", Graticule::kLocalMetresEachDegree}, {"a.geojson", 1.0}}) {
    recording.save(folder / name);
    const Track track = read_track(folder / name);
    EXPECT_EQ(track.points.size(), 12);
    EXPECT_LT(glm::distance(scale * Vec2(track.points.back()), Vec2(10.5, 7)), 0.002);
    EXPECT_TRUE(track.keeps_heights);
    EXPECT_THAT(read_file(folder / name), HasSubstr("1970-01-01T00:00:42.042Z"));
  }
  EXPECT_ERROR(Recording::kind_of("walk.kml"), ".gpx or .geojson");
}

}  // namespace
}  // namespace sightline
