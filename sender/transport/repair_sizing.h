// How many repair packets a block is worth. Each delays its picture by its own time on the link, and makes
// a wait for ARQ less likely. The method: docs/protocol.md.
#pragma once

#include "common/base/units.h"
#include "sender/estimate/loss_meter.h"

namespace airpane::sender {

struct RepairPath {
  LossPattern loss;
  Duration round_trip{};
  BitRate capacity;
};

// False on a clean or a short path.
bool needs_repair(const RepairPath& path);

// `packet`: what each repair packet weighs on the link.
size_t repairs_for(size_t sources, DataSize packet, const RepairPath& path);

// The share of the link that repair packets take when pictures fill it.
double repair_share(const RepairPath& path);

}  // namespace airpane::sender
