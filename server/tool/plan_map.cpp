#include "server/tool/plan_map.h"

#include <cairo.h>

#include <algorithm>
#include <memory>
#include <numbers>

#include "common/error.h"

namespace sightline {
namespace {

constexpr int kMapPixels = 1400;
constexpr int kLegendPixels = 56;

// Blue, orange and grey stay apart for colour-blind readers.
constexpr std::uint32_t kPaper = 0xffffff;
constexpr std::uint32_t kInk = 0x22262b;
constexpr std::uint32_t kCell = 0xf07c12;
constexpr std::uint32_t kVisible = 0x1c63b7;
constexpr std::uint32_t kVisibleTree = 0x3fa06a;
constexpr std::uint32_t kVisibleGround = 0xeaf1fa;
constexpr std::uint32_t kCulled = 0xc6c8cb;

class Canvas {
 public:
  /// `view` is the square of the scene that the map shows.
  explicit Canvas(const Rect& view)
      : view_(view),
        surface_(
            cairo_image_surface_create(CAIRO_FORMAT_RGB24, kMapPixels, kMapPixels + kLegendPixels),
            cairo_surface_destroy),
        cairo_(cairo_create(surface_.get()), cairo_destroy) {
    set_colour(kPaper);
    cairo_paint(cairo_.get());
    cairo_set_font_size(cairo_.get(), 20);
  }

  double pixels_per_metre() const { return kMapPixels / view_.size().x; }

  void fill(const Polygon& polygon, std::uint32_t colour, double opacity = 1) {
    trace(polygon);
    set_colour(colour, opacity);
    cairo_fill(cairo_.get());
  }

  void outline(const Polygon& polygon, std::uint32_t colour, double width) {
    trace(polygon);
    set_colour(colour);
    cairo_set_line_width(cairo_.get(), width);
    cairo_stroke(cairo_.get());
  }

  void disc(const Vec2& centre, double radius, std::uint32_t colour) {
    const Vec2 p = to_pixels(centre);
    cairo_arc(cairo_.get(), p.x, p.y, radius * pixels_per_metre(), 0, 2 * std::numbers::pi);
    set_colour(colour);
    cairo_fill(cairo_.get());
  }

  void begin_legend() { block({0, kMapPixels}, {kMapPixels, kLegendPixels}, kPaper); }

  void add_to_legend(const Vec2& swatch_size, std::uint32_t colour, const std::string& label) {
    constexpr double kMiddle = kMapPixels + kLegendPixels / 2.0;
    block({legend_x_, kMiddle - swatch_size.y / 2}, swatch_size, colour);
    set_colour(kInk);
    cairo_move_to(cairo_.get(), legend_x_ + swatch_size.x + 8, kMiddle + 7);
    cairo_show_text(cairo_.get(), label.c_str());
    cairo_get_current_point(cairo_.get(), &legend_x_, nullptr);
    cairo_new_path(cairo_.get());
    legend_x_ += 30;
  }

  std::string to_png() const {
    std::string png;
    const auto append = [](void* target, const unsigned char* data, unsigned size) {
      static_cast<std::string*>(target)->append(reinterpret_cast<const char*>(data), size);
      return CAIRO_STATUS_SUCCESS;
    };
    const cairo_status_t status = cairo_surface_write_to_png_stream(surface_.get(), append, &png);
    if (status != CAIRO_STATUS_SUCCESS) throw Error("--map: {}", cairo_status_to_string(status));
    return png;
  }

 private:
  Vec2 to_pixels(const Vec2& p) const {
    return Vec2{p.x - view_.min.x, view_.max.y - p.y} * pixels_per_metre();
  }

  void trace(const Polygon& polygon) {
    for (const Ring& ring : polygon) {
      cairo_new_sub_path(cairo_.get());
      for (const Vec2& p : ring) cairo_line_to(cairo_.get(), to_pixels(p).x, to_pixels(p).y);
      cairo_close_path(cairo_.get());
    }
  }

