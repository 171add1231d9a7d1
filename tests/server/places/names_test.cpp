#include "common/random.h"
#include "server/import/read/projection.h"
#include "server/places/georeference.h"
#include "server/search/description.h"
#include "server/search/folding.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

using testing::Pair;

TEST(Folding, DropsCaseAccentsAndPunctuation) {
  const auto key = [](std::string_view text) { return key_of(folded(text)); };
  EXPECT_EQ(key("Rue de l'Hôtel-de-Ville 3a"), "rue de l hotel de ville 3 a");
  EXPECT_EQ(key("RUE DE L’HO\u0302TEL\u00a0DE VILLE"), "rue de l hotel de ville");
  EXPECT_EQ(key("Große Straße"), key("GROSSE STRASSE"));
  EXPECT_EQ(key("Łódź Søndergade İstiklal Cœur"), "lodz sondergade istiklal coeur");
  EXPECT_EQ(key("ΟΔΌΣ"), key("οδος"));
  EXPECT_EQ(key("ТВЕРСКАЯ"), "тверская");
  EXPECT_EQ(key("東京駅１２ ٣"), "東 京 駅 12 3");
  EXPECT_EQ(key(" -- "), "");
  EXPECT_EQ(key("a\xff\xfe b"), "a b");
}

TEST(Description, FindsTheNameAndTheAddressInEachFormat) {
  const Description osm = describe(
      R"({"name:en":"Hall","name":"Mairie","addr:street":"Rue A","addr:housenumber":"3"})");
  EXPECT_THAT(osm.names, ElementsAre("Mairie", "Hall"));
  EXPECT_EQ(osm.address.text(), "Rue A 3");
  const Description gml = describe(
      R"({"address":{"xalAddress":{"Thoroughfare":{"ThoroughfareName":"Am Tor","ThoroughfareNumber":8}}},"part":{"name":"x"}})");
  EXPECT_THAT(gml.names, IsEmpty());
  EXPECT_EQ(gml.address.text(), "Am Tor 8");
  EXPECT_EQ(
      describe(R"({"address":{"xalAddress":{"Country":{"Locality":"羽田"}}}})").address.text(),
      "羽田");
  EXPECT_THAT(describe(R"({"name:sv":"Torn","name:etymology":"x"})").names, ElementsAre("Torn"));
  EXPECT_THAT(describe(R"({"names":{"primary":"Tower"}})").names, ElementsAre("Tower"));
  EXPECT_THAT(describe(R"({"NAME":"Silo","use":["a",1.5],"none":null})").attributes,
              ElementsAre(Pair("NAME", "Silo"), Pair("use", "a"), Pair("use", "1.5")));
  for (const std::string& bad : {std::string("{"), std::string(100'000, '[')})
    EXPECT_THAT(describe(bad).attributes, IsEmpty());
}

TEST(Georeference, ReadsLatitudeAndLongitudeAsPeopleWriteThem) {
  for (const char* text : {"46.2,-6.1", " 46.2, -6.1 ", "+46.2 -6.1", "46.2° N, 6.1° W",
                           "46.2N;6.1w", "(46.2, -6.1)", "N46.2 W6.1", "46°12'N 6°5′60″W"})
    EXPECT_LT(glm::distance(parse_lat_lon(text).value_or(Vec2(0)), Vec2(-6.1, 46.2)), 1e-9) << text;
  for (const char* text : {"", "12 14", "46.2", "1.2,3.4,5.6", "12, rue Haute", "St. Anne"})
    EXPECT_EQ(parse_lat_lon(text), std::nullopt) << text;
}

TEST(Georeference, TheGraticuleAgreesWithProjInTheLargestCityAnywhere) {
  Random random(1);
  for (const Vec2 origin : {Vec2{6, 46}, {179.9, -17}, {-70, -55}, {15, 89.5}, {0, 0}}) {
    const std::string crs =
        fmt::format("+proj=tmerc +lon_0={} +lat_0={} +datum=WGS84 +units=m", origin.x, origin.y);
    const Graticule graticule = graticule_of(crs, {3000, -2000}).value();
    for (int i = 0; i < 8; ++i) {
      const Vec2 p{random.between(-1e5, 1e5), random.between(-1e5, 1e5)};
      const Vec2 truth = lon_lat_of(crs, p);
      EXPECT_LT(metres_between(graticule.lon_lat_of(p), truth), 0.01) << crs;
      EXPECT_LT(glm::distance(graticule.point_at(truth).value(), p), 0.01) << crs;
    }
    EXPECT_EQ(graticule.point_at({origin.x, origin.y - 30}), std::nullopt);
  }
  EXPECT_FALSE(graticule_of("local", Vec2(0)));
}

}  // namespace
}  // namespace sightline
