#include "client/core/translate.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/texture_codec.h"
#include "server/levels/lod_chain.h"
#include "server/model/side.h"
#include "server/scene/damage.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/raw_socket.h"
#include "tests/support/triangles.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

TEST(Compatibility, AClientOfVersion1IsToldBothVersions) {
  const RunningServer server(source_path("tests/fixtures/version-5.city"));
  // A Hello with its version, all its flags and a Resume of revision 9; and an EditorHello.
  for (const std::string hello :
       {"\x0a\x12\x08\x01\x3a\x04\x0a\x02\x08\x09\x40\x01\x48\x01\x50\x01\x58\x01\x60\x01",
        "\x32\x03\x0a\x01x"}) {
    const RawSocket socket = RawSocket::connect_to(server.address().port);
    socket.write_frame(hello);
    wire::ServerMessage answer;
    ASSERT_TRUE(answer.ParseFromString(socket.read_frame().value()));
    EXPECT_THAT(answer.goodbye().reason(), AllOf(HasSubstr("version 1"), HasSubstr("version 2")));
    EXPECT_FALSE(answer.goodbye().may_retry());
  }

  wire::ServerMessage old;
  old.mutable_welcome()->set_version(1);
  EXPECT_ERROR(UpdateDecoder(Decoding::kEverything).decode(old.SerializeAsString(), {}),
               "version 1 and this client version 2");
}

/// A released server made the fixture's edits: it added a textured house, moved that, and removed
/// another. Their requests are what the log in Redis holds too.
TEST(Compatibility, TheEditsSkinsAndTexturesOfVersion5StillDecode) {
  const std::string path = source_path("tests/fixtures/version-5-edited.city");
  CityFile file(path);
  const Scene scene = file.load_scene();
  EXPECT_EQ(check_file(file, [](const std::string&, std::optional<ObjectId>) {}).faults, 0);
  std::vector<wire::Edit> edits;
  for (sqlite::Statement row(file.database(), "SELECT request FROM edits"); row.step();)
    ASSERT_TRUE(edits.emplace_back().ParseFromString(std::string(row.bytes(0))));
  ASSERT_EQ(edits.size(), 3);
  const wire::NewObject& house = edits[0].add().objects(0);
  EXPECT_EQ(edits[1].move().name(), house.name());
  EXPECT_EQ(edits[1].move().by().x(), 3);
  EXPECT_THAT(edits[2].remove().name(), Not(IsEmpty()));
  const MeshPiece skin = decode_skin(house.skin());
  EXPECT_EQ(skin.mesh.bounds(), decode_mesh(house.mesh()).bounds());
  EXPECT_GT(decode_texture(edits[0].add().textures(0).levels(0)).size.x, 0);

  const RunningServer server(path);
  Visitor visitor({server.address()}, {.counts_positions = true, .takes_textures = true});
  const ObjectId moved = scene.all_ids().back();
  ASSERT_EQ(file.name(moved), house.name());
  visitor.client.jump_to(scene[moved].bounds.max + 5.0, Clock::now(), true);
  std::size_t triangles = 0;
  while (!visitor.client.is_settled()) {
    const Update update = visitor.next();
    for (const Delivery& piece :
         update.as<Deliveries>() != nullptr ? *update.as<Deliveries>() : Deliveries())
      triangles +=
          piece.id == moved && piece.piece.lod == kSkinLod ? piece.mesh.triangle_count() : 0;
  }
  EXPECT_EQ(triangles, skin.mesh.triangle_count());
  EXPECT_TRUE(std::ranges::any_of(scene[moved].skin->sides, [&](const Side& side) {
    return visitor.client.holdings().details().contains(side.texture);
  }));
}

/// The coder's every context is a part of the protocol.
TEST(Compatibility, PiecesThatWereOnceWrittenStillGiveTheirMeshes) {
  CityFile file(source_path("tests/fixtures/version-2.city"));
  const Scene scene = file.load_scene();
  const Dictionary dictionary =
      Dictionary::decode(read_file(source_path("tests/fixtures/version-2.dictionary")));
  const std::string packed = read_file(source_path("tests/fixtures/version-2.pieces"));
  std::map<std::pair<ObjectId, Lod>, Mesh> pieces;
  for (const auto& [node, lod, bytes] : unpack_pieces(packed, {kMaxObjectCount})) {
    const auto [piece, mesh, skin] = decode_piece(bytes, lod, dictionary);
    if (piece.replaces_parent) pieces.erase({node, piece.parent});
    pieces[{node, lod}] = mesh;
  }
  std::map<ObjectId, Mesh> drawn;
  for (const auto& [key, mesh] : pieces) drawn[key.first].append(mesh);
  ASSERT_EQ(drawn.size(), scene.all_ids().size());
  for (const auto& [id, mesh] : drawn) {
    const Mesh whole = base_piece(scene, id, file.mesh(id), file.info().drawn_ground()).mesh;
    EXPECT_EQ(triangles_of(base_piece(scene, id, mesh, file.info().drawn_ground()).mesh),
              triangles_of(whole));
  }
}

}  // namespace
}  // namespace sightline
