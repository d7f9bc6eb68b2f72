// Paints what the window shows instead of the picture, or over it.
#pragma once

#include "receiver/display/history.h"
#include "receiver/display/presenter.h"
#include "receiver/display/status.h"

namespace airpane::receiver {

Layer paint_waiting_screen(Size window, const LinkStatus& status);
Layer paint_link_lost(Size window, const LinkStatus& status);
Layer paint_input_sign(Size window, const LinkStatus& status);
Layer paint_key_help(Size window, bool smooth, bool needs_chord = false);
Layer paint_tint_legend(Size window);
Layer paint_graphs(Size window, const History& history);

}  // namespace airpane::receiver
