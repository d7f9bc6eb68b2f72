// The finished picture that inter MBs predict from, and the open one that will replace it.
// The two swap roles, so an MB is copied only in the first picture that skips it.
#pragma once

#include "common/codec/inter/mb_set.h"
#include "common/codec/inter/planes.h"

namespace airpane::codec {

class ReferencePictures {
 public:
  // Both start black.
  explicit ReferencePictures(MbGrid grid);

  // The last finished picture. It does not change until finish_picture().
  const Planes& reference() const { return pictures_[1 - open_]; }
  const Planes& open() const { return pictures_[open_]; }
  // Writes an MB of the open picture. Threads may store different MBs at once.
  void store(MbPosition at, const MbSamples& mb);
  // In place of store(), for an MB that nothing will read until it is restored.
  void omit(int mb) { outdated_.remove({mb, 1}); }
  // Writes an MB of the last finished picture.
  void restore(MbPosition at, const MbSamples& mb);
  // The open picture becomes the reference. MBs that were not stored keep the old reference's samples.
  void finish_picture();

 private:
  Planes pictures_[2];
  int open_ = 0;
  MbSet stored_;
  MbSet outdated_;  // in the open picture: what the last picture stored
};

}  // namespace airpane::codec
