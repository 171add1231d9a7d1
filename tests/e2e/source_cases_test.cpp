// Sources that come together, and corners of their formats. The expected.json of
// tests/fixtures/sources and tests/fixtures/formats says what is right.
#include <nlohmann/json.hpp>

#include <regex>

#include "common/codec/piece_codec.h"
#include "common/codec/texture_codec.h"
#include "server/import/read/projection.h"
#include "server/scene/city_file.h"
#include "tests/support/expect.h"
#include "tests/support/images.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// A city that a case has made.
class ImportedCase {
 public:
  ImportedCase(const std::string& path, const Outcome& import)
      : path_(path), said_(import.out + import.err), file_(path), scene_(file_.load_scene()) {
    for (const ObjectId id : scene_.all_ids()) {
      if (scene_[id].kind != ObjectKind::kBuilding) continue;
      buildings_.push_back(id);
      all_.add(scene_[id].bounds);
    }
  }

  /// Fails for a key that it does not know.
  void check(const std::string& key, const Json& value) {
    SCOPED_TRACE(key);
    if (const Json measured = measure(key); !measured.is_null()) {
      const double slack = key.ends_with("lat_lon") ? 2e-5
                           : key == "slope"         ? 0.002
                           : key == "size_m"        ? 0.6
                           : key.ends_with("rgb")   ? 12
                                                    : 0.06;
      const Json wanted = value.is_array() ? value : Json::array({value});
      for (std::size_t i = 0; i < wanted.size(); ++i)
        EXPECT_NEAR(measured.is_array() ? measured.at(i) : measured, wanted[i], slack);
    } else if (key.ends_with("bottom_minus_ground")) {
      for (const ObjectId id : buildings_) {
        const Box& bounds = scene_[id].bounds;
        EXPECT_THAT(bounds.min.z - ground().height_at(bounds.centre()),
                    testing::AllOf(testing::Ge(value[0]), testing::Le(value[1])));
      }
    } else if (key == "says") {
      EXPECT_THAT(said_, testing::ContainsRegex(value.get<std::string>().substr(4)));
    } else if (key == "buildings_off_raster_at_least") {
      std::smatch match;
      ASSERT_TRUE(
          std::regex_search(said_, match, std::regex(R"((\d+) of \d+ buildings lie outside)")));
      EXPECT_GE(std::stoi(match[1]), value);
    } else if (key == "names") {
      EXPECT_THAT((Json{file_.name(buildings_.at(0)), file_.name(buildings_.at(1))}),
                  testing::UnorderedElementsAreArray(value));
    } else if (key == "attribute") {
      EXPECT_THAT(file_.attributes(buildings_.at(0)), testing::HasSubstr(value.get<std::string>()));
    } else if (key == "textures") {
      EXPECT_GE(run({"sightline", "info", path_, "--json"}).json()["textures"], value);
    } else if (key == "collar_colour") {
      expect_no_black();
    } else if (key.starts_with("start_") || key == "ground_z_max") {
      check_start(key, value);
    } else {
      EXPECT_THAT(key, testing::AnyOf("args", "right", "or_says"));
    }
  }

 private:
  Ground ground() const { return file_.info().ground(); }

  Json measure(const std::string& key) {
    Rect area = plan(all_);
    for (const Path& street :
         key.starts_with("buildings") ? std::vector<Path>() : file_.load_streets())
      area.add(bounds_of({street.begin(), street.end()}));
    const Vec2 middle = area.centre();
    if (key == "buildings") return buildings_.size();
    if (key == "streets") return file_.load_streets().size();
    if (key == "size_m") return {area.size().x, area.size().y};
    if (key == "building_z" || key == "model_z") return {all_.min.z, all_.max.z};
    if (key == "ground_z_at_centre") return ground().height_at(middle);
    if (key == "slope") {
      const auto rise = [&](const Vec2& step) {
        return (ground().height_at(middle + step) - ground().height_at(middle - step)) / 20;
      };
      return {rise({10, 0}), rise({0, 10})};
    }
    if (key.ends_with("centre_lat_lon")) {
      const Vec2 place = lon_lat_of(file_.info().crs, middle);
      return {place.y, place.x};
    }
    if (key == "north_east_rgb") return north_east_colour();
    double total = 0;
    for (const ObjectId id : scene_.all_ids()) {
      const Object& object = scene_[id];
      const bool is_building = object.kind == ObjectKind::kBuilding;
      if (key == "occluders") total += static_cast<double>(object.occluders.size());
      if (key == "objects_with_textures") total += object.skin ? 1 : 0;
      if (key == "triangles" && is_building) total += object.triangles;
      if (key == "tallest" && is_building) total = std::max(total, object.bounds.size().z);
      if (key == "model_height" && file_.name(id) == "house0") total = object.bounds.size().z;
    }
    return total > 0 ? Json(total) : Json();
  }

