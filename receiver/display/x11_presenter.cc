#include "receiver/display/x11_presenter.h"

#include <sys/shm.h>

#include <algorithm>
#include <optional>

#include "receiver/display/compositor.h"
#include "receiver/display/native_display.h"

// Last, as Xlib defines macros such as None.
#include <SDL_syswm.h>
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/extensions/XShm.h>
#include <sys/socket.h>

namespace airpane::receiver {
namespace {

constexpr int kDepth = 24;

// A segment's number means something else, or nothing, on another machine.
bool can_share_memory(Display* display) {
  sockaddr_storage address{};
  socklen_t length = sizeof address;
  return getsockname(ConnectionNumber(display), reinterpret_cast<sockaddr*>(&address), &length) == 0 &&
         address.ss_family == AF_UNIX && XShmQueryExtension(display) != 0;
}

// Fails when the server cannot reach the segment, as from inside a container.
bool attach_segment(Display* display, XShmSegmentInfo& segment) {
  static bool refused = false;
  refused = false;
  const XErrorHandler previous = XSetErrorHandler([](Display*, XErrorEvent*) {
    refused = true;
    return 0;
  });
  XShmAttach(display, &segment);
  XSync(display, False);
  XSetErrorHandler(previous);
  return !refused;
}

// Pixels that the X server can draw from.
class ServerImage {
 public:
  ServerImage(Display* display, Size size) : display_(display) {
    if (!can_share_memory(display) || !share(size)) unshared_ = Image(size);
    pixels_ = shared() ? MutableImageView{reinterpret_cast<Pixel*>(segment_.shmaddr), size, size.width}
                       : unshared_.mutable_view();
    image_ = {.width = size.width,
              .height = size.height,
              .format = ZPixmap,
              .data = reinterpret_cast<char*>(pixels_.pixels),
              .byte_order = LSBFirst,
              .bitmap_unit = 32,
              .bitmap_pad = 32,
              .depth = kDepth,
              .bits_per_pixel = 32,
              .obdata = reinterpret_cast<XPointer>(&segment_)};
    XInitImage(&image_);
  }
  ~ServerImage() {
    if (!shared()) return;
    if (!x_server_was_lost()) XShmDetach(display_, &segment_);
    shmdt(segment_.shmaddr);
  }
  ServerImage(const ServerImage&) = delete;
  ServerImage& operator=(const ServerImage&) = delete;

  MutableImageView pixels() const { return pixels_; }

  // Draws `areas` of this image, whose corner is at that of `place` in the window.
  void put(Window window, GC context, std::span<const Rect> areas, Rect place) {
    if (!shared()) {
      for (const Rect area : areas) {
        XPutImage(display_, window, context, &image_, area.x, area.y, place.x + area.x, place.y + area.y,
                  static_cast<unsigned>(area.width), static_cast<unsigned>(area.height));
      }
      return;
    }
    // One clipped request, so that no compositor can look between two areas.
    Rect box;
    for (const Rect area : areas) box = bounding_box(box, area);
    if (box.empty()) return;
    if (areas.size() > 1) clip(context, areas, place);
    XShmPutImage(display_, window, context, &image_, box.x, box.y, place.x + box.x, place.y + box.y,
                 static_cast<unsigned>(box.width), static_cast<unsigned>(box.height), False);
    if (areas.size() > 1) XSetClipMask(display_, context, None);
  }

 private:
  bool shared() const { return segment_.shmaddr != nullptr; }

  bool share(Size size) {
    segment_.shmid = shmget(IPC_PRIVATE, size.area() * sizeof(Pixel), IPC_CREAT | 0600);
    if (segment_.shmid < 0) return false;
    void* memory = shmat(segment_.shmid, nullptr, 0);
    // Linux lets the server attach after this, and a crash then leaks nothing.
    shmctl(segment_.shmid, IPC_RMID, nullptr);
    if (reinterpret_cast<intptr_t>(memory) == -1) return false;
    segment_.readOnly = True;
    if (!attach_segment(display_, segment_)) {
      shmdt(memory);
      return false;
    }
    segment_.shmaddr = static_cast<char*>(memory);
    return true;
  }

