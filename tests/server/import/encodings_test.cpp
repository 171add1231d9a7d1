// Every reader has the same way from bytes to text.
#include <iconv.h>
#include <nlohmann/json.hpp>

#include "common/text/encoding.h"
#include "tests/server/import/import.h"
#include "tests/support/citygml.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// By the C library, which shares nothing with ICU.
std::string encoded_as(const char* encoding, std::string text) {
  std::string bytes(4 * text.size() + 4, '\0');
  char* in = text.data();
  char* out = bytes.data();
  std::size_t in_left = text.size();
  std::size_t out_left = bytes.size();
  iconv_t converter = iconv_open(encoding, "UTF-8");
  EXPECT_EQ(iconv(converter, &in, &in_left, &out, &out_left), 0) << encoding;
  iconv_close(converter);
  return bytes.substr(0, bytes.size() - out_left);
}

class Encodings : public testing::Test {
 protected:
  /// A house of that name in each kind of text. `gap` comes before it, in what can have comments.
  static std::vector<std::string> houses(const std::string& name, const std::string& gap = "") {
    const std::vector<Path> faces{{{0, 0, 0}, {9, 0, 0}, {9, 0, 9}, {0, 0, 9}},
                                  {{0, 0, 9}, {9, 0, 9}, {9, 9, 9}, {0, 9, 9}}};
    return {
        "<osm><!--" + gap +
            R"(--><node id="1" lat="47" lon="8"/><node id="2" lat="47" lon="8.0002"/>
          <node id="3" lat="47.0002" lon="8"/><way id="9"><nd ref="1"/><nd ref="2"/><nd ref="3"/>
          <nd ref="1"/><tag k="building" v="yes"/><tag k="name" v=")" +
            name + R"("/></way></osm>)",
        xml("CityModel",
            "<!--" + gap + "-->" +
                xml("cityObjectMember",
                    xml("bldg:Building", xml("gml:name", name) + xml("bldg:lod2MultiSurface",
                                                                     gml_surfaces(faces, "f"))))),
        R"({"type": "Feature", "note": ")" + gap + R"(", "properties": {"name": ")" + name +
            R"("}, "geometry": {"type": "Polygon", "coordinates": [[[8, 47], [8.0002, 47], [8, 47.0002], [8, 47]]]}})",
        "name,wkt\n" + name + ",\"POLYGON ((8 47, 8.0002 47, 8 47.0002, 8 47))\"\n"};
  }

  static std::string name_at(const std::string& path) {
    const CityPlan plan = read_one(path, {.crs = path.ends_with(".csv") ? "EPSG:4326" : ""});
    return nlohmann::json::parse(plan.models.empty() ? plan.buildings.at(0).attributes
                                                     : plan.models[0].attributes)["name"];
  }

  std::string name_in(const std::string& bytes) const {
    return name_at(
        folder.write(bytes.find('w') < 30 && bytes.find(',') < 30 ? "a.csv" : "a", bytes));
  }

  TempFolder folder;
};

TEST_F(Encodings, AllThatTheManualListsAreRecognisedByAName) {
  const std::vector<std::pair<const char*, std::vector<std::string>>> cases{
      {"UTF-8", {"Zürich", "東京表"}},
      {"UTF-16", {"Zürich 東京 🏠"}},
      {"UTF-16LE", {"Zürich 東京"}},
      {"UTF-16BE", {"Zürich 東京"}},
      {"CP932", {"東京", "東京表", "渋谷区役所", "新宿ビル ①", "ｺｰﾎﾟ山田 ﾒｿﾞﾝ田中"}},
      {"CP1252",
       {"Zürich", "café", "l’église", "Général", "São João", "Größe", "Ærø", "España Muñoz",
        "“A” – 5 m²", "CONCEIÇÃO", "Þórsgata", "Škoda Žižkov", "Rock’n’Roll Café", "JOSÉ’S Müller",
        "„Zum Roß“"}}};
  for (const auto& [encoding, names] : cases) {
    for (const std::string& name : names) {
      for (const std::string& text : houses(name))
        EXPECT_EQ(name_in(encoded_as(encoding, text)), name) << encoding << ' ' << text;
    }
  }
}

