#include "client/core/route.h"
#include "common/statistics.h"
#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"
#include "tests/support/side_rays.h"

namespace sightline {
namespace {

ClientSettings with_textures(std::uint64_t budget = 0) {
  return {.cell_size_m = 10,
          .memory_budget_bytes = budget,
          .speed_m_per_s = 2,
          .detail_tolerance_radians = kPixelRadians,
          .counts_positions = true,
          .takes_textures = true};
}

class TexturedRig : public Rig {
 public:
  explicit TexturedRig(const ClientSettings& settings = with_textures())
      : Rig(settings, "pvs", 0.06, Detail::kTextured) {}

  /// The width of the level that is held, or 0.
  int width_held(ObjectId texture) const {
    const LodMask lods = client.holdings().refinements().of(texture).lods;
    return lods == 0
               ? 0
               : size_at(static_cast<Lod>(std::countr_zero(lods)), town.texture(texture).size).x;
  }

  /// Each side that rays see has texels of no more than a pixel, or its finest, unless all of it is
  /// hardly larger. Returns them.
  IdBitmap expect_sharp(Random& random, const Gaze& gaze = {}) const {
    IdBitmap seen;
    for (const auto& [id, metres_each_radian] : rays.look_from(client.eye(), 4000, random, gaze)) {
      const Side& side = world.scene().side(id);
      const double pixel_m = metres_each_radian * kPixelRadians;
      const int width = width_held(side.texture);
      seen.insert(id);
      if (width == side.texture_size.x || side.plain_error_m <= pixel_m) continue;
      EXPECT_LE(side.texel_m * side.texture_size.x, 1.001 * pixel_m * (width + 1))
          << town.record(node_of_side(id)).name;
    }
    return seen;
  }

  void walk_to(const Vec3& eye, const Vec3& velocity = {1, 0, 0}) {
    while (!client.move_to({eye, velocity}, now) || !client.is_settled())
      ASSERT_TRUE(step() || workers.run_one());
  }

  std::vector<TextureLevel> levels(std::size_t first_update = 0) const {
    std::vector<TextureLevel> all;
    for (const Update& update : std::span(updates).subspan(first_update)) {
      if (const auto* more = update.as<TextureLevels>())
        all.insert(all.end(), more->begin(), more->end());
    }
    return all;
  }

