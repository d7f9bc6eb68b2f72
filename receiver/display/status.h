#pragma once

#include <string>
#include <vector>

namespace airpane::receiver {

// What a sender needs to know to connect.
struct Invitation {
  std::string name;
  std::vector<std::string> addresses;  // as typed after airpane-send, the most useful first
  std::string code;                    // empty if none is needed

  bool operator==(const Invitation&) const = default;
};

// What the window says about the connection.
struct LinkStatus {
  enum class Phase { kWaiting, kConnected, kLost };

  Phase phase = Phase::kWaiting;
  Invitation invitation;
  std::string sender;
  bool input = false;  // our pointer and keys drive the sender

  bool operator==(const LinkStatus&) const = default;
};

}  // namespace airpane::receiver
