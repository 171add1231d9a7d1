#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

constexpr Vec3 kOverCorner{-300, -300, 100};

ClientSettings with_pieces(double pixels, std::uint64_t budget = 0) {
  return {.cell_size_m = 50,
          .memory_budget_bytes = budget,
          .uses_instant = false,
          .detail_tolerance_radians = pixels * kPixelRadians,
          .counts_positions = true};
}

TEST(Pieces, AlongAWalkAllThatIsDueIsThereOnceTheClientIsSettled) {
  Rig rig(with_pieces(4));
  const Path tour = rig.first->tours().walk(3, 150);
  rig.client.jump_to(tour.front(), rig.now);
  std::size_t checked = 0;
  for (std::size_t i = 1; i < tour.size(); ++i) {
    for (const double share : {0.3, 0.35, 0.7, 1.0}) {
      const Position position{glm::mix(tour[i - 1], tour[i], share), {1, 0, 0}};
      while (!rig.client.move_to(position, rig.now) || !rig.client.is_settled())
        ASSERT_TRUE(rig.step() || rig.workers.run_one());
      checked += rig.expect_all_due_pieces(4 * kPixelRadians);
    }
  }
  EXPECT_GT(checked, 500);
}

TEST(Pieces, TakeAFractionOfTheBytesOfTheStoredMeshes) {
  Rig rig(with_pieces(1));
  rig.client.jump_to(kOverCorner, rig.now, true);
  rig.settle();
  const Holdings& held = rig.client.holdings();
  std::uint64_t stored = 0;
  for (const ObjectId id : held.objects().sorted()) {
    const bool has_two = rig.world.scene()[id].coarse.has_value();
    stored += has_two ? rig.groups.encoded_mesh(id, Level::kCoarse).size() : 0;
    stored += !has_two || held.details().contains(id)
                  ? rig.groups.encoded_mesh(id, Level::kFull).size()
                  : 0;
  }
  EXPECT_LT(2 * rig.client.bytes_received(), stored);
}

TEST(Pieces, ALargeViewBeginsWithAPreviewThatIsKeptUntilTheRealSetIsWhole) {
  Rig rig(with_pieces(1), "pvs", 3);
  rig.client.jump_to(kOverCorner, rig.now, true);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  EXPECT_TRUE(rig.client.view()->is_preview);
  EXPECT_FALSE(rig.client.is_settled());
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_TRUE(rig.client.is_settled());
  EXPECT_EQ(std::ranges::count(rig.client.holdings().cells(), true, &VisibleSet::is_preview), 0);
  EXPECT_LT(3 * rig.client.first_view_bytes(), rig.client.bytes_received());
}

/// Rays at the whole city, with the pieces that the client has so far of whatever it holds.
TEST(Pieces, NothingIsMissingAtAnyMomentOfRefining) {
  Rig rig(with_pieces(2), "pvs", 1.5);
  const Scene& scene = rig.world.scene();
  const Vec3 eye{-200, 100, 34};
  rig.client.jump_to(eye, rig.now, true);
  std::map<ObjectId, Mesh> drawn;
  Random random(1);
  int moments = 0;
  for (std::size_t applied = 0, next_look = 0; rig.step() || rig.workers.run_one();) {
    for (; applied < rig.updates.size(); ++applied) {
      if (rig.updates[applied].as<Deliveries>() == nullptr) continue;
      for (const Delivery& piece : *rig.updates[applied].as<Deliveries>())
        piece.piece.replaces_parent ? void(drawn[piece.id] = piece.mesh)
                                    : drawn[piece.id].append(piece.mesh);
    }
    const VisibleSet* view = rig.client.view();
    if (view == nullptr || applied < next_look) continue;
    next_look = applied + 12;
    IdSet nodes;
    for (double pixels = 2; !std::ranges::includes(nodes, view->ids); pixels *= 2) {
      ASSERT_LE(pixels, view->is_preview ? 64 : 2);
      nodes = scene.nodes_of(
          Cut::for_cell(view->region, pixels * kPixelRadians, rig.city.info.ground()));
    }
    const RayCaster rays(nodes.size(), [&](ObjectId i) {
      const ObjectId id = nodes[index_of(i)];
      return drawn.contains(id) ? drawn[id]
                                : decode_mesh(rig.groups.encoded_mesh(id, Level::kCoarse));
    });
    ASSERT_LT(view->ids.size(), nodes.size());
    for (std::uint32_t i = 0; i < nodes.size(); ++i) {
      if (std::ranges::binary_search(view->ids, nodes[i])) continue;
      const auto hit = rays.confirmed_first_hit(eye, rays.point_on(ObjectId{i}, random) - eye);
      ASSERT_TRUE(!hit || std::ranges::binary_search(view->ids, nodes[index_of(*hit)]));
    }
    ++moments;
  }
  EXPECT_GE(moments, 3);
}

