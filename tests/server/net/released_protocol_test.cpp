// The fixtures are the frames that a viewer and a server from before pieces sent each other, over
// version-2.city.
#include "client/core/holdings.h"
#include "client/core/translate.h"
#include "common/net/address.h"
#include "proto/wire.h"
#include "server/levels/ladder.h"
#include "server/levels/upgrade.h"
#include "server/scene/city_file.h"
#include "server/verify/ray_caster.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/raw_socket.h"
#include "tests/support/triangles.h"

namespace sightline {
namespace {

template <typename Message>
std::vector<Message> recorded(const std::string& side) {
  const std::string bytes = read_file(source_path("tests/fixtures/released-" + side + ".frames"));
  std::vector<Message> messages;
  for (std::size_t at = 0; at < bytes.size();) {
    std::size_t size = 0;
    for (int i = 0; i < 4; ++i) size = size << 8 | static_cast<unsigned char>(bytes[at++]);
    EXPECT_TRUE(messages.emplace_back().ParseFromString(bytes.substr(at, size)));
    at += size;
  }
  return messages;
}

/// By id, and whether it is a detail.
using ObjectBytes = std::map<std::pair<std::uint32_t, bool>, std::string>;

void note_objects(const wire::ServerMessage& message, ObjectBytes& objects) {
  for (const wire::Object& object : message.objects().objects())
    objects[{object.id(), object.is_detail()}] = object.SerializeAsString();
}

Vec3 recorded_eye() {
  const auto requests = recorded<wire::ClientMessage>("client");
  return from_wire(
      std::ranges::find_if(requests, &wire::ClientMessage::has_position)->position().eye(), "");
}

void expect_right_picture(const Holdings& holdings) {
  const Vec3 eye = recorded_eye();
  const VisibleSet* view = holdings.complete_set_at(eye);
  ASSERT_NE(view, nullptr);
  CityFile file(source_path("tests/fixtures/version-2.city"));
  const RayCaster rays(file.load_objects().size(), [&](ObjectId id) { return file.mesh(id); });
  Random random(1);
  std::set<ObjectId> seen;
  for (int i = 0; i < 20'000; ++i) {
    const auto target = static_cast<ObjectId>(random.below(rays.object_count()));
    if (const auto hit = rays.first_hit(eye, rays.point_on(target, random) - eye))
      seen.insert(*hit);
  }
  EXPECT_GT(seen.size(), 5);
  EXPECT_TRUE(std::ranges::includes(view->ids, seen));
}

TEST(ReleasedProtocol, ItsClientGetsTheSameObjectsAsEverAndNothingNew) {
  const TempFolder folder;
  upgrade_city(source_path("tests/fixtures/version-2.city"), {folder / "grouped.city"});
  ServerProcess server(folder / "grouped.city");
  const RawSocket socket = RawSocket::connect_to(Address::parse(server.address()).port);
  for (const wire::ClientMessage& request : recorded<wire::ClientMessage>("client")) {
    if (!request.has_ack()) socket.write_frame(request.SerializeAsString());
  }
  UpdateDecoder decoder(Decoding::kEverything);
  Holdings holdings;
  ObjectBytes objects;
  for (std::uint64_t received = 0;
       holdings.cells().size() < 9 || holdings.awaits_detail() ||
       !std::ranges::all_of(holdings.cells(), &VisibleSet::is_complete);) {
    const std::string frame = socket.read_frame().value();
    wire::ServerMessage message;
    ASSERT_TRUE(message.ParseFromString(frame));
    ASSERT_LE(message.kind_case(), wire::ServerMessage::kHeartbeat);
    ASSERT_TRUE(message.welcome().ladder() == 0 && message.welcome().group_count() == 0 &&
                !message.cell_set().is_preview() && !message.instant_set().has_within());
    note_objects(message, objects);
    holdings.apply(decoder.decode(frame, {}));
    socket.write_frame(encode_ack(received += kFrameHeaderBytes + frame.size()));
  }
  expect_right_picture(holdings);

  ObjectBytes then;
  for (const wire::ServerMessage& message : recorded<wire::ServerMessage>("server"))
    note_objects(message, then);
  std::array<int, 2> compared{};
  for (const auto& [key, bytes] : objects) {
    if (!then.contains(key)) continue;
    EXPECT_TRUE(bytes == then[key]) << "object " << key.first;
    ++compared[key.second ? 1 : 0];
  }
  EXPECT_THAT(compared, testing::Each(testing::Gt(5)));
}

TEST(ReleasedProtocol, ItsServerStillServesTodaysClient) {
  UpdateDecoder decoder(Decoding::kEverything);
  Holdings holdings;
  for (const wire::ServerMessage& message : recorded<wire::ServerMessage>("server"))
    holdings.apply(decoder.decode(message.SerializeAsString(), {}));
  expect_right_picture(holdings);
  EXPECT_GT(holdings.details().size(), 5);
}

/// The coder's every context is a part of the protocol.
TEST(ReleasedProtocol, PiecesThatWereOnceWrittenStillGiveTheirMeshes) {
  CityFile file(source_path("tests/fixtures/version-2.city"));
  const Scene scene = file.load_scene();
  const Dictionary dictionary =
      Dictionary::decode(read_file(source_path("tests/fixtures/version-2.dictionary")));
  const std::string packed = read_file(source_path("tests/fixtures/version-2.pieces"));
  std::map<std::pair<ObjectId, Rung>, Mesh> pieces;
  for (const auto& [node, rung, bytes] : unpack_pieces(packed, {kMaxObjectCount})) {
    const auto [piece, mesh, skin] = decode_piece(bytes, rung, dictionary);
    if (piece.replaces_parent) pieces.erase({node, piece.parent});
    pieces[{node, rung}] = mesh;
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
