// Input goes nowhere but where the sender's user has allowed it.
#include "common/driver/socket_driver.h"
#include "common/secure/credentials.h"
#include "common/secure/handshake.h"
#include "receiver/transport/receive_link.h"
#include "tests/e2e/second_screen/far_room.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

// A paired receiver that sends input whatever the handshake said.
class PushyReceiver {
 public:
  std::string address() const { return net::to_string(socket_.local()); }
  bool has_picture() const { return link_ && link_->packets().next_sequence() > 0; }
  void push(input::Event event) {
    event.time = Clock::now();
    link_->push_input(event);
  }

  template <typename Condition>
  bool serve_until(const Condition& holds, Duration limit = 30s) {
    return eventually([&] { return serve(), holds(); }, limit);
  }

 private:
  void serve() {
    for (const net::Datagram& datagram : socket_.receive()) {
      if (wire::is_kind(datagram.bytes, wire::PacketKind::kHandshake)) {
        server_.handle_datagram(datagram.arrival, datagram.path, datagram.bytes);
      } else if (link_) {
        link_->handle_datagram(datagram.arrival, datagram.path, datagram.bytes);
      }
    }
    if (std::optional<secure::Agreement> agreement = server_.poll_agreement()) {
      link_.emplace(
          wire::Channel(agreement->connection, std::move(agreement->protection), 0, {wire::Feature::kInput}),
          agreement->path, 64, Clock::now());
    }
    while (const auto reply = server_.poll_datagram(Clock::now())) socket_.send(reply->path, reply->bytes);
    Bytes buffer(wire::kMaxDatagramBytes);
    while (const size_t size = link_ ? link_->poll_datagram(Clock::now(), buffer) : 0) {
      socket_.send(link_->path(), ByteView(buffer).first(size));
    }
  }

  net::UdpSocket socket_{net::resolve("127.0.0.1:0").front()};
  secure::Credentials credentials_{{.role = secure::Role::kReceiver,
                                    .name = "pushy",
                                    .code = kTestCode,
                                    .features = {wire::Feature::kInput}}};
  secure::ServerHandshake server_{credentials_};
  std::optional<receiver::ReceiveLink> link_;
};

class Confinement : public testing::Test {
 protected:
  void SetUp() override {
    if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
    desk_.emplace(Size{400, 300});
    display_.emplace("DISPLAY", desk_->name());
    window_.emplace(Size{200, 200});
    act({"search", "--sync", "--onlyvisible", "--name", "noise", "windowmove", "--sync", "100", "50",
         "mousemove", "150", "100"});
  }

  std::string act(Words words) const {
    words.insert(words.begin(), "xdotool");
    return run_tool(words, desk_->environment());
  }

  ScopedVariable wayland_{"WAYLAND_DISPLAY", std::nullopt};
  ScopedVariable bus_{"DBUS_SESSION_BUS_ADDRESS", "disabled:"};
  std::optional<VirtualDisplay> desk_;
  std::optional<ScopedVariable> display_;
  std::optional<PaintedWindow> window_;
};

using Kind = input::Event::Kind;

TEST_F(Confinement, WithoutTheFlagAPairedReceiversInputChangesNothing) {
  for (const bool allowed : {false, true}) {
    PushyReceiver receiver;
    Words flags = {receiver.address(), "--no-audio"};
    if (allowed) flags.emplace_back("--allow-input");
    const Program sender("airpane-send", flags, {.environment = desk_->environment()});
    ASSERT_TRUE(receiver.serve_until([&] { return receiver.has_picture(); })) << sender.log();
    receiver.push({.kind = Kind::kMove, .position = {0x8000, 0x8000}});
    receiver.push({.kind = Kind::kText, .code = allowed ? 'y' : uint32_t{'n'}});
    EXPECT_EQ(receiver.serve_until([&] { return !window_->input().empty(); }, allowed ? 30s : 1s), allowed);
    EXPECT_THAT(act({"getmouselocation"}), testing::StartsWith(allowed ? "x:200 y:150 " : "x:150 y:100 "));
  }
  EXPECT_EQ(window_->input(), "y");
}

TEST_F(Confinement, ASharedWindowGetsInputOnlyWhereItIsOnTopAndWhileItHasTheFocus) {
  // Another program's window covers its right half.
  const auto other = start_receiver({"--renderer", "cpu"}, {.environment = desk_->environment()});
  other->address();
  const Words find_other = {"search", "--sync", "--onlyvisible", "--name", "^airpane$"};
  const std::string other_id = std::to_string(std::stoul(act(find_other)));
  act({"windowmove", "--sync", other_id, "200", "0", "windowraise", other_id, "windowfocus", "--sync",
       other_id});

  PushyReceiver receiver;
  const Program sender("airpane-send",
                       {receiver.address(), "--no-audio", "--allow-input", "--window", "noise"},
                       {.environment = desk_->environment()});
  ASSERT_TRUE(receiver.serve_until([&] { return receiver.has_picture(); })) << sender.log();
  const auto click = [&](int x, int y) {
    for (const bool pressed : {true, false}) {
      receiver.push({.kind = Kind::kButton,
                     .position = input::Position::of(x, y, {0, 0, 200, 200}),
                     .pressed = pressed});
    }
  };
  receiver.push({.kind = Kind::kText, .code = 'q'});  // which would end the other program
  click(20, 30);
  click(150, 30);
  std::string wanted = "[1 at 20,30][1 up]";
  ASSERT_TRUE(receiver.serve_until([&] { return window_->input() == wanted; })) << window_->input();
  act({"search", "--name", "noise", "windowfocus", "--sync"});
  receiver.push({.kind = Kind::kText, .code = 'a'});
  EXPECT_TRUE(receiver.serve_until([&] { return window_->input() == wanted + 'a'; })) << window_->input();
  EXPECT_THAT(act({"getmouselocation"}), testing::StartsWith("x:120 y:80 "));
  EXPECT_EQ(other->process().wait(0s), std::nullopt);
}

}  // namespace
}  // namespace airpane::test