TEST_F(Encodings, OtherScriptsAreRecognisedByAFewLines) {
  for (const auto& [encoding, text] :
       {std::pair{"CP1251",
                  "Красная площадь, Государственный исторический музей, Большой театр, "
                  "Дом на набережной, Московский государственный университет"},
        {"GBK",
         "北京市人民政府 中国国家博物馆 人民大会堂 北京大学图书馆 中国人民银行 上海市第一中学"},
        {"EUC-KR",
         "서울특별시청 국립중앙박물관 대한민국 국회의사당 서울대학교 도서관 한국은행 본관"}})
    EXPECT_EQ(to_utf8(encoded_as(encoding, text)), text);
  const std::string finnish =
      "Töölön kirjasto, Jätkäsaaren koulu, Åbo Akademi, Sörnäisten vankila, Käpylän kirkko, Ærø";
  EXPECT_EQ(to_utf8(encoded_as("CP1252", finnish)), finnish);
}

TEST_F(Encodings, AStrayByteSpoilsOnlyItself) {
  for (const std::string& gap : {std::string("caf\xe9"), "\xe9" + std::string(3 << 20, ' ')}) {
    for (const std::string& text : houses("Zürich", gap)) {
      if (gap.size() > 1000 && !text.starts_with("<osm")) continue;  // Too late to be recognised.
      EXPECT_EQ(name_in(text), "Zürich");
    }
  }
  for (const std::string& text : houses("Zürich caf\xe9"))
    EXPECT_EQ(name_in(text), "Zürich caf\ufffd");
  EXPECT_EQ(to_utf8("\xef\xbb\xbf"
                    "caf\xe9"),
            "caf\ufffd");
  EXPECT_EQ(to_utf8("\x93\x8c\x8b\x9e\x95\x5c \xff"), "東京表 \ufffd");
  EXPECT_THAT(to_utf8("Zürich \xe6\xff\xb1"), testing::StartsWith("Zürich \ufffd"));
}

TEST_F(Encodings, AMarkDecidesAndThenADeclaration) {
  const auto declaring = [](const std::string& encoding, const std::string& text) {
    return "\r\n<?xml version='1.0' encoding='" + encoding + "'?>" + text;
  };
  for (const int format : {0, 1}) {
    const std::string text = houses("Łódź")[format];
    EXPECT_EQ(name_in(declaring("ISO-8859-2", encoded_as("ISO-8859-2", text))), "Łódź");
    EXPECT_EQ(name_in("\xef\xbb\xbf" + declaring("ISO-8859-2", text)), "Łódź");
    EXPECT_EQ(name_in(declaring("utf-16", text)), "Łódź");
    EXPECT_EQ(name_in(declaring("UTF-8", houses("caf\xe9")[format])), "caf\ufffd");
    for (const char* vague : {"ANSI", "US-ASCII"})
      EXPECT_EQ(name_in(declaring(vague, houses("caf\xe9")[format])), "café");
  }
}

TEST_F(Encodings, ACharacterMayBeCutAnywhere) {
  const std::string text = "a東京🏠é";
  for (const char* encoding : {"UTF-8", "UTF-16LE", "GB18030"}) {
    TextDecoder decoder(encoding);
    std::string decoded;
    for (const char byte : encoded_as(encoding, text)) decoded += decoder.decode({&byte, 1}, false);
    EXPECT_EQ(decoded + decoder.decode({}, true), text);
  }
}

TEST_F(Encodings, AShapefileThatDeclaresNoneIsRecognisedToo) {
  for (const auto& [encoding, name] :
       {std::pair{"CP932", "渋谷区役所"}, {"CP1252", "Zürich"}, {"UTF-8", "Zürich"}}) {
    run({"ogr2ogr", folder / "a.shp", folder.write("a.geojson", houses(name)[2]), "-lco",
         std::string("ENCODING=") + encoding})
        .require_success();
    ASSERT_TRUE(std::filesystem::remove(folder / "a.cpg"));
    EXPECT_EQ(name_at(folder / "a.shp"), name);
  }
}

}  // namespace
}  // namespace sightline