  SideRays rays{town.scene(), std::bind_front(&Town::skin, &town),
                [this](ObjectId id) { return town.mesh(id); }};
  Path tour = first->tours().walk(3, 150);
};

TEST(VisibleSides, AreAllThatRaysSeeInAwkwardPlaces) {
  std::size_t checked = 0;
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    Random random(seed);
    const Town town(awkward_plan(random), Detail::kTextured);
    const SideRays rays(town.scene(), std::bind_front(&Town::skin, &town),
                        [&](ObjectId id) { return town.mesh(id); });
    const RayCaster solids = town.ray_caster();
    for (int i = 0; i < 40; ++i) {
      const Box region = any_region(random);
      const IdSet sides = Visibility(town.scene()).visible_sides(region);
      for (int k = 0; k < 8; ++k) {
        const Vec3 eye =
            region.min + region.size() * Vec3{random.unit(), random.unit(), random.unit()};
        if (solids.is_indoors(eye)) continue;
        for (const auto& sighting : rays.look_from(eye, 500, random)) {
          ASSERT_TRUE(std::ranges::binary_search(sides, sighting.side)) << seed << " " << i;
          ++checked;
        }
      }
    }
  }
  EXPECT_GT(checked, 10'000);
}

TEST(TextureStreaming, AlongAWalkEverySeenSideIsSharpAndMostOthersAreNotSent) {
  TexturedRig rig;
  Random random(1);
  rig.client.jump_to(rig.tour.front(), rig.now);
  std::set<ObjectId> seen;
  for (const Vec3& eye : rig.tour) {
    rig.walk_to(eye);
    for (const ObjectId id : rig.expect_sharp(random).sorted()) seen.insert(id);
  }
  std::set<ObjectId> sent;
  std::set<std::pair<ObjectId, Lod>> levels;
  for (const TextureLevel& level : rig.levels()) {
    sent.insert(level.id);
    EXPECT_TRUE(levels.emplace(level.id, level.lod).second) << "sent twice";
  }
  EXPECT_GT(seen.size(), 50);
  EXPECT_LT(2 * sent.size(),
            rig.world.scene().sides_of(rig.client.holdings().objects().sorted()).size());
}

TEST(TextureStreaming, AFlierHasSharpWhatIsInItsPictureAndNotWhatPassesBeneath) {
  const auto bytes_with = [](double dip) {
    TexturedRig rig;
    Random random(1);
    const Gaze gaze{0, 0.8, dip};
    rig.client.look(gaze);
    rig.client.jump_to({-300, 0, 110}, rig.now, true);
    std::size_t seen = 0;
    for (int x = -300; x < 100; x += 20) {
      while (!rig.client.move_to({{x, 0, 110}, {20, 0, 0}, true}, rig.now) ||
             !rig.client.is_settled())
        if (!rig.step() && !rig.workers.run_one()) throw Error("it does not settle");
      seen += rig.expect_sharp(random, gaze).size();
    }
    EXPECT_GT(seen, 100);
    return rig.client.texture_bytes();
  };
  EXPECT_LT(4 * bytes_with(0.5), 3 * bytes_with(std::numbers::pi / 2));
}

TEST(TextureStreaming, AWalkerHasSharpWhatItLooksAtAndAllRoundOnceItLooksAllRound) {
  const auto bytes_with = [](double half_width) {
    TexturedRig rig;
    Random random(1);
    const Route route(Path(rig.tour.rbegin(), rig.tour.rend()));
    rig.client.jump_to(route.point_at(0), rig.now);
    std::size_t seen = 0;
    for (int step = 0; step < 60; ++step) {
      // It does not always look where it is going, nor go where it said.
      const double metres = route.length_m() * step / 90;
      const Gaze gaze{route.heading_at(metres) + (step % 20 == 19 ? 2 : 0), half_width};
      rig.client.look(gaze);
      rig.walk_to(route.point_at(metres), step < 40 ? route.direction_at(metres) : Vec3{0, 1, 0});
      seen += rig.expect_sharp(random, gaze).size();
    }
    EXPECT_GT(seen, 300);
    const std::uint64_t bytes = rig.client.texture_bytes();
    rig.client.look({});
    rig.walk_to(rig.client.eye(), Vec3(0));
    rig.expect_sharp(random);
    return bytes;
  };
  EXPECT_LT(10 * bytes_with(0.8), 9 * bytes_with(std::numbers::pi));
}

TEST(TextureStreaming, LookingAheadSparesAWalkerLevelsThatWouldSoonBeReplaced) {
  const auto share_of_single_steps = [](double half_width) {
    ClientSettings settings = with_textures();
    settings.detail_tolerance_radians = 8 * kPixelRadians;
    TexturedRig rig(settings);
    const Route route(rig.tour);
    rig.client.jump_to(route.point_at(0), rig.now);
    for (int metres = 0; metres < route.length_m(); metres += 4) {
      rig.client.look({route.heading_at(metres), half_width});
      rig.walk_to(route.point_at(metres), route.direction_at(metres));
    }
    std::map<ObjectId, Lod> held;
    std::size_t replaced = 0;
    std::size_t by_the_next = 0;
    for (const TextureLevel& level : rig.levels()) {
      const Lod before = std::exchange(held[level.id], level.lod);
      replaced += before > 0 ? 1 : 0;
      by_the_next += before > 0 && level.lod == before + 1 ? 1 : 0;
    }
    EXPECT_GT(replaced, 10);
    return ratio(by_the_next, replaced);
  };
  // With a gaze all round, there is no course.
  EXPECT_LT(share_of_single_steps(1.4), 0.7 * share_of_single_steps(std::numbers::pi));
}

TEST(TextureStreaming, ASkinThatOnlyPlacesTexturesComesWhenOneOfThemShows) {
  ClientSettings settings = with_textures();
  settings.detail_tolerance_radians = 16 * kPixelRadians;
  TexturedRig rig(settings);
  rig.client.jump_to(rig.tour.front(), rig.now);
  rig.settle();
  std::size_t skinned = 0;
  std::size_t bare = 0;
  for (const ObjectId id : rig.client.holdings().objects().sorted()) {
    if (is_group(id) || rig.world.scene()[id].kind != ObjectKind::kBuilding) continue;
    const bool has_skin = (rig.client.holdings().refinements().of(id).lods & bit_of(kSkinLod)) != 0;
    const auto is_held = [&](ObjectId side) {
      return rig.width_held(rig.world.scene().side(side).texture) > 0;
    };
    EXPECT_EQ(has_skin, std::ranges::any_of(rig.world.scene().sides_of({id}), is_held));
    ++(has_skin ? skinned : bare);
  }
  EXPECT_GT(skinned, 0);
  EXPECT_GT(bare, 0);
}

TEST(TextureStreaming, CellsAndLevelsGoInShortFormsAndTimingsOnlyIfWanted) {
  for (const bool wants_timings : {false, true}) {
    ClientSettings settings = with_textures();
    settings.wants_timings = wants_timings;
    TexturedRig rig(settings);
    rig.say(Position{rig.tour.front()});

    std::size_t sets = 0;
    std::size_t files = 0;
    std::uint64_t received = 0;
    const NodeCounts counts = rig.first->node_counts();
    while (files < 20) {
      const Outgoing payload = rig.session->next_message(rig.now);
      if (!payload) {
        ASSERT_TRUE(rig.disk.run_one() || rig.workers.run_one());
        continue;
      }
      received += rig.decoder.decode(*payload, rig.now).bytes;
      rig.say(encode_ack(received));
      wire::ServerMessage message;
      message.ParseFromString(*payload);
      if (message.has_cell_set()) {
        EXPECT_EQ(message.cell_set().has_cell(), sets++ == 0);
        EXPECT_EQ(message.cell_set().has_timing(), wants_timings);
      }
      if (!message.has_textures() || message.textures().offset() > 0) continue;
      for (const PackedPiece& level : unpack_pieces(message.textures().pieces(), counts)) {
        EXPECT_FALSE(level.bytes.substr(1).starts_with("RIFF"));
        ++files;
      }
    }
    EXPECT_EQ(sets, 9);
  }
}

TEST(TextureStreaming, GeometryGoesFirstAndOvertakesALargeLevel) {
  TexturedRig rig;
  rig.client.jump_to(rig.tour.front(), rig.now);
  const auto is_in_parts = [&] {
    return !rig.updates.empty() && rig.updates.back().as<TextureLevels>() != nullptr &&
           rig.updates.back().as<TextureLevels>()->empty();
  };
  while (!is_in_parts()) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  const auto first_texture = std::ranges::find_if(
      rig.updates, [](const Update& u) { return u.as<TextureLevels>() != nullptr; });
  EXPECT_TRUE(std::none_of(first_texture, rig.updates.end(),
                           [](const Update& u) { return u.as<Deliveries>() != nullptr; }));

  const std::uint64_t before = rig.client.texture_bytes();
  rig.client.jump_to({0, 0, 90}, rig.now, true);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  EXPECT_EQ(rig.client.texture_bytes(), before);
  rig.settle();
  Random random(1);
  EXPECT_GT(rig.expect_sharp(random).size(), 20);
}

TEST(TextureStreaming, ASmallBudgetIsKeptByCoarserLevelsAndNeverCostsGeometry) {
  constexpr std::uint64_t kBudget = 2'500'000;
  TexturedRig rig(with_textures(kBudget));
  rig.client.jump_to(rig.tour.front(), rig.now);
  Random random(1);
  for (const Vec3& eye : rig.tour) {
    while (!rig.client.move_to({eye, {1, 0, 0}}, rig.now) || !rig.client.is_settled()) {
      ASSERT_TRUE(rig.step() || rig.workers.run_one());
      ASSERT_LE(rig.memory_held(), kBudget);
    }
    for (const auto& [id, metres_each_radian] : rig.rays.look_from(eye, 300, random))
      EXPECT_TRUE(metres_each_radian > 50 ||
                  rig.width_held(rig.world.scene().side(id).texture) > 0);
  }
  EXPECT_GT(rig.memory_held(), kBudget / 2);
  EXPECT_GT(rig.count<Release>(), 0);
}

TEST(TextureStreaming, TheirRoomGivesWayToGeometryAndSeldomChanges) {
  constexpr std::uint64_t kBudget = 1'200'000;
  TexturedRig rig(with_textures(kBudget));
  std::vector<std::uint64_t> rooms;
  const auto go = [&](const Vec3& eye, bool is_flying) {
    rig.client.jump_to(eye, rig.now, is_flying);
    while (rig.step() || rig.workers.run_one()) ASSERT_LE(rig.memory_held(), kBudget - kBudget / 8);
    ASSERT_TRUE(rig.client.view() != nullptr && rig.client.is_settled());
    rooms.push_back(rig.client.holdings().texture_room_bytes());
  };
  go(rig.tour.front(), false);
  for (int x = -50; x <= 50; x += 10) go({x, 0, 60}, true);
  EXPECT_GT(rooms.front(), rooms.back());
  EXPECT_LE(std::ranges::count_if(rig.updates,
                                  [](const Update& update) {
                                    return update.as<Release>() != nullptr &&
                                           update.as<Release>()->texture_room_bytes;
                                  }),
            8);
}

TEST(TextureStreaming, NoneIsSentAgainAfterAReconnectionAndAnEditUncoversMore) {
  TexturedRig rig;
  rig.client.jump_to(rig.tour.front(), rig.now);
  rig.settle();
  const std::size_t before = rig.updates.size();
  rig.reconnect();
  rig.settle();
  EXPECT_THAT(rig.levels(before), IsEmpty());
  EXPECT_TRUE(rig.client.is_settled());

  for (const ObjectId id : rig.town.scene().near({rig.client.eye(), rig.client.eye()}, 15)) {
    if (rig.town.scene()[id].kind == ObjectKind::kBuilding) rig.remove(id);
  }
  rig.settle();
  rig.rays = SideRays(rig.world.scene(), std::bind_front(&Town::skin, &rig.town),
                      [&](ObjectId id) { return rig.town.mesh(id); });
  Random random(1);
  rig.expect_sharp(random);
  EXPECT_THAT(rig.levels(before), Not(IsEmpty()));
}

TEST(TextureStreaming, AClientThatTakesNoneGetsOnlyPlainMaterials) {
  for (const double tolerance : {0.0, kPixelRadians, kInfinity}) {
    ClientSettings settings = with_textures();
    settings.detail_tolerance_radians = tolerance;
    settings.takes_textures = tolerance == kInfinity;
    TexturedRig rig(settings);
    rig.client.jump_to({0, 0, 900}, rig.now, true);
    rig.settle();
    EXPECT_GT(rig.delivered().size(), 20);
    EXPECT_EQ(rig.count<TextureLevels>(), 0);
    for (const Update& update : rig.updates) {
      for (const Delivery& delivery :
           update.as<Deliveries>() != nullptr ? *update.as<Deliveries>() : Deliveries{}) {
        EXPECT_NE(delivery.piece.lod, kSkinLod);
        EXPECT_TRUE(std::ranges::none_of(delivery.mesh.vertices, &Paint::is_photo, &Vertex::paint));
      }
    }
  }
}

}  // namespace
}  // namespace sightline
