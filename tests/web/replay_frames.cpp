// Replays the frames that a server sent, and prints after each what the client core then holds.
// client/web/test/conversations.test.ts does the same with the web client's, and compares.
// Usage: replay_frames FILE
#include <fstream>
#include <iostream>

#include "client/core/holdings.h"
#include "client/core/translate.h"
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
  const Piece& piece = delivery.piece;
  hash.add(delivery.id, piece.rung, piece.parent, piece.replaces_parent, piece.is_floor);
  for (const auto& [p, paint] : delivery.mesh.vertices)
    hash.add(p.x, p.y, p.z, paint.red, paint.green, paint.blue, paint.material);
  for (const std::uint32_t index : delivery.mesh.indices) hash.add(index);
  for (const ObjectId texture : delivery.skin.textures) hash.add(texture);
  for (const auto& [side, uv, normal, tint] : delivery.skin.vertices) {
    const glm::u8vec3 bytes(normal);
    hash.add(side, uv.x, uv.y, bytes.x, bytes.y, bytes.z, tint.r, tint.g, tint.b, tint.a);
  }
}

std::uint32_t hash_of(const Update& update) {
  Hash hash;
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) add(hash, delivery);
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels)
      hash.add(level.id, level.rung, level.size.x, level.size.y);
  }
  return hash.value;
}

void print(const Holdings& holdings) {
  const Resume held = holdings.report().value();
  Hash refinements;
  for (const Refinements::Entry& entry : held.refinements)
    refinements.add(entry.rungs, entry.rungs >> 32, entry.cost);
  fmt::print(" revision {} objects {} details {} rungs {} awaits {}", held.revision.number,
             hash_of(held.objects), hash_of(held.details), refinements.value,
             holdings.awaits_detail());
  for (const auto sets : {holdings.instant_sets(), holdings.cells()}) {
    for (const VisibleSet& set : sets)
      fmt::print(" set {} {} {} lacks {}", set.handle, hash_of(set.ids), hash_of(set.walls),
                 set.missing);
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
