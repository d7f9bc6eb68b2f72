// The transport alone, on loopback: ready-made slices through packing, ARQ, pacing and sealing, with one
// thread at each end. Beside it, bare sockets with the same batches show what the kernel allows.
#include <benchmark/benchmark.h>

#include <ctime>
#include <thread>

#include "common/driver/socket_driver.h"
#include "common/secure/credentials.h"
#include "common/secure/handshake.h"
#include "receiver/transport/receive_link.h"
#include "sender/session/packetiser.h"
#include "sender/transport/send_link.h"

namespace airpane {
namespace {

constexpr Duration kRunTime = 2s;
constexpr int kSlicesPerStep = 52;
constexpr int kStepsPerPicture = 20;

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

std::pair<wire::Channel, wire::Channel> shake_hands(bool sealed, const net::Endpoint& address) {
  secure::Credentials ours = secure::Credentials::for_tests(secure::Role::kSender, sealed);
  secure::Credentials theirs = secure::Credentials::for_tests(secure::Role::kReceiver, sealed);
  const Instant now = Clock::now();
  secure::ClientHandshake client(ours, address, now);
  secure::ServerHandshake server(theirs);
  while (auto call = client.poll_datagram(now)) {
    server.handle_datagram(now, {address}, call->bytes);
    while (auto answer = server.poll_datagram(now)) client.handle_datagram(now, answer->bytes);
  }
  auto sending = std::get<secure::Agreement>(client.poll_outcome(now).value());
  auto receiving = server.poll_agreement().value();
  return {wire::Channel(sending.connection, std::move(sending.protection)),
          wire::Channel(receiving.connection, std::move(receiving.protection))};
}

class TimedPeer : public wire::Peer {
 public:
  void finish_work(Instant /*now*/) override {}
  void stop(Instant /*now*/) override {}
  bool done() const override { return Clock::now() >= end_; }

 protected:
  Instant end_ = Clock::now() + kRunTime;
};

class SliceFountain : public TimedPeer {
 public:
  SliceFountain(wire::Channel channel, const net::Endpoint& to)
      : link_(std::move(channel), {}, sender::Reliability::kFull, Clock::now()), path_{to} {}

  void handle_datagram(Instant arrived, const net::Path& /*path*/, ByteSpan datagram) override {
    link_.handle_datagram(arrived, datagram);
  }
  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override {
    link_.handle_deadline(now);
    const size_t size = link_.poll_datagram(now, buffer);
    return size > 0 ? std::optional(wire::Outgoing{path_, size}) : std::nullopt;
  }
  std::optional<wire::Work> work(Instant now) override {
    while (const std::optional<sender::LinkEvent> event = link_.poll_event()) {
      if (event->kind != sender::LinkEvent::Kind::kPhaseChanged) packetiser_.settle(event->tag);
    }
    if (!wants_more(now)) return std::nullopt;
    if (step_ == 0) packetiser_.begin_picture({.format = {{1920, 1080}}, .captured = now}, 0);
    for (int i = 0; i < kSlicesPerStep; ++i) packetiser_.push({{}, slice_});
    step_ = (step_ + 1) % kStepsPerPicture;
    if (step_ == 0) packetiser_.end_picture({});
    return wire::Work{};
  }
  Instant poll_deadline(Instant now) const override {
    return wants_more(now) ? now : std::min(link_.poll_deadline(), end_);
  }

 private:
  bool wants_more(Instant now) const { return link_.open() && link_.state(now).wants_more(); }

  sender::SendLink link_;
  sender::Packetiser packetiser_{link_};
  net::Path path_;
  Bytes slice_ = Bytes(codec::kMaxSliceBytes, 0x55);
  int step_ = 0;
};

class SliceDrain : public TimedPeer {
 public:
  SliceDrain(wire::Channel channel, int socket_packets)
      : link_(std::move(channel), {}, socket_packets, Clock::now()) {}

  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) override {
    link_.handle_datagram(arrived, path, datagram);
  }
  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override {
    const size_t size = link_.poll_datagram(now, buffer);
    return size > 0 ? std::optional(wire::Outgoing{link_.path(), size}) : std::nullopt;
  }
  std::optional<wire::Work> work(Instant now) override {
    if (!link_.packets().has_work()) return std::nullopt;
    do {
      while (const receiver::ReceivedPacket* packet = link_.packets().take())
        payload += DataSize::bytes(packet->size);
    } while (link_.packets().close_picture());
    link_.handle_decoded(now, {}, {});
    return wire::Work{};
  }
  Instant poll_deadline(Instant /*now*/) const override { return std::min(link_.poll_deadline(), end_); }

  DataSize payload;

 private:
  receiver::ReceiveLink link_;
};

// Runs the two ends on a thread each, and reports the payload's rate and each end's share of a core.
void measure(benchmark::State& state, const std::function<void()>& send,
             const std::function<DataSize()>& receive) {
  DataSize payload;
  double receiver_seconds = 0;
  std::jthread receiver([&] {
    payload = receive();
    receiver_seconds = thread_seconds();
  });
  const double before = thread_seconds();
  send();
  state.counters["sender_cores"] = (thread_seconds() - before) / to_seconds(kRunTime);
  receiver.join();
  state.counters["receiver_cores"] = receiver_seconds / to_seconds(kRunTime);
  state.counters["payload_gbit"] = (payload / kRunTime).in_mbps() / 1000;
}

void transport(benchmark::State& state) {
  net::UdpSocket from(net::resolve("127.0.0.1:0").front());
  net::UdpSocket to(net::resolve("127.0.0.1:0").front());
  const auto drive = [](net::UdpSocket& socket, wire::Peer& peer) {
    net::EventLoop loop;
    wire::SocketDriver(loop, socket, peer).run([] { return false; });
  };
  while (state.KeepRunning()) {
    auto channels = shake_hands(state.range(0) != 0, to.local());
    SliceFountain fountain(std::move(channels.first), to.local());
    SliceDrain drain(std::move(channels.second), to.datagram_room());
    measure(
        state, [&] { drive(from, fountain); }, [&] { return drive(to, drain), drain.payload; });
  }
}
BENCHMARK(transport)->ArgName("sealed")->Arg(1)->Arg(0)->Iterations(1)->UseRealTime()->Unit(
    benchmark::kSecond);

void bare_sockets(benchmark::State& state) {
  net::UdpSocket from(net::resolve("127.0.0.1:0").front());
  net::UdpSocket to(net::resolve("127.0.0.1:0").front());
  const Bytes datagram(wire::kMaxDatagramBytes);
  const std::vector<ByteView> batch(kSlicesPerStep, datagram);
  while (state.KeepRunning()) {
    const Instant end = Clock::now() + kRunTime;
    const auto send = [&] {
      while (Clock::now() < end) from.send({to.local()}, batch);
    };
    measure(state, send, [&] {
      DataSize size;
      while (Clock::now() < end) size += DataSize::bytes(to.receive().size() * datagram.size());
      return size;
    });
  }
}
BENCHMARK(bare_sockets)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace airpane
