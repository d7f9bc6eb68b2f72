// Machines made of namespaces, so that nothing reaches the host's interfaces, D-Bus or Avahi.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <optional>

#include "common/base/file_descriptor.h"
#include "tests/e2e/programs/programs.h"

namespace airpane::test {

using Namespaces = std::array<FileDescriptor, 2>;  // network and mount

// It has a network stack and a /run of its own. For a test's main thread only.
class Machine {
 public:
  // Throws Failure without the right to make namespaces.
  explicit Machine(std::string name);

  // Runs lines of `ip -batch`.
  void ip(const std::string& lines) const;
  // What `ip` takes after "netns".
  std::string network() const;
  std::unique_ptr<Program> start(const std::string& program, const Words& flags,
                                 ProcessOptions options = {}) const;
  std::unique_ptr<Process> start_sender_on(const std::string& terminal, Words flags) const;

  void start_bus();
  // `service` is a file in the form of avahi.service(5), for the daemon to publish.
  void start_avahi(const std::string& service = "");
  void stop_avahi() { avahi_.reset(); }

 private:
  std::unique_ptr<Process> start_daemon(const Words& command, const std::string& ready) const;

  std::string name_;
  ScratchFolder folder_;
  Namespaces namespaces_;
  std::unique_ptr<Process> bus_;
  std::unique_ptr<Process> avahi_;
};

// On the link `air`, a laptop at 192.0.2.1 and fe80::1, and a projector at 192.0.2.2, 192.0.2.3 and fe80::2.
class TwoMachines : public testing::Test {
 protected:
  void SetUp() override;

  std::optional<Machine> laptop_;
  std::optional<Machine> projector_;
};

}  // namespace airpane::test
