// Every call to Avahi waits for its daemon, so all of them are made on a thread of their own.
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/domain.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <sys/eventfd.h>

#include <cstring>
#include <future>
#include <optional>
#include <thread>

#include "common/base/bytes.h"
#include "common/base/file_descriptor.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/discovery/avahi/client.h"
#include "common/discovery/service.h"
#include "common/net/socket_address.h"

namespace airpane::discovery {
namespace {

// D-Bus itself cannot be waited for, so after it goes away it is tried a few times, ever more slowly.
constexpr Duration kFirstRetry = 100ms;
constexpr Duration kLastRetry = 30s;
// A daemon that hangs must not keep the program from ending.
constexpr Duration kWithdrawalTime = 1s;

struct Service {
  std::string name;
  net::Endpoint bound;
  AvahiIfIndex interface = AVAHI_IF_UNSPEC;
};

std::string service_name_of(const std::string& name) {
  std::string label = printable(name);
  size_t length = std::min<size_t>(label.size(), AVAHI_LABEL_MAX - 1);
  while ((label[length] & 0xc0) == 0x80) --length;  // not within a character
  label.resize(length);
  return label.empty() ? "airpane" : label;
}

std::optional<AvahiIfIndex> interface_of(const net::Endpoint& bound) {
  if (net::is_wildcard(bound)) return AVAHI_IF_UNSPEC;
  if (bound.scope != 0) return static_cast<AvahiIfIndex>(bound.scope);
  ifaddrs* found = nullptr;
  if (getifaddrs(&found) != 0) return std::nullopt;
  const Owned<ifaddrs, freeifaddrs> owner(found);
  for (const ifaddrs* entry = found; entry != nullptr; entry = entry->ifa_next) {
    const sockaddr* address = entry->ifa_addr;
    if (address == nullptr || (address->sa_family != AF_INET && address->sa_family != AF_INET6)) continue;
    if (net::to_endpoint(*address).address != bound.address) continue;
    return static_cast<AvahiIfIndex>(if_nametoindex(entry->ifa_name));
  }
  return std::nullopt;
}

AvahiProtocol protocol_of(const net::Endpoint& bound) {
  if (net::is_ipv4(bound)) return AVAHI_PROTO_INET;
  return net::is_wildcard(bound) ? AVAHI_PROTO_UNSPEC : AVAHI_PROTO_INET6;
}

// Returns one of Avahi's error codes.
int add_records(AvahiEntryGroup* group, const Service& service) {
  const AvahiProtocol protocol = protocol_of(service.bound);
  std::string host;
  if (!net::is_wildcard(service.bound)) {
    // The machine's own host name stands for its other addresses too, so this one gets a name to itself.
    const ByteView bytes = ByteView(service.bound.address).last(protocol == AVAHI_PROTO_INET ? 4 : 16);
    host = "airpane-";
    for (const uint8_t byte : bytes) host += fmt::format("{:02x}", byte);
    host += fmt::format("-{}.local", service.bound.port);
    AvahiAddress address{.proto = protocol};
    std::memcpy(&address.data, bytes.data(), bytes.size());
    const int error = avahi_entry_group_add_address(group, service.interface, protocol,
                                                    AVAHI_PUBLISH_NO_REVERSE, host.c_str(), &address);
    if (error != AVAHI_OK) return error;
  }
  return avahi_entry_group_add_service_strlst(group, service.interface, protocol, {}, service.name.c_str(),
                                              kServiceType, nullptr, host.empty() ? nullptr : host.c_str(),
                                              service.bound.port, nullptr);
}

// Keeps the service published for the life of one daemon, which need not have started yet. The callbacks
// only take notes, since the first comes before `client_` is set, and none may throw.
class Publisher {
 public:
  Publisher(const Poll& poll, Service service)
      : service_(std::move(service)), client_(make_client(poll, AVAHI_CLIENT_NO_FAIL, on_client, this)) {}

