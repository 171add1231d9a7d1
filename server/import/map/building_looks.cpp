#include "server/import/map/building_looks.h"

#include "server/import/read/text.h"

namespace sightline {
namespace {

/// The value whose list of words has `word`; otherwise the default one.
template <typename Value>
Value value_named(std::string_view word,
                  std::initializer_list<std::pair<Value, std::string_view>> lists) {
  const std::string plain = ' ' + simplified(word.substr(0, word.find(';'))) + ' ';
  for (const auto& [value, words] : lists) {
    if (words.find(plain) != std::string_view::npos) return value;
  }
  return {};
}

Cladding cladding_named(std::string_view word) {
  using enum Cladding;
  return value_named<Cladding>(
      word, {{kPlaster, " plaster stucco render rendered "},
             {kBrick, " brick bricks clinker clay "},
             {kStone, " stone sandstone limestone granite marble masonry "},
             {kConcrete, " concrete reinforcedconcrete cementblock panel panels "},
             {kGlass, " glass mirror "},
             {kMetal, " metal steel metalplates tin aluminium copper "},
             {kWood, " wood timberframing timber log "}});
}

}  // namespace

Use use_named(std::string_view word) {
  using enum Use;
  return value_named<Use>(
      word, {{kHomes,
              " apartments residential house detached semidetachedhouse terrace dormitory hotel "
              "bungalow "},
             {kOffices, " office offices commercial hospital "},
             {kCivic,
              " civic public government townhall courthouse museum library theatre school "
              "university college palace castle education "},
             {kWorship,
              " cathedral church chapel basilica mosque synagogue temple shrine religious "
              "placeofworship belltower campanile "},
             {kHall, " trainstation station transportation terminal marketplace exhibitioncentre "},
             {kWorks,
              " industrial factory works warehouse manufacture hangar depot sportshall "
              "sportscentre stadium supermarket agricultural "},
             {kParking, " parking "},
             {kShed,
              " garage garages shed hut service barn stable cowshed farmauxiliary boathouse "
              "toilets transformertower outbuilding "}});
}

Look look_of(const Tags& tags) {
  Look look;
  for (const char* key : {"building", "building:part", "amenity", "railway", "aeroway", "man_made",
                          "tower:type", "historic", "leisure"})
    look.inherit({use_named(tags(key))});
  if (tags("tourism") == "museum") look.inherit({Use::kCivic});
  for (const char* key :
       {"building:facade:material", "building:material", "building:cladding", "material"})
    look.inherit({.cladding = cladding_named(tags(key))});
  if (tags.is("building", {"greenhouse", "conservatory"}))
    look.inherit({Use::kOffices, Cladding::kGlass});
  return look;
}

std::optional<Paint> roofing_named(std::string_view material) {
  const auto colour =
      value_named<std::uint32_t>(material, {{0x6fa08c, " copper "},
                                            {0x565c66, " slate tarpaper asphalt "},
                                            {0x8d949b, " metal metalsheet tin zinc steel "},
                                            {0xa5573c, " rooftiles tile tiles "},
                                            {0x6c8795, " glass "},
                                            {0x748f4f, " grass plants "},
                                            {0x9a8558, " thatch wood "},
                                            {0x9b978f, " concrete stone gravel eternit "}});
  return colour != 0 ? std::optional(Paint::hex(colour)) : std::nullopt;
}

}  // namespace sightline