  /// Of the ground there, beyond the houses.
  Json north_east_colour() {
    const Vec2 place = Vec2(all_.max) + 10.0;
    for (const ObjectId id : scene_.near({place, place}, 0)) {
      const Image image = texture_of(id);
      const Rect tile = plan(scene_[id].bounds);
      const glm::ivec2 at(Vec2{place.x - tile.min.x, tile.max.y - place.y} / tile.size() *
                          Vec2(image.size));
      return {image.at(at.x, at.y).r, image.at(at.x, at.y).g, image.at(at.x, at.y).b};
    }
    return {};
  }

  Image texture_of(ObjectId id) const {
    sqlite::Statement row(file_.database(),
                          "SELECT image FROM texture_levels JOIN sides USING (texture) WHERE "
                          "object = ? ORDER BY rung DESC");
    EXPECT_TRUE(row.with(index_of(id)).step());
    return decode_texture(row.bytes(0));
  }

  void expect_no_black() const {
    std::size_t texels = 0;
    for (const ObjectId id : scene_.all_ids()) {
      for (const Texel texel : scene_[id].skin ? texture_of(id).texels : std::vector<Texel>()) {
        ASSERT_GT(texel.r + texel.g + texel.b, 90);
        ++texels;
      }
    }
    EXPECT_GT(texels, 10'000);
  }

  void check_start(const std::string& key, const Json& value) const {
    if (key == "ground_z_max") {
      EXPECT_LE(ground().range_over(plan(all_)).second, value);
      return;
    }
    const ServerProcess server(path_);
    const std::vector<double> eye = run({"sightline-client", server.address(), "--headless",
                                         "--frames", "1", "--size", "64x64", "--json"})
                                        .json()
                                        .at("eye");
    if (key == "start_eye_z") {
      EXPECT_THAT(eye.at(2), testing::AllOf(testing::Ge(value[0]), testing::Le(value[1])));
    } else {
      EXPECT_GT(std::max(std::abs(eye.at(0)), std::abs(eye.at(1))), value);
    }
  }

  std::string path_;
  std::string said_;
  CityFile file_;
  Scene scene_;
  IdSet buildings_;
  Box all_;
};

Outcome import_case(const std::string& kind, const Command& words, const std::string& path) {
  return run(Command{"env", "-C", source_path("tests/fixtures/" + kind),
                     program_folder() + "/sightline", "import", "-o", path, "--detail", "plain"} +
             words);
}

void check_cases(const std::string& kind, std::size_t count) {
  const TempFolder folder;
  const Json cases =
      Json::parse(read_file(source_path("tests/fixtures/" + kind + "/expected.json")));
  ASSERT_EQ(cases.size(), count);
  for (const Json& expected : cases) {
    SCOPED_TRACE(expected["args"].dump());
    const Outcome outcome = import_case(kind, expected["args"], folder / "a.city");
    if (outcome.status != 0) {
      EXPECT_THAT(outcome.err, testing::HasSubstr(expected.value("or_says", "no error at all")));
      continue;
    }
    ImportedCase city(folder / "a.city", outcome);
    for (const auto& item : expected.items()) city.check(item.key(), item.value());
  }
}

TEST(SourceCases, AreAllImportedRightly) {
  check_cases("sources", 29);
}

TEST(FormatCases, AreAllImportedRightly) {
  check_cases("formats", 26);
}

TEST(FormatCases, HaveTheSurfacesOfTheirControls) {
  const TempFolder folder;
  const auto house_of = [&](const char* name, Level level) {
    import_case("formats", {name}, folder / "a.city").require_success();
    CityFile file(folder / "a.city");
    const ObjectId id{file.name(ObjectId{0}) == "house" ? 0U : 1U};
    return level == Level::kSkin ? decode_skin(file.encoded_mesh(id, level))
                                 : MeshPiece{.mesh = file.mesh(id)};
  };
  const auto places_of = [&](const char* name) {
    std::set<std::pair<int, int>> places;
    for (const SkinVertex& vertex : house_of(name, Level::kSkin).skin.vertices)
      places.emplace(vertex.uv.x, vertex.uv.y);
    return places;
  };
  EXPECT_EQ(places_of("draco_short_uv.glb"), places_of("controls/pbr_texture.gltf"));
  EXPECT_TRUE(
      house_of("unlit_vertex_colours.gltf", Level::kFull).mesh.vertices.at(0).paint.is_photo());
}

}  // namespace
}  // namespace sightline
