#include "sender/audio/sources/room_device.h"

#include <set>
#include <string>
#include <vector>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

// The owner's client number follows it. A server does not reuse those.
constexpr std::string_view kRoomPrefix = "airpane_room_";
constexpr const char* kEarlierDefault = "airpane.earlier_default";

struct RoomDevice {
  std::string name;
  uint32_t module;
  std::string earlier_default;
};

std::string room_name_of(uint32_t client) { return fmt::format("{}{}", kRoomPrefix, client); }

std::string default_device(audio::Server& server) {
  std::string name;
  const auto note = [](pa_context*, const pa_server_info* info, void* into) {
    if (info != nullptr && info->default_sink_name != nullptr)
      *static_cast<std::string*>(into) = info->default_sink_name;
  };
  server.finish(pa_context_get_server_info(server.context(), note, &name));
  return name;
}

std::vector<RoomDevice> list_room_devices(audio::Server& server) {
  std::vector<RoomDevice> devices;
  const auto note = [](pa_context*, const pa_sink_info* sink, int, void* into) {
    if (sink == nullptr || sink->name == nullptr || !std::string_view(sink->name).starts_with(kRoomPrefix))
      return;
    const char* earlier = pa_proplist_gets(sink->proplist, kEarlierDefault);
    static_cast<std::vector<RoomDevice>*>(into)->push_back(
        {sink->name, sink->owner_module, earlier != nullptr ? earlier : ""});
  };
  server.finish(pa_context_get_sink_info_list(server.context(), note, &devices));
  return devices;
}

std::set<std::string> names_that_have_owners(audio::Server& server) {
  std::set<std::string> names;
  const auto note = [](pa_context*, const pa_client_info* client, int, void* into) {
    if (client != nullptr) static_cast<std::set<std::string>*>(into)->insert(room_name_of(client->index));
  };
  server.finish(pa_context_get_client_info_list(server.context(), note, &names));
  return names;
}

// Programs that have not been sent to a device of their own follow it.
void set_default_device(audio::Server& server, const std::string& name) {
  server.finish(pa_context_set_default_sink(server.context(), name.c_str(), nullptr, nullptr));
}

}  // namespace

void add_room_device(audio::Server& server) {
  std::string earlier = default_device(server);
  if (earlier.starts_with(kRoomPrefix)) return;
  // Such a name could not be quoted. The server then chooses a default by itself at the end.
  if (earlier.find_first_of("\"'\\") != std::string::npos) earlier.clear();
  const std::string name = room_name_of(pa_context_get_index(server.context()));
  // With rewinds, PulseAudio would mix up to 2 s ahead.
  const std::string arguments = fmt::format(
      R"(sink_name={} rate={} channels=2 norewinds=1 sink_properties='device.description="airpane" {}="{}"')",
      name, audio::kSampleRate, kEarlierDefault, earlier);
  uint32_t module = PA_INVALID_INDEX;
  const auto note = [](pa_context*, uint32_t index, void* into) { *static_cast<uint32_t*>(into) = index; };
  server.finish(
      pa_context_load_module(server.context(), "module-null-sink", arguments.c_str(), note, &module));
  if (module == PA_INVALID_INDEX)
    throw Failure("the sound server refuses the device that --room-audio needs");
  set_default_device(server, name);
  logging::info("the desktop's sound now plays only in the room");
}

void remove_room_devices(audio::Server& server, uint32_t finished) {
  const std::vector<RoomDevice> devices = list_room_devices(server);
  if (devices.empty()) return;
  std::set<std::string> owned = names_that_have_owners(server);
  owned.erase(room_name_of(finished));
  for (const RoomDevice& device : devices) {
    if (owned.contains(device.name)) continue;
    // If the user has chosen another since, that stays.
    if (default_device(server) == device.name && !device.earlier_default.empty()) {
      set_default_device(server, device.earlier_default);
    }
    server.finish(pa_context_unload_module(server.context(), device.module, nullptr, nullptr));
    logging::info("the desktop's sound plays here again");
  }
}

}  // namespace airpane::sender
