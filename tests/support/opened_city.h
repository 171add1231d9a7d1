#pragma once

#include "server/places/directory.h"
#include "server/scene/city_file.h"

namespace sightline {

/// A file, with the Directory that a server would have for it.
class OpenedCity {
 public:
  explicit OpenedCity(const std::string& path)
      : file(path), directory(path, file.info(), scene.bounds()) {}

  Directory::Reply reply_to(const Question& question) {
    return directory.answer(question, {scene, tours}, {});
  }
  std::vector<Place> ask(const Question& question) { return reply_to(question).places; }

  /// Each as "kind: name".
  std::vector<std::string> search(const std::string& text) {
    std::vector<std::string> found;
    for (const Place& place : ask({.topic = Topic::kSearch, .text = text}))
      found.push_back(place.kind + ": " + place.name);
    return found;
  }

  /// The name of the place that a client would go straight to; or "?" and the first of those that
  /// it would offer.
  std::string destination_of(const std::string& text) {
    const Directory::Reply reply = reply_to({.topic = Topic::kSearch, .text = text});
    if (reply.places.empty()) return "";
    return (reply.is_clear ? "" : "?") + reply.places.front().name;
  }

  CityFile file;
  const Scene scene = file.load_scene();
  const Tours tours{scene, {}, file.info().ground()};
  Directory directory;
};

}  // namespace sightline
