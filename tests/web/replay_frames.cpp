// Replays the frames that a server sent, and prints after each what the client core then holds.
// client/web/test/conversations.test.ts does the same with the WebAssembly, and compares.
// Usage: replay_frames FILE
#include <fstream>
#include <iostream>
#include <numeric>

#include "client/core/holdings.h"
#include "client/core/translate.h"
#include "client/graphics/packed_mesh.h"
#include "common/error.h"

namespace sightline {
namespace {

/// FNV-1a, a number at a time.
struct Hash {
  std::uint32_t value = 2166136261;

  template <typename... Numbers>
  void add(Numbers... numbers) {
    ((value = (value ^ static_cast<std::uint32_t>(numbers)) * 16777619), ...);
  }
};

std::uint32_t hash_of(const IdSet& ids) {
  Hash hash;
  for (const ObjectId id : ids) hash.add(id);
  return hash.value;
}

void add(Hash& hash, const Delivery& delivery) {
  const PackedMesh packed = pack_for_drawing(delivery.mesh, delivery.skin, is_group(delivery.id));
  hash.add(delivery.id, delivery.cost, delivery.piece.lod, delivery.piece.parent,
           delivery.piece.replaces_parent);
  for (const std::byte byte : packed.vertices) hash.add(byte);
  // The order of a group's depends on an arctangent, which two libraries may round apart.
  hash.add(std::accumulate(packed.indices.begin(), packed.indices.end(), 0U));
  if (!is_group(delivery.id))
    std::ranges::for_each(packed.indices, [&](std::uint32_t i) { hash.add(i); });
}

std::uint32_t hash_of(const Update& update) {
  Hash hash;
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) add(hash, delivery);
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels)
      hash.add(level.id, level.lod, level.size.x, level.size.y);
  }
  return hash.value;
}

void print(const Holdings& holdings) {
  fmt::print(" revision {} drawn {} nodes {} details {} room {} awaits {}",
             holdings.report().value().revision.number, hash_of(holdings.all_to_draw(Vec3(0))),
             holdings.objects().size(), holdings.details().size(), holdings.texture_room_bytes(),
             holdings.awaits_detail());
  for (const auto sets : {holdings.instant_sets(), holdings.cells()}) {
    for (const VisibleSet& set : sets)
      fmt::print(" set {} {} lacks {}", hash_of(set.ids), hash_of(set.walls), set.missing);
  }
}

/// An empty frame stands for a new connection.
void replay(std::istream& frames) {
  Holdings holdings;
  std::optional<UpdateDecoder> decoder;
  for (std::array<char, 4> header{}; frames.read(header.data(), header.size());) {
    std::size_t size = 0;
    for (const unsigned char byte : header) size = size << 8 | byte;
    if (size == 0 || !decoder) {
      decoder.emplace(Decoding::kEverything);
      decoder->note(Hello{.resume = holdings.report(), .takes_textures = true});
    }
    if (size == 0) continue;
    std::string payload(size, '\0');
    frames.read(payload.data(), std::ssize(payload));
    // What was asked for is not compared.
    for (int i = 0; i < 9; ++i) decoder->note(Neighbourhood());
    const Update update = decoder->decode(payload, {});
    holdings.apply(update);
    fmt::print("content {}", hash_of(update));
    print(holdings);
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) try {
  std::ifstream frames(argv[argc - 1], std::ios::binary);
  sightline::replay(frames);
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
