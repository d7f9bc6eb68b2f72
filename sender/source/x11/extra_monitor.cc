#include "sender/source/x11/extra_monitor.h"

#include <cmath>
#include <span>
#include <vector>

#include "common/base/errors.h"
#include "sender/source/x11/monitors.h"

#include <X11/extensions/Xrandr.h>

namespace airpane::sender::x11 {
namespace {

// Our modes are known by their names.
constexpr std::string_view kModePrefix = "airpane-";
// Those of CVT's reduced blanking, near enough. Nothing displays them, but drivers check them.
constexpr unsigned kBlankColumns = 160;
constexpr unsigned kBlankRows = 32;

// The server's outputs, modes and CRTCs, as they were when this was made.
class Randr {
 public:
  explicit Randr(const Connection& connection)
      : display_(connection.display()),
        resources_(connection.has_extension(RANDR_NAME)
                       ? XRRGetScreenResourcesCurrent(display_, connection.root())
                       : nullptr) {}

  std::span<const RROutput> outputs() const {
    return resources_ ? std::span(resources_->outputs, resources_->noutput) : std::span<RROutput>();
  }
  // Null if it has gone.
  Owned<XRROutputInfo, XRRFreeOutputInfo> output(RROutput id) const {
    return Owned<XRROutputInfo, XRRFreeOutputInfo>(
        resources_ ? XRRGetOutputInfo(display_, resources_.get(), id) : nullptr);
  }
  Owned<XRRCrtcInfo, XRRFreeCrtcInfo> crtc(RRCrtc id) const {
    return Owned<XRRCrtcInfo, XRRFreeCrtcInfo>(id != None ? XRRGetCrtcInfo(display_, resources_.get(), id)
                                                          : nullptr);
  }

  bool is_ours(RRMode id) const {
    return std::ranges::any_of(std::span(resources_->modes, resources_->nmode), [&](const XRRModeInfo& mode) {
      return mode.id == id && std::string_view(mode.name, mode.nameLength).starts_with(kModePrefix);
    });
  }
  bool shows_our_mode(const XRROutputInfo& info) const {
    const auto shown = crtc(info.crtc);
    return shown && is_ours(shown->mode);
  }
  // Its own, or else a free one, or None.
  RRCrtc crtc_for(const XRROutputInfo& info) const {
    if (info.crtc != None) return info.crtc;
    for (const RRCrtc id : std::span(info.crtcs, info.ncrtc)) {
      if (const auto found = crtc(id); found && found->noutput == 0) return id;
    }
    return None;
  }
  // What the outputs other than this one cover.
  Rect area_without(RROutput left_out) const {
    Rect area;
    for (const RROutput id : outputs()) {
      const auto info = id != left_out ? output(id) : nullptr;
      if (const auto shown = crtc(info ? info->crtc : None)) {
        area = bounding_box(
            area, {shown->x, shown->y, static_cast<int>(shown->width), static_cast<int>(shown->height)});
      }
    }
    return area;
  }

  // None for `mode` turns it off.
  bool show(RRCrtc id, RROutput on, RRMode mode, int x) const {
    return XRRSetCrtcConfig(display_, resources_.get(), id, CurrentTime, x, 0, mode, RR_Rotate_0, &on,
                            mode != None ? 1 : 0) == RRSetConfigSuccess;
  }
  void remove_our_modes(RROutput id, const XRROutputInfo& info, RRMode kept) const {
    for (const RRMode mode : std::span(info.modes, info.nmode)) {
      if (mode == kept || !is_ours(mode)) continue;
      XRRDeleteOutputMode(display_, id, mode);
      XRRDestroyMode(display_, mode);
    }
  }
  RRMode find_or_make_mode(Window root, const std::string& output_name, const ScreenMode& wanted) const {
    std::string name = fmt::format("{}{}-{}x{}-{:.2f}", kModePrefix, output_name, wanted.size.width,
                                   wanted.size.height, wanted.hertz);
    for (const XRRModeInfo& mode : std::span(resources_->modes, resources_->nmode)) {
      if (std::string_view(mode.name, mode.nameLength) == name) return mode.id;
    }
    const auto width = static_cast<unsigned>(wanted.size.width);
    const auto height = static_cast<unsigned>(wanted.size.height);
    XRRModeInfo mode{.width = width,
                     .height = height,
                     .hSyncStart = width + kBlankColumns / 4,
                     .hSyncEnd = width + kBlankColumns / 2,
                     .hTotal = width + kBlankColumns,
                     .vSyncStart = height + kBlankRows / 4,
                     .vSyncEnd = height + kBlankRows / 2,
                     .vTotal = height + kBlankRows,
                     .name = name.data(),
                     .nameLength = static_cast<unsigned>(name.size()),
                     .modeFlags = RR_HSyncPositive | RR_VSyncNegative};
    mode.dotClock = static_cast<unsigned long>(std::lround(wanted.hertz * mode.hTotal * mode.vTotal));
    return XRRCreateMode(display_, root, &mode);
  }

