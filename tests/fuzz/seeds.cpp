// Writes valid inputs for each fuzzer to begin from, in the folder that it is given.
#include <zstd.h>

#include "common/atomic_file.h"
#include "common/codec/dense_codec.h"
#include "common/codec/id_set_codec.h"
#include "common/codec/instant_changes.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/piece_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/texture_codec.h"
#include "proto/wire.h"

namespace sightline {
namespace {

Mesh square() {
  return {{{{0, 0, 0}}, {{900, 0, 0}}, {{900, 900, 0}, Paint::hex(0xff8000)}, {{0, 900, 7}}},
          {0, 1, 2, 0, 2, 3}};
}

std::string skinned_square() {
  return encode_piece(
             {{kSkinLod}, square(), {std::vector<SkinVertex>(4, {1, {9, 8192}}), {texture_id(5)}}},
             {})
      .bytes;
}

std::string dense_square() {
  using Kind = DenseMesh::Chart::Kind;
  const DenseMesh dense{.mesh = square(),
                        .charts = {{Kind::kProjected, 0, {0, 0, 1}, {2, 2}}, {Kind::kMapped}},
                        .chart_of = {0, 1},
                        .places = {{0, 0}, {9, 0}, {9, 9}, {0, 0}, {9, 9}, {0, 9}},
                        .sides = {{{32, 32}}},
                        .texel_micrometres = 50'000};
  return dense_piece(encode_dense(dense), std::array{texture_id(5)});
}

std::string conversation(bool has_textures) {
  const std::string ids = encode_id_set({ObjectId{3}});
  std::array<wire::ServerMessage, 9> says;
  says[0].mutable_welcome()->set_version(kProtocolVersion);
  says[0].mutable_welcome()->set_object_count(9);
  says[0].mutable_welcome()->set_offers_instant(true);
  says[1].mutable_cell_set()->set_handle(1);
  says[1].mutable_cell_set()->set_difference(ids);
  says[1].mutable_cell_set()->mutable_timing()->set_queued_us_ago(900);
  *says[1].mutable_cell_set()->mutable_cell() = to_wire(Box{{0, 0, 0}, {9, 9, 2}});
  says[0].mutable_welcome()->set_group_count(2);
  says[0].mutable_welcome()->set_dictionary(Dictionary().encode());
  const std::string base = encode_piece({{}, square()}, {}).bytes;
  const std::string more = encode_piece({{1}, square()}, {}).bytes;
  says[2].set_pieces(pack_pieces({{ObjectId{3}, 0, base},
                                  {ObjectId{3}, 1, more},
                                  {group_id(1), 0, base},
                                  {ObjectId{3}, kSkinLod, skinned_square()}}));
  if (has_textures) {
    const std::string level = encode_texture(Image({9, 3}, Texel(255)), {});
    says[3].mutable_textures()->set_pieces(
        pack_pieces({{texture_id(5), 1, level}, {texture_id(6), 1, abridged(level)}}));
    wire::NearSolids::Object& object = *says[4].mutable_solids()->add_objects();
    object.set_id(3);
    object.add_solids()->set_footprint(encode_polygon({{{0, 0}, {1, 0}, {0, 1}}}));
  } else {
    says[3].mutable_instant_set()->set_changes(
        InstantChanges::between({}, {{ObjectId{0}, ObjectId{1}}, {ObjectId{3}}}).encode());
    says[4].mutable_tour()->set_path(encode_path({{0, 0, 2}, {5, 5, 2}}));
  }
  says[5].mutable_scene_changed()->set_object_count(10);
  says[6].mutable_release()->add_cell_handles(1);
  says[6].mutable_release()->set_objects(ids);
  says[6].mutable_release()->set_texture_room_bytes(9000);
  wire::Answer& answer = *says[7].mutable_answer();
  answer.add_places()->add_attributes()->set_key("name");
  answer.mutable_map()->set_webp(encode_texture(Image({2, 2}, Texel(255)), {}).substr(1));
  says[8].mutable_goodbye()->set_reason("enough");
  std::string bytes;
  for (const wire::ServerMessage& message : says)
    bytes += std::string(3, '\0') + static_cast<char>(message.ByteSizeLong()) +
             message.SerializeAsString();
  return bytes;
}

/// The content of its zstd frame.
std::string unpacked(const std::string& frame) {
  std::string content(ZSTD_getFrameContentSize(frame.data(), frame.size()), '\0');
  ZSTD_decompress(content.data(), content.size(), frame.data(), frame.size());
  return content;
}

void write_seeds(const std::filesystem::path& folder, std::initializer_list<std::string> seeds) {
  make_folder(folder);
  int number = 0;
  for (const std::string& seed : seeds)
    write_file(folder / std::to_string(++number), {"a seed", {""}, starting_with("")}, seed);
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  using namespace sightline;
  const std::filesystem::path folder = argc > 1 ? argv[1] : "corpus";
  write_seeds(folder / "frames", {conversation(false), conversation(true)});
  write_seeds(folder / "id_set", {encode_id_set({ObjectId{0}, ObjectId{1}, ObjectId{700}}),
                                  encode_id_set({ObjectId{4'000'000'000}})});
  write_seeds(folder / "length", {"12,5", "22 m", "50 ft", "20'6\"", "9;12", "9-12", "1e3"});
  // The fuzzer takes the LOD from the length.
  const auto sized = [](std::string bytes, std::size_t remainder) {
    bytes.resize((bytes.size() + 3) / 4 * 4 + remainder);
    return bytes;
  };
  write_seeds(folder / "piece", {sized(encode_piece({{}, square()}, {}).bytes, 0),
                                 sized(encode_piece({{1}, square()}, {}).bytes, 1),
                                 sized(skinned_square(), 2), sized(dense_square(), 3)});
  write_seeds(folder / "mesh", {encode_mesh(square()), unpacked(encode_mesh(square()))});
}
