#pragma once

#include "server/streaming/budget/ledger.h"
#include "server/streaming/cache/piece_cache.h"
#include "server/streaming/outgoing.h"

namespace sightline {

/// The pieces of one message.
class Batch {
 public:
  Batch(std::size_t most_bytes, const Ledger& ledger)
      : most_bytes_(most_bytes),
        most_cost_(
            std::min(policy::kMostBatchCost, ledger.budget_bytes() / policy::kBatchesEachBudget)) {}

  std::size_t most_bytes() const { return most_bytes_; }
  bool empty() const { return pieces_.empty(); }
  std::size_t bytes() const { return bytes_; }
  bool has_room() const { return empty() || (bytes_ < most_bytes_ && cost_ < most_cost_); }

  /// `owner` has the piece. Its parent has been sent, or is added too.
  void add(const ReadyPiece& piece, ReadyPieces owner) {
    bytes_ += piece.bytes.size() + 2;
    cost_ += piece.cost;
    __builtin_prefetch(piece.bytes.data());
    pieces_.push_back({piece.node, piece.lod, piece.bytes});
    owners_.push_back(std::move(owner));
  }

  /// Of meshes or of textures, whichever it has. Nothing if it is empty.
  Outgoing message() && {
    if (empty()) return std::nullopt;
    wire::ServerMessage message;
    std::string& packed = is_texture(pieces_.front().node)
                              ? *message.mutable_textures()->mutable_pieces()
                              : *message.mutable_pieces();
    packed = pack_pieces(std::move(pieces_));
    return message.SerializeAsString();
  }

 private:
  std::size_t most_bytes_;
  std::uint64_t most_cost_;
  std::size_t bytes_ = 0;
  std::uint64_t cost_ = 0;
  std::vector<PackedPiece> pieces_;
  std::vector<ReadyPieces> owners_;
};

}  // namespace sightline
