#include "client/viewer/explorer.h"

namespace sightline {
namespace {

void erase_last_character(std::string& text) {
  while (!text.empty() && (text.back() & 0xc0) == 0x80) text.pop_back();
  if (!text.empty()) text.pop_back();
}

}  // namespace

void Explorer::act(const Controls& controls, const Vec2& screen) {
  if (controls.begin_search) {
    close();
    search_ = Search();
  }
  if (search_) type(controls);
  if (controls.toggle_map) toggle_map();
  if (controls.click) click(*controls.click, screen);
}

bool Explorer::close() {
  const bool was_open = search_ || card_ || shows_map_;
  search_.reset();
  card_.reset();
  shows_map_ = goes_when_found_ = false;
  return was_open;
}

void Explorer::type(const Controls& controls) {
  constexpr std::size_t kLongest = 200;
  std::string& text = search_->text;
  for (const unsigned char c : controls.typed) {
    if (c == '\b') erase_last_character(text);
    if (c >= ' ') text += static_cast<char>(c);
  }
  while (text.size() > kLongest) erase_last_character(text);
  if (!controls.typed.empty()) {
    awaits_search_ = true;
    client_.ask({Topic::kSearch, client_.eye(), text}, [this](const Answer& answer) {
      awaits_search_ = false;
      if (search_) search_ = {search_->text, answer};
      if (std::exchange(goes_when_found_, false)) go_to_chosen();
    });
  }
  if (const auto count = search_->found ? std::ssize(search_->found->places) : 0; count > 0)
    search_->chosen = (search_->chosen + count + controls.choose % count) % count;
  if (controls.enter) awaits_search_ ? void(goes_when_found_ = true) : go_to_chosen();
}

void Explorer::go_to_chosen() {
  if (!search_ || !search_->found || search_->found->places.empty()) return;
  wayfinder_.visit(search_->found->places[search_->chosen]);
  close();
}

void Explorer::toggle_map() {
  const bool was_shown = shows_map_;
  close();
  shows_map_ = !was_shown;
  const std::uint64_t digest = client_.holdings().report().value().revision.digest;
  if (was_shown || (map_ && map_->error.empty() && digest == map_digest_)) return;
  client_.ask({Topic::kMap}, [this, digest](const Answer& answer) {
    map_ = answer;
    map_digest_ = digest;
  });
}

Rect Explorer::map_frame(const Vec2& screen) const {
  if (!shows_map_ || !map_ || map_->map.texels.empty()) return {};
  const Vec2 size = map_->map.size;
  const Vec2 half = 0.45 * size * std::min(screen.x / size.x, screen.y / size.y);
  return {screen / 2.0 - half, screen / 2.0 + half};
}

void Explorer::click(const Vec2& pixel, const Vec2& screen) {
  const Rect frame = map_frame(screen);
  const bool was_on_map = shows_map_;
  close();
  if (frame.contains(pixel)) {
    const Vec2 share = (pixel - frame.min) / frame.size();
    const Vec2 p = map_->map_area.min + Vec2{share.x, 1 - share.y} * map_->map_area.size();
    client_.ask({Topic::kVisit, {p, 0}}, [this](const Answer& answer) {
      if (!answer.places.empty()) wayfinder_.visit(answer.places.front());
    });
  }
  if (was_on_map) return;
  const Camera& camera = pilot_.camera();
  const Vec3 direction = camera.screen_to_direction(screen.x / screen.y) *
                         Vec3{2 * pixel.x / screen.x - 1, 1 - 2 * pixel.y / screen.y, 1};
  client_.ask({Topic::kPick, camera.eye, {}, direction}, [this](const Answer& answer) {
    if (!answer.places.empty() && answer.places.front().kind != "ground")
      card_ = answer.places.front();
  });
}

}  // namespace sightline
