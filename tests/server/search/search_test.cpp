#include "server/import/read/read_city.h"
#include "server/search/indexing.h"
#include "tests/support/expect.h"
#include "tests/support/slips.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

std::string import_map(const std::filesystem::path& map, const std::string& city) {
  return write_city(read_city(std::array{map}, {}), city);
}

using Cases = std::initializer_list<std::pair<const char*, const char*>>;

void expect_destinations(OpenedCity& city, Cases cases) {
  for (const auto& [typed, name] : cases) EXPECT_EQ(city.destination_of(typed), name) << typed;
}

TEST(Search, FindsAddressesAsEachLanguageTypesThem) {
  const TempFolder folder;
  OpenedCity city(import_map(source_path("tests/fixtures/names.osm"), folder / "a.city"));
  expect_destinations(city, {{"ケヤキ通り12", "ケヤキ通り 12"},
                             {"ｹﾔｷ通り１２", "ケヤキ通り 12"},
                             {"中山路12号", "中山路 12"},
                             {"上海市中山路12号301室", "中山路 12"},
                             {"山中路12号", "?中山路 12"},
                             {"세종대로12", "세종대로 12"},
                             {"若葉三丁目8-5", "若葉三丁目 8-5"},
                             {"東京都新宿区若葉3丁目8番5号", "若葉三丁目 8-5"},
                             {"若葉3-8-5", "若葉三丁目 8-5"},
                             {"شارع الأمير ١٢", "شارع الأمير 12"},
                             {"ул. Королёва, д. 12", "улица Королёва 12"},
                             {"королева 12 кв 5", "улица Королёва 12"},
                             {"Muensterplatz", "Münsterplatz"},
                             {"munster platz 12", "Münsterplatz 12"},
                             {"Nürnbergerstraße", "Nürnberger Straße"},
                             {"Nuernberger Str. 12", "Nürnberger Straße 12"},
                             {"Goethestr. 12", "Goethestraße 12"},
                             {"Goethe Strasse 12 79100 Freiburg", "Goethestraße 12"},
                             {"saint marys road", "Saint Mary’s Road"},
                             {"St Mary's Rd", "Saint Mary’s Road"},
                             {"Flat 4, 12 St Marys Rd", "Saint Mary’s Road 12"},
                             {"4/12 N Main St", "North Main Street 12"},
                             {"12 N Main St Apt 4B", "North Main Street 12"},
                             {"31 rue des lilas", "Rue des Lilas 31"},
                             {"Quay Side 3a", "Quay Side 3 a"},
                             {"3A Quayside", "Quay Side 3 a"},
                             {"9 harbour walk", "Harbour Walk 9"},
                             {"oberdorf 45", "Oberdorf 45"},
                             {"rose cotage", "Rose Cottage"},
                             {"istiklal cad. no: 12", "İstiklal Caddesi 12"},
                             {"isiklar sk 12", "Işıklar Sokağı 12"},
                             {"soendergade 12", "Søndergade 12"},
                             {"ερμου 12", "Οδός Ερμού 12"},
                             {"duong le loi 12", "Đường Lê Lợi 12"}});
}

/// Two towns, 5 km apart.
class TwoTowns : public testing::Test {
 protected:
  static CityPlan plan() {
    CityPlan plan = plan_of(
        {block("west", {{0, 10}, {10, 20}}, 10), block("east", {{5000, 10}, {5010, 20}}, 10)});
    const auto add = [&](const char* kind, const char* name, double x) {
      plan.add_landmark(kind, {name},
                        kind == Landmark::kStreet ? Ring{{x, 0}, {x + 50, 0}} : Ring{{x, 5}});
    };
    for (const auto& [name, x] : {std::pair{"Boulevard Georges-Favon", 0},
                                  {"Rue Faller", 200},
                                  {"Rue Haller", 2500},
                                  {"Route du Mont-Blanc", 400},
                                  {"Quai du Mont-Blanc", 600},
                                  {"Rue de la Gare", 800},
                                  {"Rue de la Gare", 5000}})
      add(Landmark::kStreet, name, x);
    for (const auto& [name, x] : {std::pair{"Boulevard Georges-Favon 8, 1204 Genève", 0},
                                  {"Rue Faller 8, 1202 Genève", 200},
                                  {"Rue Faller 36-38, 1202 Genève", 300},
                                  {"Avenue d'Aïre 93, 1203 Genève", 3000},
                                  {"Avenue d'Aïre 93d, 1203 Genève", 3100},
                                  {"Rue de la Gare 1, 1201 Genève", 800},
                                  {"Rue de la Gare 1, 1290 Versoix", 5000},
                                  {"Rue de la Gare 2, 1290 Versoix", 4500}})
      add(Landmark::kAddress, name, x);
    for (const auto& [name, x] : {std::pair{"Rue Faller", 1000},
                                  {"Hôtel Bristol", 1200},
                                  {"Hôtel Beau-Rivage Palace", 1400},
                                  {"Coop", 1600},
                                  {"Coop", 4900},
                                  {"Café Bari", 1800},
                                  {"Café Pari", 2000}})
      add(Landmark::kPlace, name, x);
    return plan;
  }

  TempFolder folder;
  OpenedCity city{write_city(plan(), folder / "a.city")};
};

