#pragma once

#include "sender/source/wayland/frame_store.h"
#include "sender/source/wlroots/client.h"

namespace airpane::sender::wlroots {

// Has the compositor copy an output, with the pointer, whenever it changes.
class ScreenCopier {
 public:
  ScreenCopier(const Client& client, const Output& output, wayland::FrameStore& store);

  // Call it at first, after each batch of events, and at due(). Throws Failure if the pixels cannot be read.
  void advance(Instant now);
  Instant due() const { return frame_ ? kNever : ask_at_; }

  // The frame's events.
  void handle(uint32_t event, const wl_argument* arguments);

 private:
  struct Layout {
    uint32_t format = 0;
    Size size;
    int stride = 0;

    size_t bytes() const { return static_cast<size_t>(stride) * static_cast<size_t>(size.height); }
    bool operator==(const Layout&) const = default;
  };
  struct Unmap {
    size_t bytes;
    void operator()(uint8_t* start) const;
  };
  enum class Step { kAsked, kOffered, kCopying, kCopied, kFailed };

  void make_buffer();
  void store_picture();

  const Output& output_;
  wayland::FrameStore& store_;
  Proxy manager_;
  Proxy memory_;
  Proxy buffer_;
  std::unique_ptr<uint8_t, Unmap> pixels_;
  Layout layout_;
  Proxy frame_;
  Step step_ = Step::kAsked;
  Layout offered_;
  bool upside_down_ = false;
  Instant ask_at_;
};

}  // namespace airpane::sender::wlroots
