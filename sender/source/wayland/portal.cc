#include "sender/source/wayland/portal.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wayland/bus_input.h"
#include "sender/source/wayland/consent.h"
#include "sender/source/wayland/gnome_monitors.h"
#include "sender/source/wayland/session_bus.h"

namespace airpane::sender::wayland {
namespace {

constexpr const char* kService = "org.freedesktop.portal.Desktop";
constexpr const char* kRootPath = "/org/freedesktop/portal/desktop";
constexpr const char* kScreenCast = "org.freedesktop.portal.ScreenCast";
constexpr const char* kRemoteDesktop = "org.freedesktop.portal.RemoteDesktop";

constexpr uint32_t kMonitorSource = 1;
constexpr uint32_t kWindowSource = 2;
constexpr uint32_t kVirtualSource = 4;
constexpr uint32_t kKeyboardAndPointer = 3;
constexpr uint32_t kEmbeddedCursor = 2;
constexpr uint32_t kMetadataCursor = 4;
constexpr uint32_t kFirstVersionWithCursors = 2;
constexpr uint32_t kFirstVersionWithConsent = 4;
constexpr uint32_t kKeepUntilRevoked = 2;
constexpr uint32_t kCancelled = 1;

class PortalInput final : public BusInput {
 public:
  // `extent` is the size of what is shared in the units that the desktop wants, if those are not its pixels.
  PortalInput(const FrameStore& store, sdbus::IProxy& portal, sdbus::ObjectPath session, uint32_t node,
              std::optional<Size> extent)
      : BusInput(store), portal_(portal), session_(std::move(session)), node_(node), extent_(extent) {}

 private:
  template <typename... Arguments>
  void call(const char* method, const Arguments&... arguments) {
    portal_.callMethod(method).onInterface(kRemoteDesktop).withArguments(session_, Values(), arguments...);
  }

  void notify_motion(const SharedPixel& pixel) override {
    const Size extent = extent_.value_or(pixel.whole);
    call("NotifyPointerMotionAbsolute", node_, 1.0 * pixel.x * extent.width / pixel.whole.width,
         1.0 * pixel.y * extent.height / pixel.whole.height);
  }
  void notify_button(int32_t code, bool pressed) override {
    call("NotifyPointerButton", code, uint32_t{pressed});
  }
  void notify_axis(uint32_t axis, int32_t steps) override { call("NotifyPointerAxisDiscrete", axis, steps); }
  void notify_keysym(uint32_t keysym, bool pressed) override {
    call("NotifyKeyboardKeysym", static_cast<int32_t>(keysym), uint32_t{pressed});
  }

  sdbus::IProxy& portal_;
  sdbus::ObjectPath session_;
  uint32_t node_;
  std::optional<Size> extent_;
};

uint32_t source_type_of(Share share) {
  if (share == Share::kAddedMonitor) return kVirtualSource;
  return share == Share::kWindow ? kWindowSource : kMonitorSource;
}

class DbusPortal final : public Portal {
 public:
  explicit DbusPortal(const ShareRequest& request)
      : share_(request.share),
        token_(request.token),
        input_store_(request.input_store),
        bus_(sdbus::createSessionBusConnection()),
        portal_(make_proxy(kRootPath)),
        version_(property("version")),
        source_type_(source_type_of(share_)) {
    if (input_store_ != nullptr && !takes_input()) {
      throw Failure("this desktop's portal lacks the RemoteDesktop interface that --allow-input needs");
    }
    if ((property("AvailableSourceTypes") & source_type_) == 0) {
      if (share_ == Share::kAddedMonitor) {
        throw Failure(
            "this desktop's portal cannot add a monitor: --extend needs GNOME, sway, or a portal with "
            "virtual "
            "sources, as KDE Plasma's is");
      }
      throw Failure("this desktop's portal cannot share a {}", share_ == Share::kWindow
                                                                   ? "single window: use --region"
                                                                   : "screen: check that PipeWire runs");
    }
  }

  void prepare(const ScreenMode& mode) override {
    if (share_ == Share::kAddedMonitor) mode_ = mode;
  }
  InputDevice* input_device() override { return input_ && !closed_ ? &*input_ : nullptr; }

  int fd() const override { return bus_->getEventLoopPollData().fd; }
  bool closed() const override { return closed_; }

