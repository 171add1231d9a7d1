#include "common/codec/texture_codec.h"
#include "server/import/read/read_city.h"
#include "tests/support/expect.h"
#include "tests/support/opened_city.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Village : public testing::Test {
 protected:
  /// So many metres from the middle of the main street.
  Vec3 at(double east, double north) const {
    return {city.directory.graticule()->point_at({6, 46}).value() + Vec2{east, north}, 1.7};
  }

  TempFolder folder;
  OpenedCity city{write_city(
      read_city(std::array<std::filesystem::path, 1>{source_path("tests/fixtures/village.osm")},
                {}),
      folder / "village.city")};
};

TEST_F(Village, FindsStreetsBuildingsAddressesAndPlaces) {
  EXPECT_THAT(city.search("rue de l’EGLISE"), ElementsAre("street: Rue de l'Église"));
  EXPECT_EQ(city.destination_of("12, rue egl"), "Rue de l'Église 12");
  EXPECT_EQ(city.destination_of("12, rue egl, 1204 Genève, Suisse"), "Rue de l'Église 12");
  EXPECT_EQ(city.destination_of("2 rue egl"), "?Rue de l'Église");
  EXPECT_THAT(city.search("hotel"), ElementsAre("building: Hôtel de Ville"));
  EXPECT_THAT(city.search("high street"), ElementsAre("street: Große Straße"));
  EXPECT_EQ(city.destination_of("strasse 7"), "Große Straße 7");
  EXPECT_THAT(city.search("urich"), ElementsAre("place: Café Zürich"));
  EXPECT_THAT(city.search("парк"), ElementsAre("place: Парк Дружбы"));
  EXPECT_THAT(city.search("way/5"), ElementsAre("building: way/5"));
  for (const char* text : {"", " ", "%", "' OR 1=1 --", "way"})
    EXPECT_THAT(city.search(text), IsEmpty()) << text;
}

TEST_F(Village, AVisitorStandsInTheStreetAndFacesWhatWasAskedFor) {
  for (const auto& [text, object] :
       {std::pair{"hotel", "way/3"}, {"cafe", "way/5"}, {"script", "way/4"}}) {
    const Place place = city.ask({.topic = Topic::kSearch, .text = text}).at(0);
    EXPECT_THAT(city.ask({Topic::kStreet, place.eye}), Not(IsEmpty()));
    EXPECT_EQ(
        city.ask({Topic::kPick, place.eye, {}, {direction_at(place.heading), 0}}).at(0).object,
        object);
  }
  EXPECT_LT(glm::distance(city.ask({Topic::kVisit, at(5, 30)}).at(0).eye, at(5, 0)), 0.1);
}

TEST_F(Village, TakesALatitudeAndLongitudeThatAreInTheCity) {
  EXPECT_LT(glm::distance(city.ask({.topic = Topic::kSearch, .text = "46, 6"}).at(0).eye, at(0, 0)),
            0.01);
  const Vec2 indoors = city.ask({.topic = Topic::kSearch, .text = "46.0002,6"}).at(0).eye;
  EXPECT_TRUE(city.scene.is_walkable(indoors, indoors, 0.5));
  EXPECT_ERROR(city.search("6,46"), "km from the city, which is at latitude 46.00");
  EXPECT_ERROR(city.search("91,6"), "no latitude");
}

TEST_F(Village, NamesTheStreetOnlyNearIt) {
  EXPECT_EQ(city.ask({Topic::kStreet, at(140, 25)}).at(0).name, "Rue de l'Église");
  EXPECT_EQ(city.ask({Topic::kStreet, at(-140, 100)}).at(0).name, "Große Straße");
  EXPECT_THAT(city.ask({Topic::kStreet, at(0, 60)}), IsEmpty());
}

TEST_F(Village, AClickMeetsTheFirstThingAlongItsRay) {
  const Place hall = city.ask({Topic::kPick, at(-50, 30), {}, {1, 0, 0}}).at(0);
  EXPECT_EQ(hall.name, "Hôtel de Ville");
  EXPECT_NEAR(hall.point.x, at(-15, 0).x, 0.5);
  EXPECT_THAT(hall.attributes, Contains(testing::Pair("start_date", "1885")));
  EXPECT_EQ(city.ask({Topic::kPick, at(140, 30), {}, {-1, 0, 0}}).at(0).name,
            "<script>alert(1)</script>");
  EXPECT_EQ(city.ask({Topic::kPick, at(0, 0), {}, {0, 0, -1}}).at(0).kind, "ground");
  for (const Vec3 direction : {Vec3{0, 0, 1}, Vec3(0)})
    EXPECT_THAT(city.ask({Topic::kPick, at(0, 0), {}, direction}), IsEmpty());
}

