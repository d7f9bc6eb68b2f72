#include "sender/source/wayland/mutter_monitor.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wayland/bus_input.h"
#include "sender/source/wayland/gnome_monitors.h"
#include "sender/source/wayland/session_bus.h"

namespace airpane::sender::wayland {
namespace {

constexpr const char* kMutterCast = "org.gnome.Mutter.ScreenCast";
constexpr const char* kMutterCastSession = "org.gnome.Mutter.ScreenCast.Session";
constexpr const char* kMutterRemote = "org.gnome.Mutter.RemoteDesktop";
constexpr const char* kMutterRemoteSession = "org.gnome.Mutter.RemoteDesktop.Session";
constexpr const char* kMutterDisplays = "org.gnome.Mutter.DisplayConfig";
constexpr uint32_t kCursorInPicture = 1;

class MutterInput final : public BusInput {
 public:
  MutterInput(const FrameStore& store, sdbus::IProxy& session, std::string stream,
              const GnomeMonitor& monitor)
      : BusInput(store), session_(session), stream_(std::move(stream)), monitor_(monitor) {}

 private:
  template <typename... Arguments>
  void call(const char* method, const Arguments&... arguments) {
    session_.callMethod(method).onInterface(kMutterRemoteSession).withArguments(arguments...);
  }

  // A virtual monitor takes the desktop's units.
  void notify_motion(const SharedPixel& pixel) override {
    call("NotifyPointerMotionAbsolute", stream_, 1.0 * pixel.x * monitor_.area.width / pixel.whole.width,
         1.0 * pixel.y * monitor_.area.height / pixel.whole.height);
  }
  void notify_button(int32_t code, bool pressed) override { call("NotifyPointerButton", code, pressed); }
  void notify_axis(uint32_t axis, int32_t steps) override { call("NotifyPointerAxisDiscrete", axis, steps); }
  void notify_keysym(uint32_t keysym, bool pressed) override {
    call("NotifyKeyboardKeysym", keysym, pressed);
  }

  sdbus::IProxy& session_;
  std::string stream_;
  const GnomeMonitor& monitor_;
};

class MutterMonitor final : public Portal {
 public:
  explicit MutterMonitor(const ShareRequest& request)
      : input_store_(request.input_store),
        bus_(sdbus::createSessionBusConnection()),
        cast_(make_proxy(kMutterCast, "/org/gnome/Mutter/ScreenCast")) {
    cast_->getProperty("Version").onInterface(kMutterCast);
  }

  void prepare(const ScreenMode& mode) override { mode_ = mode; }
  int fd() const override { return bus_->getEventLoopPollData().fd; }
  bool closed() const override { return closed_; }
  std::optional<ShareRequest> resumption() const override { return std::nullopt; }
  InputDevice* input_device() override { return input_ && !closed_ ? &*input_ : nullptr; }

  std::optional<Remote> advance() override {
    try {
      if (!session_) start();
      while (true) {
        while (handle_message(*bus_)) continue;
        if (!std::exchange(monitors_changed_, false)) break;
        follow_monitor();
      }
    } catch (const sdbus::Error& error) {
      throw Failure("GNOME adds no monitor ({}): that takes GNOME 40 or later, on Wayland",
                    error.getMessage());
    }
    if (!node_) return std::nullopt;
    return Remote{FileDescriptor(), *std::exchange(node_, std::nullopt), mode_};
  }

 private:
  std::unique_ptr<sdbus::IProxy> make_proxy(const char* service, const std::string& path) const {
    return sdbus::createProxy(*bus_, ServiceName(service), sdbus::ObjectPath(path));
  }

  void start() {
    others_ = list_gnome_monitors(*bus_);
    displays_ = make_proxy(kMutterDisplays, "/org/gnome/Mutter/DisplayConfig");
    displays_->uponSignal("MonitorsChanged").onInterface(kMutterDisplays).call([this] {
      monitors_changed_ = true;
    });
    finish_subscribing(*displays_);

    sdbus::ObjectPath path;
    Values options;
    if (input_store_ != nullptr) {
      const auto remote = make_proxy(kMutterRemote, "/org/gnome/Mutter/RemoteDesktop");
      remote->callMethod("CreateSession").onInterface(kMutterRemote).storeResultsTo(path);
      remote_session_ = make_proxy(kMutterRemote, path);
      options["remote-desktop-session-id"] =
          remote_session_->getProperty("SessionId").onInterface(kMutterRemoteSession);
    }
    cast_->callMethod("CreateSession").onInterface(kMutterCast).withArguments(options).storeResultsTo(path);
    session_ = make_proxy(kMutterCast, path);
    session_->uponSignal("Closed").onInterface(kMutterCastSession).call([this] { closed_ = true; });
    finish_subscribing(*session_);

    session_->callMethod("RecordVirtual")
        .onInterface(kMutterCastSession)
        .withArguments(Values{{"cursor-mode", sdbus::Variant(kCursorInPicture)}})
        .storeResultsTo(path);
    stream_path_ = path;
    stream_ = make_proxy(kMutterCast, path);
    stream_->uponSignal("PipeWireStreamAdded")
        .onInterface("org.gnome.Mutter.ScreenCast.Stream")
        .call([this](uint32_t node) { node_ = node; });
    finish_subscribing(*stream_);
    if (remote_session_) {
      remote_session_->callMethod("Start").onInterface(kMutterRemoteSession);
    } else {
      session_->callMethod("Start").onInterface(kMutterCastSession);
    }
  }

  // The monitor comes once the stream's format is agreed, with that size and rate. Nothing tells its name, so
  // it is the virtual one that is new.
  void follow_monitor() {
    for (const GnomeMonitor& monitor : list_gnome_monitors(*bus_)) {
      const bool is_new = monitor_.connector.empty() && monitor.connector.starts_with("Meta-") &&
                          std::ranges::count(others_, monitor.connector, &GnomeMonitor::connector) == 0;
      if (!is_new && monitor.connector != monitor_.connector) continue;
      monitor_ = monitor;
      if (!is_new) continue;
      logging::info("added monitor {}, of {}x{}", monitor.connector, mode_.size.width, mode_.size.height);
      set_gnome_scale(*bus_, monitor.connector, mode_.scale);
      if (remote_session_) input_.emplace(*input_store_, *remote_session_, stream_path_, monitor_);
    }
  }

  const FrameStore* input_store_;
  ScreenMode mode_;
  std::unique_ptr<sdbus::IConnection> bus_;
  std::unique_ptr<sdbus::IProxy> cast_;
  std::unique_ptr<sdbus::IProxy> displays_;
  std::unique_ptr<sdbus::IProxy> remote_session_;
  std::unique_ptr<sdbus::IProxy> session_;
  std::unique_ptr<sdbus::IProxy> stream_;
  std::string stream_path_;
  std::optional<uint32_t> node_;  // until it is handed over
  std::vector<GnomeMonitor> others_;
  GnomeMonitor monitor_;
  std::optional<MutterInput> input_;
  bool monitors_changed_ = false;
  bool closed_ = false;
};

}  // namespace

std::unique_ptr<Portal> open_mutter_monitor(const ShareRequest& request) {
  try {
    return std::make_unique<MutterMonitor>(request);
  } catch (const sdbus::Error& error) {
    logging::debug("this desktop is not GNOME: {}", error.getMessage());
    return nullptr;
  }
}

}  // namespace airpane::sender::wayland