  std::optional<ShareRequest> resumption() const override {
    if (!monitor_ || !was_rearranged(*monitor_, list_gnome_monitors(*bus_))) return std::nullopt;
    return ShareRequest{token_.empty() ? Share::kNewMonitor : Share::kRememberedMonitor, token_,
                        input_store_};
  }

  std::optional<Remote> advance() override {
    try {
      // A call's reply may come with further messages, which the socket then no longer shows.
      std::optional<Remote> remote;
      while (true) {
        while (handle_message(*bus_)) continue;
        if (!answer_) return remote;
        remote = take_step(*std::exchange(answer_, std::nullopt));
      }
    } catch (const sdbus::Error& error) {
      throw Failure("the desktop portal failed: {}", error.getMessage());
    }
  }

 private:
  enum class Step { kCreate, kSelectDevices, kSelect, kStart, kOpen };

  struct Answer {
    uint32_t refusal = 0;
    Values results;
  };

  std::unique_ptr<sdbus::IProxy> make_proxy(const std::string& path) const {
    return sdbus::createProxy(*bus_, ServiceName(kService), sdbus::ObjectPath(path));
  }

  uint32_t property(const std::string& name) const {
    return portal_->getProperty(name).onInterface(kScreenCast).get<uint32_t>();
  }

  bool takes_input() const {
    try {
      return portal_->getProperty("AvailableDeviceTypes").onInterface(kRemoteDesktop).get<uint32_t>() != 0;
    } catch (const sdbus::Error&) {
      return false;
    }
  }

  // The portal derives the paths of requests and sessions from our name and a token that we choose.
  std::string path_of(std::string_view kind, const std::string& token) const {
    std::string name = bus_->getUniqueName().substr(1);
    std::ranges::replace(name, '.', '_');
    return fmt::format("{}/{}/{}/{}", kRootPath, kind, name, token);
  }

  template <typename... Arguments>
  void ask(const std::string& method, Step next, Values options, const Arguments&... arguments) {
    const std::string token = fmt::format("request{}", ++requests_);  // a refused call's stays taken
    request_ = make_proxy(path_of("request", token));
    request_->uponSignal("Response")
        .onInterface("org.freedesktop.portal.Request")
        .call([this](uint32_t refusal, const Values& results) {
          answer_ = {refusal, results};
        });
    finish_subscribing(*request_);
    options["handle_token"] = sdbus::Variant(token);
    sdbus::ObjectPath handle;
    // A session with input belongs to the other interface, and takes only its sources from this one.
    portal_->callMethod(method)
        .onInterface(input_store_ != nullptr && method != "SelectSources" ? kRemoteDesktop : kScreenCast)
        .withArguments(arguments..., options)
        .storeResultsTo(handle);
    next_ = next;
  }

  std::optional<Remote> take_step(const Answer& answer) {
    if (answer.refusal == kCancelled)
      throw Failure("screen sharing was declined: run this again, and allow it");
    if (answer.refusal != 0)
      throw Failure("the desktop could not share its screen: see the log of xdg-desktop-portal");
    const std::string token = "airpane";
    const sdbus::ObjectPath session(path_of("session", token));
    switch (next_) {
      case Step::kCreate:
        ask("CreateSession", input_store_ != nullptr ? Step::kSelectDevices : Step::kSelect,
            {{"session_handle_token", sdbus::Variant(token)}});
        break;
      case Step::kSelectDevices:
        ask("SelectDevices", Step::kSelect, {{"types", sdbus::Variant(kKeyboardAndPointer)}}, session);
        break;
      case Step::kSelect:
        notice_closing(session);
        select_sources(session);
        break;
      case Step::kStart:
        ask("Start", Step::kOpen, {}, session, std::string());
        break;
      case Step::kOpen:
        return open_remote(session, answer.results);
    }
    return std::nullopt;
  }

  void notice_closing(const std::string& session) {
    session_ = make_proxy(session);
    session_->uponSignal("Closed").onInterface("org.freedesktop.portal.Session").call([this] {
      closed_ = true;
    });
    finish_subscribing(*session_);
  }

