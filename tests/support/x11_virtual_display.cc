#include <bit>
#include <cstdlib>

#include "common/base/errors.h"
#include "tests/support/virtual_display.h"

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/extensions/XTest.h>

namespace airpane::test {
namespace {

constexpr Duration kStartLimit = 60s;

struct DestroyImage {
  void operator()(XImage* image) const { XDestroyImage(image); }
};
using OwnedImage = std::unique_ptr<XImage, DestroyImage>;

// Moves one colour channel between two pixel layouts, rounding to the nearest level.
unsigned long rescale(unsigned long pixel, unsigned long from_mask, unsigned long to_mask) {
  const int from_shift = std::countr_zero(from_mask);
  const int to_shift = std::countr_zero(to_mask);
  const unsigned long level = (pixel & from_mask) >> from_shift;
  const unsigned long from_top = from_mask >> from_shift;
  return (level * (to_mask >> to_shift) + from_top / 2) / from_top << to_shift;
}

}  // namespace

struct VirtualDisplay::Connection {
  explicit Connection(const std::string& name) : display(XOpenDisplay(name.c_str())) {
    if (display == nullptr) throw Failure("cannot connect to Xvfb on {}", name);
    root = DefaultRootWindow(display);
    visual = DefaultVisual(display, 0);
    context = DefaultGC(display, 0);
    depth = static_cast<unsigned>(DefaultDepth(display, 0));
  }
  ~Connection() { XCloseDisplay(display); }

  unsigned long to_native(Pixel colour) const {
    return rescale(colour, 0xff0000, visual->red_mask) | rescale(colour, 0xff00, visual->green_mask) |
           rescale(colour, 0xff, visual->blue_mask);
  }
  Pixel from_native(unsigned long pixel) const {
    return static_cast<Pixel>(rescale(pixel, visual->red_mask, 0xff0000) |
                              rescale(pixel, visual->green_mask, 0xff00) |
                              rescale(pixel, visual->blue_mask, 0xff));
  }
  // The image as our own pixels; for depth 24 only.
  static MutableImageView view_of(const XImage& image) {
    return {reinterpret_cast<Pixel*>(image.data), {image.width, image.height}, image.bytes_per_line / 4};
  }

  Display* display;
  Window root;
  Visual* visual;
  GC context;
  unsigned depth;
};

VirtualDisplay::VirtualDisplay(Size size, int depth, const std::vector<std::string>& server_flags) {
  std::vector<std::string> command = {
      "Xvfb",       "-displayfd", "1",
      "-screen",    "0",          fmt::format("{}x{}x{}", size.width, size.height, depth),
      "-noreset",   "-nolisten",  "tcp",
      "-extension", "GLX"};  // GLX takes most of the start-up time
  command.insert(command.end(), server_flags.begin(), server_flags.end());
  const ProcessOptions options{.output = folder_.path("number"), .errors = folder_.path("log")};
  server_ = std::make_unique<Process>(command, options);
  const Instant deadline = Clock::now() + kStartLimit;
  std::string number;
  while (!(number = read_file(options.output)).ends_with('\n')) {
    if (server_->wait(5ms) || Clock::now() > deadline) {
      throw Failure("Xvfb did not start: {}", read_file(options.errors));
    }
  }
  name_ = fmt::format(":{}", std::stoi(number));
  connection_ = std::make_unique<Connection>(name_);
}

VirtualDisplay::~VirtualDisplay() = default;

std::vector<std::string> VirtualDisplay::environment() const {
  return {"DISPLAY=" + name_, "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "SDL_VIDEODRIVER"};
}

void VirtualDisplay::draw(ImageView pixels, int x, int y) {
  const Connection& link = *connection_;
  const auto width = static_cast<unsigned>(pixels.size.width);
  const auto height = static_cast<unsigned>(pixels.size.height);
  const OwnedImage image(
      XCreateImage(link.display, link.visual, link.depth, ZPixmap, 0, nullptr, width, height, 32, 0));
  image->data = static_cast<char*>(std::calloc(height, static_cast<size_t>(image->bytes_per_line)));
  if (link.depth == 24) {
    copy_pixels(pixels, Connection::view_of(*image));
  } else {
    for (int row = 0; row < pixels.size.height; ++row) {
      for (int column = 0; column < pixels.size.width; ++column) {
        XPutPixel(image.get(), column, row, link.to_native(pixels.row(row)[column]));
      }
    }
  }
  XPutImage(link.display, link.root, link.context, image.get(), 0, 0, x, y, width, height);
  XSync(link.display, False);
}

void VirtualDisplay::fill(Rect area, Pixel colour) {
  const Connection& link = *connection_;
  XSetForeground(link.display, link.context, link.to_native(colour));
  XFillRectangle(link.display, link.root, link.context, area.x, area.y, static_cast<unsigned>(area.width),
                 static_cast<unsigned>(area.height));
  XSync(link.display, False);
}

void VirtualDisplay::move_pointer(int x, int y) {
  // Unlike a warp, a faked motion passes through the input devices as a real mouse's does.
  XTestFakeMotionEvent(connection_->display, 0, x, y, CurrentTime);
  XSync(connection_->display, False);
}

Image VirtualDisplay::screenshot() {
  const Connection& link = *connection_;
  XWindowAttributes screen{};
  XGetWindowAttributes(link.display, link.root, &screen);
  const OwnedImage image(XGetImage(link.display, link.root, 0, 0, static_cast<unsigned>(screen.width),
                                   static_cast<unsigned>(screen.height), AllPlanes, ZPixmap));
  if (!image) throw Failure("cannot read the screen of {}", name_);
  Image result(Size{screen.width, screen.height});
  const MutableImageView to = result.mutable_view();
  for (int row = 0; row < screen.height; ++row) {
    for (int column = 0; column < screen.width; ++column) {
      to.row(row)[column] = link.depth == 24 ? Connection::view_of(*image).row(row)[column] & kColourBits
                                             : link.from_native(XGetPixel(image.get(), column, row));
    }
  }
  return result;
}

void VirtualDisplay::stop() {
  connection_.reset();
  server_.reset();
}

}  // namespace airpane::test