  void block(const Vec2& corner, const Vec2& size, std::uint32_t colour) {
    cairo_rectangle(cairo_.get(), corner.x, corner.y, size.x, size.y);
    set_colour(colour);
    cairo_fill(cairo_.get());
  }

  void set_colour(std::uint32_t rgb, double opacity = 1) {
    const auto channel = [&](int shift) { return ((rgb >> shift) & 0xff) / 255.0; };
    cairo_set_source_rgba(cairo_.get(), channel(16), channel(8), channel(0), opacity);
  }

  Rect view_;
  std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface_;
  std::unique_ptr<cairo_t, void (*)(cairo_t*)> cairo_;
  double legend_x_ = 20;
};

Rect choose_view(const Scene& scene, const Viewcell& cell, const IdSet& pvs) {
  Rect wanted = plan(cell).grown(150);
  for (const ObjectId id : pvs) {
    if (scene[id].kind == ObjectKind::kBuilding) wanted.add(plan(scene[id].bounds));
  }
  return Rect{wanted.centre(), wanted.centre()}.grown(0.53 *
                                                      std::max(wanted.size().x, wanted.size().y));
}

void draw_object(Canvas& canvas, const Object& object, bool visible) {
  const Rect bounds = plan(object.bounds);
  const std::uint32_t colour = visible ? kVisible : kCulled;
  if (object.kind == ObjectKind::kTree) {
    canvas.disc(bounds.centre(), bounds.size().x / 2.5, visible ? kVisibleTree : kCulled);
  } else if (object.occluders.empty()) {
    for (const Prism& prism : object.envelope) canvas.fill(prism.footprint, colour, 0.35);
  }
  for (const Occluder& occluder : object.occluders) {
    canvas.fill(occluder.footprint, colour);
    canvas.outline(occluder.footprint, visible ? kInk : kCulled, 0.3);
  }
}

}  // namespace

std::string draw_plan_map(const Scene& scene, const Viewcell& cell, const IdSet& pvs) {
  const Rect view = choose_view(scene, cell, pvs);
  const IdSet in_view = scene.near(view, 0);
  const auto is_visible = [&](ObjectId id) { return std::ranges::binary_search(pvs, id); };
  const auto is_ground = [&](ObjectId id) { return scene[id].kind == ObjectKind::kGround; };

  Canvas canvas(view);
  for (const ObjectId id : in_view) {
    if (is_ground(id) && is_visible(id))
      canvas.fill({corners_of(plan(scene[id].bounds))}, kVisibleGround);
  }
  for (const bool visible : {false, true}) {
    for (const ObjectId id : in_view) {
      if (!is_ground(id) && is_visible(id) == visible) draw_object(canvas, scene[id], visible);
    }
  }
  canvas.fill({corners_of(plan(cell))}, kCell, 0.3);
  canvas.outline({corners_of(plan(cell))}, kCell, 3);

  const auto label = [&](const char* name, ObjectKind kind) {
    return fmt::format("{} {}", name,
                       std::ranges::count(pvs, kind, [&](ObjectId id) { return scene[id].kind; }));
  };
  const Vec2 swatch{20, 20};
  const double scale_m = std::pow(10, std::floor(std::log10(view.size().x / 7)));
  canvas.begin_legend();
  canvas.add_to_legend(swatch, kCell, "viewcell");
  canvas.add_to_legend(swatch, kVisible, label("visible buildings", ObjectKind::kBuilding));
  canvas.add_to_legend(swatch, kVisibleTree, label("trees", ObjectKind::kTree));
  canvas.add_to_legend(swatch, kVisibleGround, label("ground", ObjectKind::kGround));
  canvas.add_to_legend(swatch, kCulled,
                       fmt::format("culled {}", scene.all_ids().size() - pvs.size()));
  canvas.add_to_legend({scale_m * canvas.pixels_per_metre(), 4}, kInk,
                       fmt::format("{} m", scale_m));
  return canvas.to_png();
}

}  // namespace sightline
