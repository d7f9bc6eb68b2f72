// One receiver and any number of senders, in virtual time. Each can pause, die or lose its link.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/secure/credentials.h"
#include "receiver/audio/playback/playout_delay.h"
#include "receiver/session/receiver.h"
#include "sender/shell/sender_shell.h"
#include "tests/life_cycle/room/tiny_screen.h"

namespace airpane::test {

struct RoomOptions {
  uint64_t seed = 1;
  Duration delay = 2ms;
  double loss = 0;
  bool allow_takeover = false;
  bool sealed = false;
  wire::Features features = wire::Features::all();
  sender::StreamOptions stream;
};

struct RoomMachine {
  struct Datagram {
    Instant arrival;
    uint16_t laptop;
    Bytes bytes;
  };

  std::deque<Datagram> inbox;
  Instant paused_until;
};

// One run of airpane-send.
struct Laptop : RoomMachine {
  Laptop(uint16_t own_number, const RoomOptions& options, const Instant& now);

  uint16_t number;
  secure::Credentials credentials;
  TinyScreen screen;
  std::optional<sender::SenderShell> program;
  std::string failure;  // what it ended with
  Instant cut_until;
  // Its clock stands still while it sleeps.
  Duration slept{};
  Instant clock;
  Instant next_sound;
  Instant sound_end;
};

class Room : private receiver::PictureSink {
 public:
  explicit Room(const RoomOptions& initial);

  Laptop& start_sender(bool capture_may_block = false);
  void play_sound(Laptop& laptop, Duration length) const;
  void sleep(Laptop& laptop, Duration length) const;
  void restart_receiver(bool says_goodbye);
  void run_for(Duration span);

  // Whether a person sees exactly that laptop's screen.
  bool shows(const Laptop& laptop) const;
  Duration sound_delay() const { return playout_delay_.target(now); }

  RoomOptions options;
  Instant now{1h};
  RoomMachine display;
  std::deque<Laptop> laptops;
  receiver::SenderPresence presence;
  // Those that this run of the receiver has shown, in order, with no name twice in a row.
  std::vector<std::string> presenters;
  Instant last_sound;
  Duration longest_sound_delay{};  // from capture to arrival
  int lost_packets = 0;
  Bytes dump;
  std::vector<Image> pictures;

 private:
  void push(const receiver::DecodedPicture& picture) override;
  void handle_presence(const receiver::SenderPresence& sender);
  void list_presenter();
  void send(Laptop& laptop, RoomMachine& to, ByteView bytes);
  Instant step(Laptop& laptop);
  Instant step_receiver();
  Instant drive(wire::Peer& peer, RoomMachine& machine, Laptop* laptop);

  Random random_;
  secure::Credentials credentials_;
  std::optional<receiver::Receiver> receiver_;
  receiver::PlayoutDelay playout_delay_;
  Instant link_free_;
  const Laptop* unlisted_ = nullptr;  // is connected, and not yet among the presenters
  bool waiting_screen_ = true;
};

}  // namespace airpane::test
