#include "client/viewer/explorer.h"

namespace sightline {
namespace {

void erase_last_character(std::string& text) {
  while (!text.empty() && (text.back() & 0xc0) == 0x80) text.pop_back();
  if (!text.empty()) text.pop_back();
}

}  // namespace

Steering Explorer::act(const Controls& controls, const Vec2& screen) {
  if (std::exchange(jumps_, wayfinder_.jumps()) != wayfinder_.jumps()) card_.reset();
  if (controls.begin_search) {
    close();
    search_ = Search();
  }
  if (search_) type(controls);
  if (controls.toggle_map) {
    const bool was_open = map_.is_open();
    close();
    if (!was_open) map_.open();
  }
  const Vec2 to_picture = Vec2{2, -2} / screen;
  const Vec2 pointer = controls.pointer * to_picture + Vec2{-1, 1};
  if (controls.clicks > 0) click(controls, pointer, screen.x / screen.y);

  Steering steering = controls.steering;
  if (map_.is_open()) {
    map_.steer(screen, controls.drag, controls.zoom, controls.pointer, Clock::now());
    return steering;
  }
  if (controls.press)
    drags_ground_ = pilot_.can_pan_from(*controls.press * to_picture + Vec2{-1, 1});
  steering.gestures = {pointer, drags_ground_ ? controls.drag * to_picture : Vec2(0),
                       -Controls::kRadiansPerPixel * 2 * controls.other_drag, controls.zoom};
  if (!drags_ground_) steering.look -= Controls::kRadiansPerPixel * controls.drag;
  return steering;
}

bool Explorer::close() {
  const bool was_open = search_ || card_ || map_.is_open();
  search_.reset();
  card_.reset();
  map_.close();
  goes_when_found_ = false;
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
      if (search_)
        search_ = {search_->text, answer, answer.is_clear ? std::optional(0) : std::nullopt};
      if (std::exchange(goes_when_found_, false)) go_to_chosen();
    });
  }
  const auto count = search_->found ? std::ssize(search_->found->places) : 0;
  if (count > 0 && controls.choose != 0) {
    const auto from = search_->chosen.value_or(controls.choose > 0 ? count - 1 : 0);
    search_->chosen = (from + count + controls.choose % count) % count;
  }
  if (controls.enter) awaits_search_ ? void(goes_when_found_ = true) : go_to_chosen();
}

void Explorer::go_to_chosen() {
  if (!search_ || !search_->found || search_->found->places.empty()) return;
  if (const std::optional<std::size_t> chosen = search_->chosen)
    return visit(Place(search_->found->places.at(*chosen)));
  search_->chosen = 0;
  search_->asks_to_choose = true;
}

void Explorer::visit(const Place& place) {
  close();
  name_target(place);
  wayfinder_.visit(place);
}

void Explorer::click(const Controls& controls, const Vec2& pointer, double aspect) {
  const bool was_on_map = map_.is_open();
  // The second click of two belongs to whatever took the first.
  if (controls.clicks > 1 && first_click_was_on_map_) return;
  first_click_was_on_map_ = was_on_map;
  close();
  if (was_on_map && map_.frame().contains(controls.pointer)) {
    client_.ask({Topic::kVisit, {map_.point_at(controls.pointer), 0}},
                [this](const Answer& answer) {
                  if (!answer.places.empty()) visit(answer.places.front());
                });
  }
  if (was_on_map) return;
  const Camera& camera = pilot_.camera();
  const Vec3 direction = camera.screen_to_direction(aspect) * Vec3(pointer, 1);
  client_.ask({Topic::kPick, camera.eye, {}, direction},
              [this, goes = controls.clicks > 1](const Answer& answer) {
                if (answer.places.empty()) return;
                const Place& hit = answer.places.front();
                if (goes) return wayfinder_.approach(hit.point, hit.kind == "ground");
                if (hit.kind != "ground") card_ = hit;
              });
}

}  // namespace sightline