TEST(Pieces, AWalkerWhoAllowsMoreErrorIsSentLess) {
  std::uint64_t finer = ~std::uint64_t{0};
  for (const double pixels : {1, 4, 16, 64}) {
    Rig rig(with_pieces(pixels));
    rig.client.jump_to(rig.first->first_step().front(), rig.now);
    rig.settle();
    EXPECT_LT(rig.client.bytes_received(), std::exchange(finer, rig.client.bytes_received()))
        << pixels;
  }
}

TEST(Pieces, AViewThatDoesNotFitTheBudgetIsMadeCoarser) {
  constexpr std::uint64_t kBudget = 1'500'000;
  Rig rig(with_pieces(1, kBudget));
  for (const Vec3& eye :
       {kOverCorner, -kAloft + Vec3{0, 0, 200}, rig.first->first_step().front()}) {
    rig.client.jump_to(eye, rig.now, eye.z > 10);
    for (int steps = 0; rig.step() || rig.workers.run_one(); ++steps) {
      ASSERT_LE(rig.memory_held(), kBudget);
      ASSERT_LT(steps, 1500) << "pieces are taking each other's place";
    }
    ASSERT_NE(rig.client.view(), nullptr);
    EXPECT_TRUE(rig.client.is_settled());
    EXPECT_TRUE(eye.z < 10 || is_group(rig.client.view()->ids.back()));
  }
  EXPECT_TRUE(std::ranges::any_of(rig.updates, [](const Update& update) {
    return update.as<CellSet>() != nullptr &&
           update.as<CellSet>()->coarser_tolerance_radians > kPixelRadians;
  }));
}

TEST(Pieces, SolidsComeForWhatIsNearAndForNothingElse) {
  Rig rig(with_pieces(1));
  const Vec3 eye = rig.first->first_step().front() + Vec3{0, 0, 40};
  rig.client.jump_to(eye, rig.now, true);
  rig.settle();
  IdSet with_solids;
  for (const Update& update : rig.updates) {
    if (update.as<NearSolids>() == nullptr) continue;
    for (const auto& [id, solids] : update.as<NearSolids>()->objects) {
      EXPECT_EQ(solids.at(0).footprint, rig.town.scene()[id].occluders.at(0).footprint);
      with_solids.push_back(id);
    }
  }
  std::ranges::sort(with_solids);
  IdSet near = rig.town.scene().near({eye, eye}, 125);
  std::erase_if(near, [&](ObjectId id) {
    return rig.town.scene()[id].kind != ObjectKind::kBuilding ||
           !rig.client.holdings().objects().contains(id);
  });
  EXPECT_THAT(near, Not(IsEmpty()));
  EXPECT_EQ(with_solids, near);
}

TEST(Pieces, NoneIsSentAgainAfterAResume) {
  Rig rig(with_pieces(8));
  rig.client.jump_to(kOverCorner, rig.now, true);
  rig.settle();
  const std::size_t before = rig.delivered().size();
  ASSERT_TRUE(is_group(rig.client.view()->ids.back()));
  rig.reconnect();
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_EQ(rig.delivered().size(), before);
  EXPECT_TRUE(rig.client.is_settled());
}

TEST(Pieces, AnEditFarAwayReplacesItsGroupWithNoHole) {
  Rig rig(with_pieces(8));
  rig.client.jump_to(kOverCorner, rig.now, true);
  rig.settle();
  const ObjectId group = *std::ranges::find_if(rig.client.view()->ids, [&](ObjectId id) {
    return is_group(id) && !rig.world.scene().group(id).square.is_land &&
           rig.world.scene().group(id).square.level == 0;
  });
  const std::size_t before = rig.delivered().size();
  rig.remove(rig.world.scene().group(group).members.front());
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);

  EXPECT_FALSE(rig.client.holdings().objects().contains(group));
  EXPECT_THAT(rig.delivered().size() - before, testing::AllOf(testing::Ge(1), testing::Le(3)));
  const Viewcell cell = rig.client.view()->region;
  EXPECT_EQ(rig.client.view()->ids,
            rig.world.snapshot->engines().pvs(
                cell, {}, Cut::for_cell(cell, 8 * kPixelRadians, rig.city.info.ground())));
}

}  // namespace
}  // namespace sightline