TEST_F(Village, TheMapIsNorthUp) {
  const auto map = city.reply_to({Topic::kMap}).map;
  const Image image = decode_texture(std::string(kBlankTexture) + map->webp);
  const auto greenness_at = [&](const Vec3& p) {
    const Vec2 share = (p - map->area.min) / map->area.size();
    const glm::ivec2 pixel = Vec2{share.x, 1 - share.y} * Vec2(image.size);
    return image.at(pixel.x, pixel.y).g - image.at(pixel.x, pixel.y).r;
  };
  for (const Vec3& mirrored : {at(-70, 80), at(70, 30), at(70, 120)})
    EXPECT_GT(greenness_at(at(70, 80)), greenness_at(mirrored) + 10);
}

TEST_F(Village, ABuildingHasItsOwnAddressOrThatOfItsDoor) {
  EXPECT_EQ(city.ask({Topic::kPick, at(-50, 30), {}, {1, 0, 0}}).at(0).address,
            "Rue de l'Église 12");
  const Place door = city.ask({.topic = Topic::kSearch, .text = "grosse strasse 7"}).at(0);
  EXPECT_EQ(city.ask({Topic::kPick, door.eye, {}, door.point - door.eye}).at(0).address,
            "Große Straße 7");
}

TEST_F(Village, APartOfTheMapIsFinerAndNamesItsStreets) {
  const Rect part{at(-60, -5), at(60, 55)};
  const auto [labels, is_clear, map] =
      city.reply_to({.topic = Topic::kMap, .area = part, .pixel_m = 0.15});
  ASSERT_TRUE(map);
  EXPECT_EQ(plan(map->area), part);
  EXPECT_EQ(decode_texture(std::string(kBlankTexture) + map->webp).size, glm::ivec2(800, 400));
  ASSERT_EQ(labels.size(), 1);
  EXPECT_EQ(labels[0].name, "Rue de l'Église");
  EXPECT_NEAR(labels[0].point.y, at(0, 0).y, 0.1);
  EXPECT_NEAR(labels[0].heading, 0, 0.01);
  EXPECT_FALSE(city.reply_to({.topic = Topic::kMap, .area = part, .pixel_m = 5}).map);
}

TEST(Directory, AnswersForAFileOfAnyVersion) {
  for (int version = 1; version <= static_cast<int>(kCityFormatVersion); ++version) {
    OpenedCity city(source_path(fmt::format("tests/fixtures/version-{}.city", version)));
    const auto id = static_cast<ObjectId>(
        std::ranges::find_if(city.scene.objects(),
                             [](const Object& object) {
                               return object.kind == ObjectKind::kBuilding && !object.is_removed;
                             }) -
        city.scene.objects().begin());
    EXPECT_THAT(city.search(city.file.name(id)), Not(IsEmpty())) << version;
    const Vec3 above = city.scene[id].bounds.centre() + Vec3{0, 0, 500};
    EXPECT_THAT(city.ask({Topic::kPick, above, {}, {0, 0, -1}}), Not(IsEmpty()));
    EXPECT_THAT(city.ask({Topic::kVisit, above}), Not(IsEmpty()));
    EXPECT_GT(city.reply_to({Topic::kMap}).map->webp.size(), 1000);
  }
}

TEST(Directory, AGeneratedCityHasStreetNamesButNoLatitudes) {
  const TempFolder folder;
  OpenedCity city(write_city(small_city(), folder / "town.city"));
  const Place street = city.ask({.topic = Topic::kSearch, .text = "market street"}).at(0);
  EXPECT_EQ(city.ask({Topic::kStreet, street.eye}).at(0).name, "Market Street");
  EXPECT_ERROR(city.search("46.2,6.1"), "no place on Earth");
}

}  // namespace
}  // namespace sightline
