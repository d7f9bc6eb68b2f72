#include "receiver/display/overlays.h"

namespace airpane::receiver {

bool Overlays::update(const View& view, History& history, Instant now) {
  const bool changed = view != view_;
  if (changed) {
    view_ = view;
    layers_ = {};
    if (!view.has_picture) layers_[kWaiting] = paint_waiting_screen(view.window, view.status);
    if (view.status.phase == LinkStatus::Phase::kLost)
      layers_[kLost] = paint_link_lost(view.window, view.status);
    if (view.status.input) layers_[kInput] = paint_input_sign(view.window, view.status);
    if (view.tint) layers_[kLegend] = paint_tint_legend(view.window);
    if (view.help) layers_[kHelp] = paint_key_help(view.window, view.smooth, view.status.input);
  }
  for (Layer& layer : layers_) layer.repainted = changed;
  if (view.graphs && (changed || now >= graphs_due_)) {
    history.advance(now);
    layers_[kGraphs] = paint_graphs(view.window, history);
    layers_[kGraphs].repainted = true;
    graphs_due_ = History::next_step(now);
  }
  return changed;
}

}  // namespace airpane::receiver
