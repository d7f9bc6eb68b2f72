#include "sender/source/wlroots/screen_copier.h"

#include <sys/mman.h>

#include "common/base/errors.h"

namespace airpane::sender::wlroots {
namespace {

// A copy fails when the mode changes, and at once for as long as the monitor sleeps.
constexpr Duration kPauseAfterFailure = 100ms;

// Wayland names a format by the order of a little-endian word's bits, and PipeWire by that of its bytes.
spa_video_format byte_order_of(uint32_t format) {
  switch (format) {
    case WL_SHM_FORMAT_XRGB8888:
    case WL_SHM_FORMAT_ARGB8888:
      return SPA_VIDEO_FORMAT_BGRx;
    case WL_SHM_FORMAT_XBGR8888:
    case WL_SHM_FORMAT_ABGR8888:
      return SPA_VIDEO_FORMAT_RGBx;
    case WL_SHM_FORMAT_RGB888:
      return SPA_VIDEO_FORMAT_BGR;
    case WL_SHM_FORMAT_BGR888:
      return SPA_VIDEO_FORMAT_RGB;
    default:
      throw Failure("the compositor offers pixels of format {:#x}: set this monitor to 8 bits a colour",
                    format);
  }
}

}  // namespace

void ScreenCopier::Unmap::operator()(uint8_t* start) const { munmap(start, bytes); }

ScreenCopier::ScreenCopier(const Client& client, const Output& output, wayland::FrameStore& store)
    : output_(output),
      store_(store),
      manager_(client.bind(screencopy::kInterface, screencopy::kInterface.version)),
      memory_(client.bind(wl_shm_interface, 1)) {}

// It only takes notes, as an exception must not pass through libwayland.
void ScreenCopier::handle(uint32_t event, const wl_argument* arguments) {
  if (event == screencopy_frame::kFlags) upside_down_ = (arguments[0].u & screencopy_frame::kUpsideDown) != 0;
  if (event == screencopy_frame::kReady) step_ = Step::kCopied;
  if (event == screencopy_frame::kFailed) step_ = Step::kFailed;
  if (event == screencopy_frame::kBuffer) {
    offered_ = {arguments[0].u, {arguments[1].i, arguments[2].i}, arguments[3].i};
    step_ = Step::kOffered;
  }
}

void ScreenCopier::advance(Instant now) {
  if (step_ == Step::kOffered) {
    if (offered_ != layout_) make_buffer();
    // To a new client, all is damaged.
    request(frame_, screencopy_frame::kCopyWithDamage, buffer_.get());
    step_ = Step::kCopying;
  } else if (step_ == Step::kCopied || step_ == Step::kFailed) {
    if (step_ == Step::kCopied) store_picture();
    ask_at_ = step_ == Step::kCopied ? now : now + kPauseAfterFailure;
    request(std::exchange(frame_, nullptr), screencopy_frame::kDestroy);
    step_ = Step::kAsked;
  }
  if (now < due()) return;
  frame_ = request_object(manager_, screencopy::kCaptureOutput, screencopy_frame::kInterface, nullptr,
                          /*overlay_cursor=*/1, output_.proxy.get());
  listen(frame_, *this);
}

void ScreenCopier::make_buffer() {
  layout_ = offered_;
  const size_t bytes = layout_.bytes();
  const FileDescriptor file(memfd_create("airpane-screen", MFD_CLOEXEC));
  void* start = bytes <= INT32_MAX && ftruncate(file.get(), static_cast<off_t>(bytes)) == 0
                    ? mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file.get(), 0)
                    : MAP_FAILED;
  if (start == MAP_FAILED) {
    throw Failure("no memory for a screen of {}x{}: {}", layout_.size.width, layout_.size.height,
                  errno_text());
  }
  pixels_ = {static_cast<uint8_t*>(start), Unmap{bytes}};
  if (buffer_) request(buffer_, WL_BUFFER_DESTROY);
  const Proxy pool = request_object(memory_, WL_SHM_CREATE_POOL, wl_shm_pool_interface, nullptr, file.get(),
                                    static_cast<int32_t>(bytes));
  buffer_ = request_object(pool, WL_SHM_POOL_CREATE_BUFFER, wl_buffer_interface, nullptr, 0,
                           layout_.size.width, layout_.size.height, layout_.stride, layout_.format);
  request(pool, WL_SHM_POOL_DESTROY);
}

void ScreenCopier::store_picture() {
  const wayland::PixelRows rows{
      {pixels_.get(), layout_.bytes()}, layout_.stride, byte_order_of(layout_.format)};
  std::optional<wayland::BufferPicture> picture = wayland::read_picture(spa_buffer{}, rows, layout_.size);
  if (!picture) throw Failure("the compositor's rows are too short for its screen");
  if (upside_down_) wayland::undo_transform(WL_OUTPUT_TRANSFORM_FLIPPED_180, *picture);
  wayland::undo_transform(output_.transform, *picture);
  store_.put_picture(*picture, output_.period);
}

}  // namespace airpane::sender::wlroots
