#pragma once

#include "tools/lab/compare/contest.h"
#include "tools/lab/systems/shared/strip_codec.h"

namespace airpane::lab {

// The real sender and receiver, with their defaults. It runs first, and sets the contest's `first_frame`.
// Throws Failure if the link lets no session start.
ContenderResult run_airpane(Contest& contest);

// The sender is told the link's rate and queue, and sends only what should be in time. Nothing is resent.
ContenderResult run_strip_codec(const Contest& contest, StripCodec& codec);
ContenderResult run_raw(const Contest& contest);

// Offline, on a sample of small windows, whose figures are scaled to the whole picture.
ContenderResult run_wyner_ziv(const Contest& contest);

}  // namespace airpane::lab
