// The black-box check, which trusts nothing that the two programs say. One thread draws numbered
// frames on the sender's display, and another watches for the numbers on the receiver's.
#pragma once

#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "sender/source/open_source.h"
#include "tools/lab/measure/picture_sampler.h"
#include "tools/lab/measure/virtual_screen.h"

namespace airpane::lab {

struct ScreenFrame {
  Instant drawing_began;
  Instant drawn;
  Instant seen;                   // it, or a later frame; or when the watch ended
  std::optional<double> psnr_db;  // for a sample of those that were seen themselves
};

class ScreenCheck {
 public:
  // The source plays once its first frame has come through. The numbers go in the corners of the
  // picture, or of its top left part `marked`.
  explicit ScreenCheck(const sender::SourceOptions& source, std::optional<Size> marked = {});
  ~ScreenCheck();

  const VirtualScreen& source_screen() const { return source_screen_; }
  const VirtualScreen& far_screen() const { return far_screen_; }

  // The source has ended, and its last frame was seen or waited for.
  bool done() const { return drawing_.wait_for(0s) == std::future_status::ready; }
  // Stops, and returns the frames after the first. Throws what the source threw. Call it once.
  std::vector<ScreenFrame> finish();

 private:
  void draw(const sender::ClipFrame& frame, int64_t number, Instant due);
  void draw_all();
  void watch();
  void await_sighting(Instant limit) const;
  void sleep_until(Instant due) const;

  std::unique_ptr<sender::Clip> clip_;
  sender::ClipFrame first_;
  Rect marked_;
  VirtualScreen source_screen_;
  VirtualScreen far_screen_;
  ScreenPainter painter_;
  std::vector<ScreenFrame> frames_;                // the drawing thread's
  std::vector<Instant> sightings_;                 // the watching thread's
  std::vector<std::pair<size_t, double>> judged_;  // its too: frames and their PSNR
  PictureSampler sampler_;
  std::atomic<int64_t> newest_ = 0;
  std::atomic<int64_t> seen_ = -1;
  std::atomic<bool> stopping_ = false;
  std::future<void> watching_;
  std::future<void> drawing_;
};

}  // namespace airpane::lab