  // Acts on the notes, and says whether the service has just been established. Throws Unavailable.
  bool update() {
    if (const auto state = std::exchange(client_news_, std::nullopt)) {
      if (state == AVAHI_CLIENT_FAILURE) fail();
      if (state == AVAHI_CLIENT_CONNECTING) logging::info("senders need the address until avahi-daemon runs");
      // In the other states the host name is changing, and the records hold it.
      group_.reset();
      group_news_.reset();
      if (state == AVAHI_CLIENT_S_RUNNING) publish();
    }
    const auto state = std::exchange(group_news_, std::nullopt);
    if (state == AVAHI_ENTRY_GROUP_FAILURE) fail();
    if (state == AVAHI_ENTRY_GROUP_COLLISION) {
      take_next_name();
      publish();
    }
    if (state != AVAHI_ENTRY_GROUP_ESTABLISHED) return false;
    logging::info("announced on the network as '{}'", service_.name);
    return true;
  }

 private:
  static constexpr int kMaxRenames = 100;

  static void on_client(AvahiClient*, AvahiClientState state, void* self) {
    static_cast<Publisher*>(self)->client_news_ = state;
  }
  static void on_group(AvahiEntryGroup*, AvahiEntryGroupState state, void* self) {
    static_cast<Publisher*>(self)->group_news_ = state;
  }

  [[noreturn]] void fail() const { throw Unavailable("{}", explain(avahi_client_errno(client_.get()))); }

  void take_next_name() {
    const Owned<char, avahi_free> next(avahi_alternative_service_name(service_.name.c_str()));
    if (!next || ++renames_ > kMaxRenames) throw Unavailable("every name is taken");
    service_.name = next.get();
  }

  void publish() {
    while (true) {
      group_.reset();
      group_.reset(avahi_entry_group_new(client_.get(), on_group, this));
      if (!group_) fail();
      const int error = add_records(group_.get(), service_);
      if (error == AVAHI_OK) break;
      if (error != AVAHI_ERR_COLLISION) fail();
      take_next_name();  // another receiver on this machine has it
    }
    if (avahi_entry_group_commit(group_.get()) != AVAHI_OK) fail();
  }

  Service service_;
  int renames_ = 0;
  std::optional<AvahiClientState> client_news_;
  std::optional<AvahiEntryGroupState> group_news_;
  Client client_;
  Owned<AvahiEntryGroup, avahi_entry_group_free> group_;
};

void note_stop(AvahiWatch*, int, AvahiWatchEvent, void* stopped) { *static_cast<bool*>(stopped) = true; }

// Outlasts one daemon after another, until `stop` can be read.
void keep_announced(const Service& service, const FileDescriptor& stop) {
  bool stopped = false;
  const Poll poll = make_poll();
  const AvahiPoll* api = avahi_simple_poll_get(poll.get());
  api->watch_new(api, stop.get(), AVAHI_WATCH_IN, note_stop, &stopped);
  bool has_bus = false;
  Duration pause = kFirstRetry;
  while (!stopped) {
    try {
      Publisher publisher(poll, service);
      has_bus = true;
      while (!stopped) {
        if (publisher.update()) pause = kFirstRetry;
        take_turn(poll, kNever);
      }
    } catch (const Unavailable& reason) {
      if (!has_bus || pause > kLastRetry) throw;
      logging::debug("the announcement has lapsed, as {}", reason.what());
    }
    for (const Instant end = Clock::now() + pause; !stopped && Clock::now() < end;) take_turn(poll, end);
    pause *= 2;
  }
}

class AnnouncingThread final : public Announcement {
 public:
  explicit AnnouncingThread(const Service& service) {
    std::packaged_task<void()> task([service, stop = stop_] {
      try {
        if (!*stop) throw Unavailable("there is no file descriptor to spare");
        keep_announced(service, *stop);
      } catch (const Unavailable& reason) {
        logging::info("senders need the address: the name cannot be announced, as {}", reason.what());
      }
    });
    ended_ = task.get_future();
    thread_ = std::thread(std::move(task));
  }

  ~AnnouncingThread() override {
    eventfd_write(stop_->get(), 1);
    ended_.wait_for(kWithdrawalTime) == std::future_status::ready ? thread_.join() : thread_.detach();
  }

 private:
  std::shared_ptr<FileDescriptor> stop_ = std::make_shared<FileDescriptor>(eventfd(0, EFD_CLOEXEC));
  std::future<void> ended_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Announcement> announce(const std::string& name, const net::Endpoint& bound) {
  const std::optional<AvahiIfIndex> interface = net::is_loopback(bound) ? std::nullopt : interface_of(bound);
  if (!interface) return nullptr;
  return std::make_unique<AnnouncingThread>(Service{service_name_of(name), bound, *interface});
}

}  // namespace airpane::discovery
