// A picture is an image as a source has it. The textures that are stored are cut from pictures.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "common/lru_cache.h"
#include "server/scene/texture_rows.h"

namespace sightline {

class PictureLibrary;

/// The corners of a triangle in a picture, which runs from 0 to 1 from its top left.
using UvTriangle = std::array<Vec2, 3>;

/// Coordinates that are meant to end at a picture's edge often overshoot it by this much.
constexpr double kOvershoot = 0.02;

/// While sources are read, it belongs to one thread. Then any number may use it.
class Picture {
 public:
  struct Traits {
    TextureStyle style;
    /// False if it is known to be opaque without being decoded.
    bool may_be_clear = false;
  };

  /// A photograph that is made here. With `stays_whole`, it becomes one texture.
  explicit Picture(Image image, bool stays_whole = false);
  /// `load` throws an Error that says, in a few words, what is wrong. Unless the traits insist on a
  /// photograph, that follows from how it is used.
  Picture(PictureLibrary& library, std::function<Image()> load, const Traits& traits)
      : library_(&library), load_(std::move(load)), traits_(traits) {}

  /// A texture that a city has stored. It stays whole, and is not encoded again.
  using LoadStored = std::function<std::shared_ptr<const TextureRecord>()>;
  Picture(PictureLibrary& library, LoadStored load);

  /// Null if it is damaged.
  std::shared_ptr<const Image> pixels() const;

  /// Whether any of it there can be seen through.
  bool is_clear_over(const UvTriangle& triangle) const;

  /// To be told of every triangle that it is on.
  void count_use(const UvTriangle& triangle);

  /// Whether its texels lie on several surfaces each, so that to cut it up would multiply them.
  bool is_shared() const;
  TextureStyle style() const;
  const TextureStyle& wrapping() const { return traits_.style; }

  /// All of it as one texture, made once. It must not be damaged.
  std::shared_ptr<const TextureRecord> whole() const;

  /// Adds to the import's report.
  void note(const std::string& what) const;

 private:
  bool is_tiled() const;

  PictureLibrary* library_ = nullptr;
  std::function<Image()> load_;
  LoadStored load_stored_;
  Traits traits_;
  std::shared_ptr<const Image> own_;
  bool stays_whole_ = false;

  Rect used_;
  /// In whole pictures: of all its triangles, and of those that run over its edge.
  double area_ = 0;
  double crossing_area_ = 0;

  mutable std::mutex loading_;
  mutable std::weak_ptr<const Image> loaded_;
  mutable bool is_damaged_ = false;
  mutable std::once_flag is_encoded_;
  mutable std::shared_ptr<const TextureRecord> whole_;
};

/// Owns the pictures of a plan, and keeps the last few decoded. Any thread may use it.
class PictureLibrary {
 public:
  /// The picture under `key`. The first time, `make` is called for it, and may give null. Only
  /// that may call add().
  Picture* find(const std::string& key, const std::function<Picture*()>& make);
  Picture* add(std::function<Image()> load, const Picture::Traits& traits);
  Picture* add(Picture::LoadStored load);
  bool is_empty() const { return pictures_.empty(); }

  void keep(const Picture& picture, const std::shared_ptr<const Image>& pixels);
  void note(const std::string& what);
  /// Of an image that cannot be used.
  void note_fault(std::string_view what);
  std::map<std::string, std::size_t> notes() const;
  /// While sources are read, within find().
  void note_missing(const std::string& file) { missing_.insert(file); }
  const std::set<std::string>& missing() const { return missing_; }

 private:
  std::recursive_mutex finding_;
  std::vector<std::unique_ptr<Picture>> pictures_;
  std::unordered_map<std::string, Picture*> by_key_;
  mutable std::mutex mutex_;
  LruCache<const Picture*, std::shared_ptr<const Image>> decoded_{600'000'000};
  std::map<std::string, std::size_t> notes_;
  std::set<std::string> missing_;
};

/// How a corner is dressed, beyond its paint.
struct Mapping {
  /// A triangle is textured if all its corners have the same.
  Picture* picture = nullptr;
  Vec2 uv{0};
  /// Zero on a flat face.
  glm::vec3 normal{0};
  Texel tint{255};

  bool operator==(const Mapping&) const = default;
};

}  // namespace sightline