  void select_sources(const sdbus::ObjectPath& session) {
    Values options = {{"types", sdbus::Variant(source_type_)}};
    // With the pointer sent apart, moving it makes the compositor copy no frame.
    const uint32_t cursors = version_ >= kFirstVersionWithCursors ? property("AvailableCursorModes") : 0;
    for (const uint32_t mode : {kEmbeddedCursor, kMetadataCursor}) {
      if ((cursors & mode) != 0) options["cursor_mode"] = sdbus::Variant(mode);
    }
    const bool remembers =
        version_ >= kFirstVersionWithConsent && source_type_ == kMonitorSource && input_store_ == nullptr;
    if (remembers) options["persist_mode"] = sdbus::Variant(kKeepUntilRevoked);
    if (remembers && share_ == Share::kRememberedMonitor && restore(session, options)) return;
    logging::info("choose what to share in the desktop's dialog{}",
                  input_store_ != nullptr ? ", and allow remote interaction" : "");
    ask("SelectSources", Step::kStart, options, session);
  }

  // A portal ignores a token that it has forgotten, but refuses the whole call for one whose form it
  // does not know. The session can then still be used.
  bool restore(const sdbus::ObjectPath& session, Values options) {
    const std::string token = token_.empty() ? load_consent() : token_;
    if (token.empty()) return false;
    try {
      options["restore_token"] = sdbus::Variant(token);
      ask("SelectSources", Step::kStart, options, session);
      return true;
    } catch (const sdbus::Error& error) {
      logging::debug("the remembered consent was refused: {}", error.getMessage());
      return false;
    }
  }

  void note_monitor(const Values& stream) {
    if (source_type_ != kMonitorSource || !stream.contains("position")) return;
    const auto position = stream.at("position").get<sdbus::Struct<int32_t, int32_t>>();
    for (const GnomeMonitor& monitor : list_gnome_monitors(*bus_)) {
      if (monitor.area.x == std::get<0>(position) && monitor.area.y == std::get<1>(position))
        monitor_ = monitor;
    }
  }

  void start_input(const sdbus::ObjectPath& session, const Values& results, uint32_t node,
                   const Values& stream) {
    if (!results.contains("devices") || results.at("devices").get<uint32_t>() == 0) {
      logging::warn("input is off after all: the desktop's dialog did not allow it");
      return;
    }
    // GNOME takes a monitor's pixels, against the portal's specification.
    std::optional<Size> extent;
    if (!monitor_ && stream.contains("size")) {
      const auto size = stream.at("size").get<sdbus::Struct<int32_t, int32_t>>();
      extent = {std::get<0>(size), std::get<1>(size)};
    }
    input_.emplace(*input_store_, *portal_, session, node, extent);
  }

  Remote open_remote(const sdbus::ObjectPath& session, const Values& results) {
    // A token works once, and each start gives the next.
    token_ = results.contains("restore_token") ? results.at("restore_token").get<std::string>() : "";
    if (!token_.empty()) save_consent(token_);
    using Streams = std::vector<sdbus::Struct<uint32_t, Values>>;
    const Streams streams = results.contains("streams") ? results.at("streams").get<Streams>() : Streams();
    if (streams.empty()) throw Failure("the desktop shared nothing: run this again, and choose a screen");
    note_monitor(std::get<1>(streams.front()));
    if (input_store_ != nullptr)
      start_input(session, results, std::get<0>(streams.front()), std::get<1>(streams.front()));
    sdbus::UnixFd socket;
    portal_->callMethod("OpenPipeWireRemote")
        .onInterface(kScreenCast)
        .withArguments(session, Values())
        .storeResultsTo(socket);
    return {FileDescriptor(socket.release()), std::get<0>(streams.front()), mode_};
  }

  Share share_;
  std::string token_;
  const FrameStore* input_store_;
  std::optional<ScreenMode> mode_;
  std::unique_ptr<sdbus::IConnection> bus_;  // the session ends with it
  std::unique_ptr<sdbus::IProxy> portal_;
  std::unique_ptr<sdbus::IProxy> session_;
  std::unique_ptr<sdbus::IProxy> request_;
  uint32_t version_;
  uint32_t source_type_;
  int requests_ = 0;
  Step next_ = Step::kCreate;
  std::optional<Answer> answer_ = Answer();  // that of the step before `next_`
  std::optional<GnomeMonitor> monitor_;      // as it was when the sharing began
  std::optional<PortalInput> input_;
  bool closed_ = false;
};

}  // namespace

std::unique_ptr<Portal> open_portal(const ShareRequest& request) {
  try {
    return std::make_unique<DbusPortal>(request);
  } catch (const sdbus::Error& error) {
    throw Failure(
        "cannot capture this Wayland desktop ({}): install xdg-desktop-portal with your desktop's back end, "
        "and run this inside the session",
        error.getMessage());
  }
}

}  // namespace airpane::sender::wayland
