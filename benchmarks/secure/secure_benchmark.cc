#include <benchmark/benchmark.h>

#include "common/secure/credentials.h"
#include "common/secure/handshake.h"
#include "common/secure/protection.h"

namespace airpane::secure {
namespace {

void seal_full_packet(benchmark::State& state) {
  const auto protection = make_sealing(Key{1}, Key{2});
  Bytes packet(wire::kMaxDatagramBytes);
  wire::PacketNumber number = 0;
  for ([[maybe_unused]] auto iteration : state) protection->seal(number++, packet);
  state.SetBytesProcessed(state.iterations() * std::ssize(packet));
}
BENCHMARK(seal_full_packet);

void open_full_packet(benchmark::State& state) {
  const auto protection = make_sealing(Key{1}, Key{1});
  Bytes sealed(wire::kMaxDatagramBytes);
  protection->seal(0, sealed);
  Bytes packet;
  for ([[maybe_unused]] auto iteration : state) {
    packet = sealed;
    if (!protection->open(0, packet)) state.SkipWithError("the packet did not open");
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(sealed));
}
BENCHMARK(open_full_packet);

void answer_hello(benchmark::State& state) {
  Credentials sender = Credentials::for_tests(Role::kSender);
  Credentials receiver = Credentials::for_tests(Role::kReceiver);
  const Instant now{};
  const HandshakeDatagram hello =
      ClientHandshake(sender, {}, now).poll_datagram(now).value_or(HandshakeDatagram{});
  ServerHandshake server(receiver);
  for ([[maybe_unused]] auto iteration : state) {
    server.handle_datagram(now, hello.path, hello.bytes);
    if (!server.poll_datagram(now)) state.SkipWithError("the hello got no answer");
  }
}
BENCHMARK(answer_hello);

void stretch_code(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(stretch("k7fm2xqp9hda", {}, Stretching::kFull));
}
BENCHMARK(stretch_code)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace airpane::secure
