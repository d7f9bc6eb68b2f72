// The real sender and receiver, joined by an emulated link, in virtual time. A run repeats exactly
// from its seed.
#pragma once

#include <functional>
#include <optional>

#include "common/secure/credentials.h"
#include "receiver/session/receiver.h"
#include "sender/shell/sender_shell.h"
#include "tools/lab/virtual_world/virtual_host.h"
#include "tools/lab/virtual_world/virtual_source.h"

namespace airpane::lab {

struct WorldOptions {
  LinkSettings link;
  uint64_t seed = 1;
  sender::StreamOptions stream;
  HostOptions sender;
  HostOptions receiver;
  bool sealed = false;  // real keys are random, so sealed runs may differ in their handshakes
  // What each end offers. An empty set makes it behave as the first release does.
  wire::Features sender_features = wire::Features::all();
  wire::Features receiver_features = wire::Features::all();
  bool with_stream = false;
  uint64_t counter_origin = 0;
};

struct ShownPicture {
  const receiver::DecodedPicture& picture;
  Instant time;
  const Image* source;  // the frame that it shows, if that is still held
};

class World : private receiver::PictureSink {
 public:
  World(sender::Clip& clip, const WorldOptions& options);

  std::function<void(const sender::PictureReport&)> on_report;
  std::function<void(const ShownPicture&)> on_picture;

  Instant now() const { return now_; }
  // Since the world began, which is also the links' time.
  Duration elapsed() const { return now_ - kBeginning; }
  void run_for(Duration span);
  // Until the sender has finished its source and closed. False if `limit` passes first.
  bool run_to_end(Duration limit);

  // As if killed, or started afresh.
  void kill_receiver();
  void start_receiver();
  void kill_sender();
  void start_sender();
  // Edits the settings of both directions.
  void change_link(const std::function<void(LinkSettings&)>& edit);

  const Link& link() const { return forward_; }
  const Link& return_link() const { return backward_; }
  VirtualSource& source() { return source_; }
  VirtualHost& sender_host() { return sender_host_; }
  VirtualHost& receiver_host() { return receiver_host_; }
  const sender::Sender& sender() const { return sender_.value().sender(); }

  static constexpr Instant kBeginning = Instant(1h);

 private:
  void push(const receiver::DecodedPicture& picture) override;
  void run_until(Instant end, bool stop_when_done);

  WorldOptions options_;
  Instant now_ = kBeginning;
  Link forward_;
  Link backward_;
  VirtualSource source_;
  VirtualHost sender_host_;
  VirtualHost receiver_host_;
  secure::Credentials sender_credentials_;
  secure::Credentials receiver_credentials_;
  std::optional<sender::SenderShell> sender_;
  std::optional<receiver::Receiver> receiver_;
};

}  // namespace airpane::lab
