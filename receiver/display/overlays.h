#pragma once

#include <array>

#include "receiver/display/screens.h"

namespace airpane::receiver {

// Keeps the layers over the picture up to date.
class Overlays {
 public:
  // Everything that decides which layers show, and where.
  struct View {
    Size window;
    LinkStatus status;
    bool has_picture = false;
    bool graphs = false;
    bool tint = false;
    bool help = false;
    bool smooth = false;

    bool operator==(const View&) const = default;
  };

  // Returns true if the view has changed, so that the whole window must be drawn.
  bool update(const View& view, History& history, Instant now);
  std::span<const Layer> layers() const { return layers_; }
  bool repainted() const { return layers_[kGraphs].repainted; }

 private:
  enum Slot { kWaiting, kLost, kInput, kLegend, kGraphs, kHelp, kSlots };

  View view_;
  std::array<Layer, kSlots> layers_;
  Instant graphs_due_;
};

}  // namespace airpane::receiver
