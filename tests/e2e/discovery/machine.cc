#include "tests/e2e/discovery/machine.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mount.h>

#include <filesystem>
#include <fstream>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

constexpr const char* kBusAddress = "DBUS_SYSTEM_BUS_ADDRESS=unix:path=/run/bus";
constexpr const char* kBusConfiguration = R"(<busconfig>
  <listen>unix:path=/run/bus</listen>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>)";

Namespaces current_namespaces() {
  return {FileDescriptor(open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC)),
          FileDescriptor(open("/proc/thread-self/ns/mnt", O_RDONLY | O_CLOEXEC))};
}

void require(int result, const char* action) {
  if (result != 0) throw Failure("cannot {}: {}", action, errno_text());
}

// Takes this thread, and the processes that it starts, away from the host until it is destroyed.
class Visit {
 public:
  Visit() { require(unshare(CLONE_NEWNET | CLONE_NEWNS), "make namespaces"); }
  explicit Visit(const Namespaces& namespaces) {
    for (const FileDescriptor& space : namespaces) require(setns(space.get(), 0), "enter a namespace");
  }
  ~Visit() {
    for (const FileDescriptor& space : home_) EXPECT_EQ(setns(space.get(), 0), 0);
    EXPECT_EQ(fchdir(working_folder_.get()), 0);
  }

 private:
  Namespaces home_ = current_namespaces();
  FileDescriptor working_folder_{open(".", O_PATH | O_CLOEXEC)};
};

void cover(const char* folder) { require(mount("tmpfs", folder, "tmpfs", 0, nullptr), "mount a tmpfs"); }

}  // namespace

Machine::Machine(std::string name) : name_(std::move(name)) {
  const Visit visit;
  require(mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr), "make mounts private");
  cover("/run");
  namespaces_ = current_namespaces();
}

void Machine::ip(const std::string& lines) const {
  const Visit visit(namespaces_);
  Process ip({"ip", "-batch", folder_.write("ip", lines + "\n")}, {.errors = folder_.path("ip.log")});
  if (ip.wait(30s) != 0) throw Failure("ip failed: {}", read_file(folder_.path("ip.log")));
}

std::string Machine::network() const { return fmt::format("/proc/{}/fd/{}", getpid(), namespaces_[0].get()); }

std::unique_ptr<Program> Machine::start(const std::string& program, const Words& flags,
                                        ProcessOptions options) const {
  const Visit visit(namespaces_);
  options.environment.emplace_back(kBusAddress);
  return std::make_unique<Program>(program, flags, options);
}

std::unique_ptr<Process> Machine::start_sender_on(const std::string& terminal, Words flags) const {
  const Visit visit(namespaces_);
  flags.insert(flags.begin(), {AIRPANE_SEND, "--code", kTestCode});
  return std::make_unique<Process>(
      flags, ProcessOptions{.environment = {kBusAddress, "XDG_STATE_HOME=" + folder_.path()},
                            .input = terminal,
                            .errors = terminal});
}

std::unique_ptr<Process> Machine::start_daemon(const Words& command, const std::string& ready) const {
  const Visit visit(namespaces_);
  const std::string log = folder_.path(command[0] + ".log");
  auto daemon = std::make_unique<Process>(
      command, ProcessOptions{.environment = {kBusAddress}, .output = log, .errors = log});
  if (!eventually([&] { return read_file(log).find(ready) != std::string::npos; })) {
    throw Failure("{} does not start: {}", command[0], read_file(log));
  }
  return daemon;
}

void Machine::start_bus() {
  bus_ = start_daemon({"dbus-daemon", "--nofork", "--print-address", "--config-file",
                       folder_.write("bus.conf", kBusConfiguration)},
                      "guid=");
}

void Machine::start_avahi(const std::string& service) {
  {
    const Visit visit(namespaces_);
    cover("/etc/avahi");
    std::filesystem::create_directory("/etc/avahi/services");
    if (!service.empty()) std::ofstream("/etc/avahi/services/test.service") << service;
  }
  const std::string settings =
      folder_.write("avahi.conf", "[server]\nhost-name=" + name_ + "\n[wide-area]\nenable-wide-area=no\n");
  avahi_ = start_daemon({"avahi-daemon", "--no-drop-root", "--no-chroot", "--no-rlimits", "--file", settings},
                        "Network interface enumeration completed");
}

void TwoMachines::SetUp() {
  if (!find_program("ip")) GTEST_SKIP() << "needs ip, of iproute2";
  if (!std::filesystem::exists("/proc/net/if_inet6")) GTEST_SKIP() << "needs IPv6";
  try {
    laptop_.emplace("laptop");
    projector_.emplace("projector");
  } catch (const Failure& error) {
    GTEST_SKIP() << "needs root: " << error.what();
  }
  laptop_->ip("link add name air type veth peer name air netns " + projector_->network());
  const std::string up = "link set lo up\nlink set dev air addrgenmode none\nlink set dev air up\n";
  laptop_->ip(up + "address add 192.0.2.1/24 dev air\naddress add fe80::1/64 dev air nodad");
  projector_->ip(up +
                 "address add 192.0.2.2/24 dev air\naddress add 192.0.2.3/24 dev air\naddress add fe80::2/64 "
                 "dev air nodad");
}

}  // namespace airpane::test
