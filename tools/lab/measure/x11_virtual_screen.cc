#include <arpa/inet.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "tools/lab/measure/virtual_screen.h"

#include <X11/XWDFile.h>
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/extensions/XShm.h>

namespace airpane::lab {
namespace {

constexpr int kDepth = 24;

// Xvfb flushes its file after each drawing, which would be slow on a disk.
std::filesystem::path memory_folder() {
  return access("/dev/shm", W_OK) == 0 ? "/dev/shm" : std::filesystem::temp_directory_path();
}

std::vector<std::string> server_command(Size size, const std::filesystem::path& folder) {
  if (!find_program("Xvfb")) throw Failure("--screen needs Xvfb; install it (on Debian, the package xvfb)");
  return {"Xvfb",       "-displayfd", "1",
          "-screen",    "0",          fmt::format("{}x{}x{}", size.width, size.height, kDepth),
          "-fbdir",     folder,       "-nocursor",
          "-noreset",   "-nolisten",  "tcp",
          "-extension", "GLX"};
}

// The sender draws the pointer into its picture, where it could cover a marker.
void hide_pointer(Display* display) {
  const Window root = DefaultRootWindow(display);
  const Pixmap blank = XCreateBitmapFromData(display, root, "", 1, 1);
  XColor black{};
  XDefineCursor(display, root, XCreatePixmapCursor(display, blank, blank, &black, &black, 0, 0));
}

}  // namespace

VirtualScreen::VirtualScreen(Size size)
    : folder_(memory_folder()),
      server_(server_command(size, folder_.path()), {}, folder_.path() / "log", folder_.path() / "number"),
      name_(":" + server_.await_line("")) {
  const std::filesystem::path path = folder_.path() / "Xvfb_screen0";
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  mapped_bytes_ = std::filesystem::file_size(path);
  mapping_ = mmap(nullptr, mapped_bytes_, PROT_READ, MAP_SHARED, file.get(), 0);
  if (mapping_ == MAP_FAILED) throw Failure("cannot read Xvfb's screen: {}", errno_text());
  const auto& header = *static_cast<const XWDFileHeader*>(mapping_);
  const char* first_row = static_cast<const char*>(mapping_) + ntohl(header.header_size) +
                          ntohl(header.ncolors) * sizeof(XWDColor);
  pixels_ = {reinterpret_cast<const Pixel*>(first_row), size,
             static_cast<ptrdiff_t>(ntohl(header.bytes_per_line) / sizeof(Pixel))};
}

VirtualScreen::~VirtualScreen() { munmap(mapping_, mapped_bytes_); }

std::vector<std::string> VirtualScreen::environment() const {
  return {"DISPLAY=" + name_, "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "SDL_VIDEODRIVER"};
}

struct ScreenPainter::Connection {
  ~Connection() {
    if (image != nullptr) XDestroyImage(image);
    // After an I/O error, Xlib leaves the display locked by the thread that met it.
    if (display != nullptr && !lost) XCloseDisplay(display);
    if (memory.shmaddr != nullptr) shmdt(memory.shmaddr);
  }

  Display* display = nullptr;
  XImage* image = nullptr;
  XShmSegmentInfo memory{};
  bool lost = false;
};

ScreenPainter::ScreenPainter(const VirtualScreen& screen) : connection_(std::make_unique<Connection>()) {
  auto& [display, image, memory, lost] = *connection_;
  display = XOpenDisplay(screen.name().c_str());
  if (display == nullptr) throw Failure("cannot connect to Xvfb on {}", screen.name());
  // Ctrl-C ends the server too, and Xlib would then end this program.
  XSetIOErrorHandler([](Display*) { return 0; });
  XSetIOErrorExitHandler(
      display, [](Display*, void* flag) { *static_cast<bool*>(flag) = true; }, &lost);
  const Size size = screen.pixels().size;
  image = XShmCreateImage(display, DefaultVisual(display, 0), kDepth, ZPixmap, nullptr, &memory,
                          static_cast<unsigned>(size.width), static_cast<unsigned>(size.height));
  memory.shmid = shmget(IPC_PRIVATE, size.area() * sizeof(Pixel), IPC_CREAT | 0600);
  void* address = shmat(memory.shmid, nullptr, 0);
  const int error = errno;
  shmctl(memory.shmid, IPC_RMID, nullptr);  // Linux lets the server attach it all the same
  if (image == nullptr || reinterpret_cast<intptr_t>(address) == -1)
    throw Failure("cannot share memory with Xvfb: {}", errno_text(error));
  memory.shmaddr = image->data = static_cast<char*>(address);
  XShmAttach(display, &memory);
  hide_pointer(display);
  XSync(display, False);
}

ScreenPainter::~ScreenPainter() = default;

MutableImageView ScreenPainter::canvas() const {
  const XImage& image = *connection_->image;
  return {reinterpret_cast<Pixel*>(image.data), {image.width, image.height}, image.width};
}

void ScreenPainter::show(Rect area) {
  if (connection_->lost) return;
  Display* display = connection_->display;
  XShmPutImage(display, DefaultRootWindow(display), DefaultGC(display, 0), connection_->image, area.x, area.y,
               area.x, area.y, static_cast<unsigned>(area.width), static_cast<unsigned>(area.height), False);
  XSync(display, False);
}

}  // namespace airpane::lab