  // By way of a region, as clip rectangles may not overlap.
  void clip(GC context, std::span<const Rect> areas, Rect place) {
    Region region = XCreateRegion();
    for (const Rect area : areas) {
      XRectangle part{static_cast<int16_t>(place.x + area.x), static_cast<int16_t>(place.y + area.y),
                      static_cast<uint16_t>(area.width), static_cast<uint16_t>(area.height)};
      XUnionRectWithRegion(&part, region, region);
    }
    XSetRegion(display_, context, region);
    XDestroyRegion(region);
  }

  Display* display_;
  XShmSegmentInfo segment_{};
  Image unshared_;
  MutableImageView pixels_;
  XImage image_{};
};

class X11Presenter : public Presenter {
 public:
  X11Presenter(SDL_Window* sdl_window, Display* display, Window window)
      : sdl_window_(sdl_window),
        display_(display),
        window_(window),
        context_(XCreateGC(display, window, 0, nullptr)) {
    XSetGraphicsExposures(display_, context_, False);
  }
  ~X11Presenter() override {
    if (!x_server_was_lost()) XFreeGC(display_, context_);
  }

  Size window_size() const override {
    Size size;
    SDL_GetWindowSize(sdl_window_, &size.width, &size.height);
    return size;
  }

  MutableImageView make_canvas(Size size) override { return canvas_.emplace(display_, size).pixels(); }

  void present(const Scene& scene) override {
    const bool bare = std::all_of(scene.layers.begin(), scene.layers.end(),
                                  [](const Layer& layer) { return layer.area.empty(); });
    if (bare && canvas_ && scene.picture.pixels == canvas_->pixels().pixels &&
        scene.placement.size() == scene.picture.size) {
      present_canvas(scene);
    } else {
      present_composed(scene);
    }
    XSync(display_, False);
  }

 private:
  void present_canvas(const Scene& scene) {
    const Rect all = Rect::of(scene.picture.size);
    canvas_->put(window_, context_, scene.whole ? std::span(&all, 1) : scene.changed, scene.placement);
    if (scene.whole) fill_bars(scene.placement, scene.window);
    composed_.reset();
  }

  void present_composed(Scene scene) {
    if (!composed_ || composed_->pixels().size != scene.window) {
      composed_.emplace(display_, scene.window);
      scene.whole = true;
    }
    composed_->put(window_, context_, compositor_.draw(scene, composed_->pixels()).rects(), {});
  }

  void fill_bars(Rect picture, Size window) {
    for (const Rect bar : {Rect{0, 0, window.width, picture.y}, Rect{0, 0, picture.x, window.height},
                           Rect{0, picture.bottom(), window.width, window.height - picture.bottom()},
                           Rect{picture.right(), 0, window.width - picture.right(), window.height}}) {
      XFillRectangle(display_, window_, context_, bar.x, bar.y, static_cast<unsigned>(bar.width),
                     static_cast<unsigned>(bar.height));
    }
  }

  SDL_Window* sdl_window_;
  Display* display_;
  Window window_;
  GC context_;  // its foreground is black
  std::optional<ServerImage> canvas_;
  std::optional<ServerImage> composed_;
  Compositor compositor_;
};

}  // namespace

std::unique_ptr<Presenter> make_x11_presenter(SDL_Window* window) {
  SDL_SysWMinfo handles{};
  SDL_VERSION(&handles.version)
  if (SDL_GetWindowWMInfo(window, &handles) == SDL_FALSE || handles.subsystem != SDL_SYSWM_X11)
    return nullptr;
  XWindowAttributes attributes{};
  XGetWindowAttributes(handles.info.x11.display, handles.info.x11.window, &attributes);
  if (attributes.depth != kDepth || attributes.visual->red_mask != 0xff0000) return nullptr;
  return std::make_unique<X11Presenter>(window, handles.info.x11.display, handles.info.x11.window);
}

}  // namespace airpane::receiver