 private:
  Display* display_;
  Owned<XRRScreenResources, XRRFreeScreenResources> resources_;
};

}  // namespace

ExtraMonitor::ExtraMonitor() {
  const Randr randr(connection_);
  // An output that is meant to be virtual comes before a socket, which someone may yet want to use.
  std::vector<std::tuple<int, RROutput, std::string>> spare;
  for (const RROutput id : randr.outputs()) {
    const auto info = randr.output(id);
    if (!info) continue;
    const std::string output_name(info->name, static_cast<size_t>(info->nameLen));
    if (randr.shows_our_mode(*info)) {
      spare.emplace_back(0, id, output_name);
    } else if (info->crtc == None && randr.crtc_for(*info) != None) {
      // The dummy driver calls an output connected once it has been used.
      const bool is_virtual = output_name.starts_with("VIRTUAL") || output_name.starts_with("DUMMY");
      if (is_virtual || info->connection != RR_Connected)
        spare.emplace_back(is_virtual ? 1 : 2, id, output_name);
    }
  }
  std::ranges::sort(spare);
  for (const auto& [rank, id, output_name] : spare) {
    if (!claim(output_name)) continue;
    output_ = id;
    name_ = output_name;
    return;
  }
  throw Failure(
      "X display {} has no spare output for --extend: free a video socket, or add a virtual output with the "
      "evdi module or the intel driver's VirtualHeads option",
      connection_.name());
}

// The server takes a selection from a client that dies, which tells a killed sender's output from a live
// one's.
bool ExtraMonitor::claim(const std::string& output_name) const {
  Display* display = connection_.display();
  const Atom selection = connection_.atom(("_AIRPANE_OUTPUT_" + output_name).c_str());
  XGrabServer(display);
  const bool is_free = XGetSelectionOwner(display, selection) == None;
  if (is_free) {
    XSetSelectionOwner(display, selection,
                       XCreateSimpleWindow(display, connection_.root(), 0, 0, 1, 1, 0, 0, 0), CurrentTime);
  }
  XUngrabServer(display);
  XSync(display, False);
  return is_free;
}

ExtraMonitor::~ExtraMonitor() {
  const Randr randr(connection_);
  const auto info = randr.output(output_);
  if (!info) return;
  // If it shows another mode, the user has since put the output to a use of their own.
  if (randr.shows_our_mode(*info)) randr.show(info->crtc, output_, None, 0);
  randr.remove_our_modes(output_, *info, None);
  if (resized_ || info->crtc != None) fit_screen({});
  XSync(connection_.display(), False);
}

void ExtraMonitor::turn_on(const ScreenMode& mode) {
  const Randr randr(connection_);
  const auto info = randr.output(output_);
  const Rect area{randr.area_without(output_).right(), 0, mode.size.width, mode.size.height};
  resized_ = true;
  if (!fit_screen(area)) {
    throw Failure(
        "X display {} cannot grow by {}x{}: give a smaller --size, or a larger Virtual in xorg.conf",
        connection_.name(), area.width, area.height);
  }
  const RRMode id = randr.find_or_make_mode(connection_.root(), name_, mode);
  XRRAddOutputMode(connection_.display(), output_, id);
  if (!info || !randr.show(randr.crtc_for(*info), output_, id, area.x)) {
    throw Failure(
        "the driver of X display {} refuses {}x{} on {}, which has no monitor: try a smaller --size",
        connection_.name(), area.width, area.height, name_);
  }
  randr.remove_our_modes(output_, *info, id);
  fit_screen({});
}

// Makes the screen just hold all that is on, and `also`. It keeps its dots per inch.
bool ExtraMonitor::fit_screen(Rect also) const {
  Display* display = connection_.display();
  const Rect area = bounding_box(Randr(connection_).area_without(None), also);
  const Size size{area.right(), area.bottom()};
  if (area.empty() || size == size_of(connection_, connection_.root())) return true;
  const int screen = DefaultScreen(display);
  const auto millimetres = [&](int pixels) {
    return std::max(1, pixels * DisplayWidthMM(display, screen) / DisplayWidth(display, screen));
  };
  return connection_.accepts([&] {
    XRRSetScreenSize(display, connection_.root(), size.width, size.height, millimetres(size.width),
                     millimetres(size.height));
  });
}

}  // namespace airpane::sender::x11
