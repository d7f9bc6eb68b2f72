#include "receiver/display/compositor.h"

#include <algorithm>

namespace airpane::receiver {
namespace {

Rect relative_to(Rect area, Rect origin) {
  return {area.x - origin.x, area.y - origin.y, area.width, area.height};
}

void blend_layer(ImageView layer, MutableImageView window) {
  for (int y = 0; y < layer.size.height; ++y) {
    const Pixel* above = layer.row(y);
    Pixel* below = window.row(y);
    for (int x = 0; x < layer.size.width; ++x) below[x] = blend(below[x], above[x], above[x] >> 24);
  }
}

}  // namespace

const Damage& Compositor::draw(const Scene& scene, MutableImageView window) {
  if (scene.placement.empty() || scene.placement.size() == scene.picture.size) {
    scaler_.reset();
  } else if (!scaler_ || scaler_->from() != scene.picture.size || scaler_->to() != scene.placement.size()) {
    scaler_.emplace(scene.picture.size, scene.placement.size());
  }
  find_damage(scene);
  for (const Rect area : damage_.rects()) draw_area(scene, window, area);
  return damage_;
}

void Compositor::find_damage(const Scene& scene) {
  damage_.clear();
  if (scene.whole) {
    damage_.add(Rect::of(scene.window));
    return;
  }
  for (const Rect changed : scene.changed) {
    const Rect area = scaler_ ? scaler_->affected(changed) : changed;
    damage_.add({area.x + scene.placement.x, area.y + scene.placement.y, area.width, area.height});
  }
  for (const Layer& layer : scene.layers) {
    if (layer.repainted) damage_.add(intersection(layer.area, Rect::of(scene.window)));
  }
}

void Compositor::draw_area(const Scene& scene, MutableImageView window, Rect area) {
  const Rect covered = intersection(area, scene.placement);
  if (covered != area) {
    for (int y = area.y; y < area.bottom(); ++y) std::fill_n(window.row(y) + area.x, area.width, 0);
  }
  if (!covered.empty()) {
    const Rect part = relative_to(covered, scene.placement);
    if (scaler_) {
      scaler_->scale(scene.picture, window.crop(scene.placement), part);
    } else {
      copy_pixels(scene.picture.crop(part), window.crop(covered));
    }
  }
  for (const Layer& layer : scene.layers) {
    const Rect under = intersection(area, layer.area);
    if (!under.empty())
      blend_layer(layer.pixels.view().crop(relative_to(under, layer.area)), window.crop(under));
  }
}

}  // namespace airpane::receiver
