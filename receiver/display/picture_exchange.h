// Hands pictures from the network thread to the window's or the recorder's, usually with a single copy.
//
// put() writes what changed straight into the canvas that the display reads. While the window's
// thread has that canvas, it writes into a spare image instead, and take() moves the changes over.
// So neither thread waits for the display, and the canvas never holds parts of two pictures.
//
// Depth 1: a newer picture replaces one that was not taken, and inherits its changed areas.
#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "receiver/sink/damage.h"
#include "receiver/sink/picture_sink.h"

namespace airpane::receiver {

class PictureExchange {
 public:
  // What was put since the previous take().
  struct Update {
    std::vector<PictureInfo> pictures;
    Damage changed;
    std::vector<BlockCode> blocks;  // the newest code of each block; empty if unknown
    ImageView canvas;  // the newest picture, whole until release(); of no size if there is none to show
  };
  using MakeCanvas = std::function<MutableImageView(Size)>;

  void put(const DecodedPicture& picture);
  // There is nothing to show until the next put().
  void withdraw();

  // Fills `update`, whose memory it reuses.
  void take(Update& update, const MakeCanvas& make_canvas);
  void release();

 private:
  void spill(ImageView pixels, std::span<const Rect> changed);
  void merge_blocks(std::span<const BlockCode> blocks);

  std::mutex mutex_;
  Update next_;
  Size size_;
  bool withdrawn_ = true;
  MutableImageView canvas_;
  bool canvas_taken_ = false;
  Image spare_;
  Damage spilled_;  // where spare_ is newer than the canvas
  // take() swaps these with the two above, and so copies without keeping put() waiting.
  Image taken_spare_;
  Damage taken_spilled_;
};

}  // namespace airpane::receiver
