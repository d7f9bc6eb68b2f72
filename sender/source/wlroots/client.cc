#include "sender/source/wlroots/client.h"

#include "common/base/errors.h"

namespace airpane::sender::wlroots {
namespace {

constexpr uint32_t kFirstOutputWithName = 4;

void check(int result) {
  if (result < 0) throw Failure("lost the connection to the Wayland compositor: {}", errno_text());
}

}  // namespace

void Output::handle(uint32_t event, const wl_argument* arguments) {
  enum : uint32_t { kGeometry, kMode, kDone, kScale, kName };
  if (event == kGeometry) transform = arguments[7].u;
  if (event == kName) name = arguments[0].s;
  if (event == kMode && (arguments[0].u & WL_OUTPUT_MODE_CURRENT) != 0 && arguments[3].i > 0) {
    period = from_seconds(1e3 / arguments[3].i);  // from millihertz
  }
}

std::unique_ptr<Client> Client::connect() {
  wl_display* display = wl_display_connect(nullptr);
  return display != nullptr ? std::make_unique<Client>(display) : nullptr;
}

Client::Client(wl_display* display)
    : display_(display, wl_display_disconnect),
      registry_(reinterpret_cast<wl_proxy*>(wl_display_get_registry(display))) {
  listen(registry_, *this);
  catch_up();
}

void Client::handle(uint32_t event, const wl_argument* arguments) {
  const uint32_t id = arguments[0].u;
  if (const bool removed = event == 1; removed) {
    for (Output& output : outputs_) output.gone = output.gone || output.global == id;
    return;
  }
  const std::string name = arguments[1].s;
  const uint32_t version = arguments[2].u;
  globals_.try_emplace(name, Global{id, version});
  if (name != wl_output_interface.name) return;
  Output& output = outputs_.emplace_back();
  output.global = id;
  output.proxy = bind(id, wl_output_interface, std::min(version, kFirstOutputWithName));
  listen(output.proxy, output);
}

Proxy Client::bind(uint32_t global, const wl_interface& wanted, uint32_t version) const {
  return Proxy(static_cast<wl_proxy*>(
      wl_registry_bind(reinterpret_cast<wl_registry*>(registry_.get()), global, &wanted, version)));
}

Proxy Client::bind(const wl_interface& wanted, int version) const {
  const auto found = globals_.find(wanted.name);
  if (found == globals_.end() || found->second.version < static_cast<uint32_t>(version)) return nullptr;
  return bind(found->second.id, wanted, static_cast<uint32_t>(version));
}

const Output* Client::find_output(const std::string& name) const {
  const auto found = std::ranges::find_if(
      outputs_, [&](const Output& output) { return !output.gone && output.name == name; });
  return found != outputs_.end() ? &*found : nullptr;
}

// The first trip brings the new outputs, and the second their names.
void Client::catch_up() {
  for (int trip = 0; trip < 2; ++trip) check(wl_display_roundtrip(display_.get()));
}

void Client::wait(Instant deadline, const Wakeup& wakeup) {
  wl_display* display = display_.get();
  if (wl_display_prepare_read(display) == 0) {
    wl_display_flush(display);
    wait_for_input({wl_display_get_fd(display), wakeup.fd()}, deadline);
    check(wl_display_read_events(display));  // which does not block
  }
  check(wl_display_dispatch_pending(display));
}

}  // namespace airpane::sender::wlroots