TEST_F(TwoTowns, AClearMatchIsGoneTo) {
  for (const char* typed :
       {"8, bd georges favon", "blvd georges-favon 8", "boulevard georges favno 8",
        "bolevard georgesfavon 8", "georges favon 8 1204 geneve",
        "8 bd Georges Favon, CH-1204 Genève, Suisse", "bd georges favon 8 app 12",
        "bd georges favon 8b", "3e étage, 8 bd georges favon", "2nd floor 8 bd georges favon"})
    EXPECT_EQ(city.destination_of(typed), "Boulevard Georges-Favon 8") << typed;
  expect_destinations(city, {{"rte du mt blanc", "Route du Mont-Blanc"},
                             {"rue faller", "Rue Faller"},
                             {"rue faller 38", "Rue Faller 36-38"},
                             {"rue faller geneve", "Rue Faller"},
                             {"av. d'Aïre 93d", "Avenue d'Aïre 93d"},
                             {"hotel bri", "Hôtel Bristol"},
                             {"cafe bari", "Café Bari"}});
  EXPECT_EQ(city.search("rue faller").front(), "street: Rue Faller");
}

TEST_F(TwoTowns, APoorOrAnAmbiguousMatchIsOnlyOffered) {
  expect_destinations(city, {{"rue faller 9", "?Rue Faller"},
                             {"rue faller 9999", "?Rue Faller"},
                             {"avenue faller 8", "?Rue Faller 8"},
                             {"rue faller nouvelle", "?Rue Faller"},
                             {"hotel b", "?Hôtel Bristol"},
                             {"cafe mari", "?Café Bari"},
                             {"coop", "?Coop"},
                             {"rue de la gare 1", "?Rue de la Gare 1"},
                             {"rue faller 8 versoix", "?Rue Faller 8"},
                             {"rue faller 38b", "?Rue Faller 36-38"},
                             {"rue haller 8", "?Rue Faller 8"},
                             {"hotel stol", "?Hôtel Bristol"},
                             {"xylophone", ""},
                             {"8", ""}});
  EXPECT_THAT(
      city.search("mont blanc"),
      testing::UnorderedElementsAre("street: Route du Mont-Blanc", "street: Quai du Mont-Blanc"));
}

TEST_F(TwoTowns, ATownOrAPostcodeChoosesAmongNamesakes) {
  for (const auto& [typed, x] : {std::pair{"rue de la gare 1 versoix", 5000},
                                 {"rue de la gare 1, Genève", 800},
                                 {"1 rue de la gare 1290", 5000},
                                 {"versoix rue de la gare", 5025},
                                 {"coop versoix", 4900}}) {
    const Directory::Reply reply = city.reply_to({.topic = Topic::kSearch, .text = typed});
    EXPECT_TRUE(reply.is_clear) << typed;
    EXPECT_NEAR(reply.places.at(0).point.x, x, 25) << typed;
  }
  EXPECT_EQ(city.ask({.topic = Topic::kSearch, .text = "rue de la gare 1"}).at(1).address,
            "1290 Versoix");
}

TEST_F(TwoTowns, AFileWhoseIndexIsAbsentOrOfAnotherSchemeGivesTheSame) {
  EXPECT_TRUE(Gazetteer::is_in(city.file.database()));
  for (const char* change :
       {"UPDATE search_info SET scheme = 0; DELETE FROM search_keys", "DROP TABLE search_info"}) {
    sqlite::Database(folder / "a.city", sqlite::Database::Access::kWrite, "").execute(change);
    EXPECT_EQ(OpenedCity(folder / "a.city").destination_of("8, bd georges favon"),
              "Boulevard Georges-Favon 8");
  }
}

TEST_F(TwoTowns, AnyTextIsAnswered) {
  Random random(1);
  const std::vector<std::string> parts{"rue", "de", "8", "a",    ",",  " ",    "flat",  "中",
                                       "号",  "\"", "*", "\xff", "no", "1204", "faller"};
  std::size_t found = 0;
  for (int i = 0; i < 300; ++i) {
    std::string text;
    for (std::size_t count = random.below(i % 10 == 0 ? 200 : 8); count > 0; --count)
      text += random.pick(parts) + (random.below(3) > 0 ? " " : "");
    found += city.search(text).size();
  }
  EXPECT_GT(found, 0);
}

TEST(Search, AHouseTakesItsStreetFromARelationThatHasNoName) {
  const TempFolder folder;
  std::string map = read_file(source_path("tests/fixtures/names.osm"));
  const std::string name = R"(<tag k="name" v="Rue des Lilas"/></relation>)";
  map.replace(map.find(name), name.size(), "</relation>");
  OpenedCity city(import_map(folder.write("a.osm", map), folder / "a.city"));
  EXPECT_EQ(city.destination_of("31 rue des lilas"), "Rue des Lilas 31");
}

TEST(Search, RealNamesWithASlipAreFoundAndNoneLeadsElsewhere) {
  for (const char* name : {"geneva.osm.pbf", "helsinki.osm.pbf"}) {
    SKIP_WITHOUT_DATA(name);
    const TempFolder folder;
    OpenedCity city(import_map(data_path(name), folder / "a.city"));
    const SlipResults results = search_with_slips(city, 200, 1);
    EXPECT_GE(results.right_first, 190) << testing::PrintToString(results.not_first);
    EXPECT_GE(results.gone_straight, 150);
    EXPECT_THAT(results.gone_elsewhere, IsEmpty());
  }
}

TEST(PostalAddress, IsParsedAsPeopleWriteIt) {
  for (const auto& [text, parts] :
       Cases{{"Rue du 31-Décembre 5, 1207 Genève", "Rue du 31-Décembre|5|1207 Genève"},
             {"Route 66 12", "Route 66|12|"},
             {"Annankatu 12 A 5", "Annankatu|12 A 5|"},
             {"12, rue Haute, Lyon", "rue Haute|12|Lyon"},
             {"Rue Haute 1, 3", "Rue Haute|1, 3|"},
             {"5th Avenue", "5th Avenue||"},
             {"", "||"}}) {
    const auto [street, number, locality] = PostalAddress::parse(text);
    EXPECT_EQ(fmt::format("{}|{}|{}", street, number, locality), parts);
  }
}

}  // namespace
}  // namespace sightline
