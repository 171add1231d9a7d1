#pragma once

#include <functional>
#include <span>
#include <string>
#include <unordered_map>

#include "common/geometry/detail.h"
#include "server/streaming/scheduler.h"
#include "server/streaming/snapshot.h"

namespace sightline {

enum class Form {
  /// The full mesh, as all there is to the object.
  kWhole,
  kCoarse,
  /// The full mesh, after the coarse one.
  kDetail,
};

/// One form of one object.
struct FormOf {
  ObjectId id{};
  Form form{};

  Level level() const { return form == Form::kCoarse ? Level::kCoarse : Level::kFull; }
  std::uint64_t key() const { return static_cast<std::uint64_t>(form) << 32 | index_of(id); }
};

/// A mesh, or an object that has it, as it goes on the wire.
struct Encoded {
  std::string bytes;
  /// If the file's mesh is damaged, the memory cost of the one that stands in for it; otherwise 0.
  std::uint32_t stand_in_cost = 0;
};

/// Objects as they go on the wire: each a serialised wire::Objects that holds it alone. Protobuf
/// messages merge by concatenation, so a batch costs no more than copying its bytes.
///
/// They come from a bounded cache that all clients share, or are read by a Scheduler's worker. The
/// store belongs to that scheduler's home thread, which so never waits for the disk.
class ObjectStore {
 public:
  /// Runs on a worker, and gives a mesh for each form. What it throws ends the client's connection.
  using ReadMeshes = std::function<std::vector<Encoded>(const Snapshot&, std::span<const FormOf>,
                                                        const Checkpoint&)>;

  ObjectStore(ReadMeshes read_meshes, Scheduler& readers, std::size_t cache_bytes)
      : read_meshes_(std::move(read_meshes)), readers_(readers), cache_(cache_bytes) {}

  /// One client's way in. It keeps what was last read for that client, so that nothing depends on
  /// the cache having room.
  class Reader {
   public:
    /// `wake` is called when a read is done.
    Reader(ObjectStore& store, Scheduler::Task wake) : store_(store), wake_(std::move(wake)) {}

    /// Null unless it is at hand; otherwise valid until the next call. Throws if a read has failed.
    const Encoded* find(FormOf wanted);

    /// Begins to read the first of `wanted`, and those of the rest that are not at hand either. If
    /// the first is being read already, it only hurries that.
    void fetch(std::vector<FormOf> wanted, std::shared_ptr<const Snapshot> snapshot,
               Urgency urgency);

    /// The client needs nothing more for now.
    void let_go() { std::unordered_map<std::uint64_t, Encoded>().swap(last_read_); }

   private:
    void take_in();

    ObjectStore& store_;
    Scheduler::Task wake_;
    Account account_;
    CacheUse cache_use_ = CacheUse::kRegular;
    std::vector<FormOf> asked_;
    std::optional<Errand<std::vector<Encoded>>> reading_;
    std::unordered_map<std::uint64_t, Encoded> last_read_;
  };

 private:
  ReadMeshes read_meshes_;
  Scheduler& readers_;
  LruCache<std::uint64_t, Encoded> cache_;
};

}  // namespace sightline
