#include "server/search/vocabulary.h"

#include <unicode/locid.h>

#include <unordered_map>
#include <unordered_set>

#include "common/parse_number.h"

namespace sightline {
namespace {

/// In each group, every word before the colon may stand for every word after it. A plain beginning
/// of a word finds it even if it is not here, but then counts as only a part of the name.
constexpr std::string_view kAbbreviations =
    // English
    "st str:street;rd:road;av ave avn:avenue;bd bld blv blvd boul bvd:boulevard;ln:lane;dr:drive;"
    "ct:court;pl:place;sq:square;ter terr tce:terrace;cres:crescent;cl:close;hwy:highway;"
    "pkwy:parkway;gdns:gardens;pk:park;mt:mount mont;ft:fort;stn sta:station;ctr:centre center;"
    "n:north nord;s:south sud;e:east est;w:west;ne:northeast;nw:northwest;se:southeast;"
    "sw:southwest;univ:university universite;center:centre;"
    // Saints and titles
    "st ste:saint sainte;st:sankt sint;saint:sainte sankt;sts:saints;s:san santa santo sao;"
    "sta:santa;sto:santo;dr:doctor docteur doktor;prof:professor professeur;gen gal:general;"
    // French
    "r:rue rua;rte rt:route;ch che chem:chemin;imp:impasse;all:allee;q qu:quai;prom:promenade;"
    "pass psg:passage;fg fbg:faubourg;pt:pont petit;gd:grand;gde:grande;crs:cours;rle:ruelle;"
    "esp espl:esplanade;sent:sentier;car carr:carrefour;"
    // German, Dutch and the Nordic languages
    "str:strasse straat strada;pl:platz plein plass plads plaza plac;g:gasse gatan gata gade gate;"
    "hbf:hauptbahnhof;bhf bf:bahnhof;ln:laan;v:vagen vej vei;k:katu;"
    // The south and the east of Europe
    "c cl:calle carrer;av avd avda:avenida;pza:plaza piazza;pzza:piazza;v:via;vle:viale;cso:corso;"
    "ctra:carretera;pca:praca;tv trav:travessa;ul:ulica ulice;al:aleja aleje;nam:namesti;"
    "cd cad:caddesi;sk sok:sokak sokağı;blv:bulvarı;"
    "ул:улица;вул:вулиця;пр просп пркт:проспект;пер:переулок;пл:площадь;наб:набережная;"
    "бул бр:бульвар;ш:шоссе;λεωφ:λεωφόρος;πλ:πλατεία";

std::unordered_set<Word> set_of(std::string_view text) {
  const Words words = folded(text);
  return {words.begin(), words.end()};
}

}  // namespace

std::span<const Word> expansions_of(const Word& word) {
  static const auto table = [] {
    std::unordered_map<Word, Words> made;
    for (const std::string_view group : split(kAbbreviations, ';')) {
      const Words full = folded(group.substr(group.find(':')));
      for (const Word& brief : folded(group.substr(0, group.find(':'))))
        made[brief].insert(made[brief].end(), full.begin(), full.end());
    }
    return made;
  }();
  const auto found = table.find(word);
  return found != table.end() ? found->second : std::span<const Word>();
}

bool is_often_abbreviated(const Word& word) {
  static const auto words = set_of(kAbbreviations);
  return words.contains(word);
}

bool is_minor(const Word& word) {
  static const auto words = set_of(
      "the of and s de du des d la le les l et au aux der die das am an im und van het el los las "
      "del y di da do dos della dei 丁目");
  return words.contains(word);
}

bool marks_a_number(const Word& word) {
  static const auto words = set_of("no nr n num nro д дом رقم 号號番地번지");
  return words.contains(word);
}

bool extends_a_number(const Word& word) {
  static const auto words = set_of("bis ter quater");
  return words.contains(word) || (word.size() == 1 && !is_number(word) && !is_unspaced(word[0]));
}

bool marks_a_flat(const Word& word) {
  static const auto words = set_of(
      "flat apt apartment unit suite ste floor fl room app appt appartement apto etage whg wohnung "
      "top stiege as bst lgh piso int interno m lok daire кв квартира офис شقة 室階楼호층");
  return words.contains(word);
}

bool is_country(const std::string& key) {
  static const auto names = [] {
    std::unordered_set<std::string> made{"uk", "usa"};
    std::int32_t count = 0;
    const icu::Locale* locales = icu::Locale::getAvailableLocales(count);
    for (const icu::Locale& locale : std::span(locales, count)) {
      for (const icu::Locale* language : {&locale, &icu::Locale::getEnglish()}) {
        icu::UnicodeString name;
        std::string text;
        made.insert(key_of(folded(locale.getDisplayCountry(*language, name).toUTF8String(text))));
      }
      made.insert(key_of(folded(locale.getCountry())));
    }
    return made;
  }();
  return names.contains(key);
}

}  // namespace sightline
