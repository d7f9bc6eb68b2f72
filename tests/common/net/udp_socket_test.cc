#include "common/net/udp_socket.h"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <poll.h>
#include <sched.h>

#include <thread>

#include "common/base/errors.h"
#include "common/base/process.h"
#include "common/base/random.h"
#include "common/net/local_addresses.h"
#include "tests/support/eventually.h"

namespace airpane::net {
namespace {

Path path_to(const UdpSocket& socket, std::string_view host = "127.0.0.1") {
  return {resolve(host, socket.local().port)[0]};
}

std::span<const Datagram> await_batch(UdpSocket& socket) {
  pollfd waiting{socket.descriptor(), POLLIN, 0};
  poll(&waiting, 1, 20'000);
  return socket.receive();
}

// Runs of equal size, shorter tails, lone sizes and empty datagrams.
std::vector<Bytes> assorted_datagrams(Random& random) {
  std::vector<Bytes> datagrams;
  while (datagrams.size() < 60) {
    const int size = random.chance(0.1) ? 0 : random.between(1, 1232);
    for (int run = random.chance(0.5) ? 1 : random.between(2, 12); run > 0; --run) {
      datagrams.emplace_back(static_cast<size_t>(size), static_cast<uint8_t>(random.next()));
    }
  }
  return datagrams;
}

void expect_delivery(UdpSocket& from, UdpSocket& to, const std::vector<Bytes>& sent) {
  const std::vector<ByteView> views(sent.begin(), sent.end());
  ASSERT_EQ(from.send(path_to(to), views), sent.size());
  std::vector<Bytes> received;
  while (received.size() < sent.size()) {
    const auto batch = await_batch(to);
    ASSERT_FALSE(batch.empty());
    for (const Datagram& datagram : batch)
      received.emplace_back(datagram.bytes.begin(), datagram.bytes.end());
  }
  EXPECT_TRUE(received == sent);
  EXPECT_EQ(from.send_failures().count, 0U);
}

TEST(UdpSocket, BatchesKeepTheirBoundariesWithAndWithoutOffload) {
  Random random(1);
  for (int offloads = 0; offloads < 4; ++offloads) {
    UdpSocket from({}, {.offload = (offloads & 1) != 0});
    UdpSocket to(resolve("127.0.0.1:0")[0], {.offload = (offloads & 2) != 0});
    for (int round = 0; round < 10; ++round) expect_delivery(from, to, assorted_datagrams(random));
    expect_delivery(from, to, std::vector(120, Bytes(1232, 1)));
    expect_delivery(from, to, std::vector(300, Bytes(10, 2)));
  }
}

TEST(UdpSocket, SendsSinglyWhenTheKernelRefusesToSegment) {
  UdpSocket from(resolve("127.0.0.1:0")[0]);
  UdpSocket to(resolve("127.0.0.1:0")[0]);
  const int without_checksums = 1;  // GSO needs them, and fails with EINVAL
  ASSERT_EQ(setsockopt(from.descriptor(), SOL_SOCKET, SO_NO_CHECK, &without_checksums, sizeof(int)), 0);
  expect_delivery(from, to, std::vector(50, Bytes(1000, 3)));
}

TEST(UdpSocket, AnswersFromTheAddressThatWasCalled) {
  for (const auto& [listen, called] :
       {std::pair(":0", "127.0.0.9"), {"0.0.0.0:0", "127.0.0.9"}, {":0", "::1"}}) {
    UdpSocket server(resolve(listen)[0]);
    UdpSocket client;
    const Path path = path_to(server, called);
    client.send(path, Bytes{1});
    if (client.send_failures().count > 0 && !is_ipv4(path.remote)) GTEST_SKIP() << "IPv6 is turned off";
    const auto calls = await_batch(server);
    ASSERT_EQ(calls.size(), 1U);
    EXPECT_EQ(calls[0].path.local, path.remote);
    server.send(calls[0].path, Bytes{2});
    const auto answers = await_batch(client);
    ASSERT_EQ(answers.size(), 1U);
    EXPECT_EQ(answers[0].path.remote, path.remote);
  }
}

TEST(UdpSocket, ArrivalIsWhenTheKernelGotItNotWhenItWasRead) {
  UdpSocket socket(resolve("127.0.0.1:0")[0]);
  // The kernel turns stamping on a moment after the first socket asks for it.
  bool stamped = false;
  for (int attempt = 0; attempt < 500 && !stamped; ++attempt) {
    const Instant before = Clock::now();
    socket.send(path_to(socket), Bytes{1});
    std::this_thread::sleep_for(10ms);
    const Instant read = Clock::now();
    const auto batch = await_batch(socket);
    ASSERT_EQ(batch.size(), 1U);
    stamped = batch[0].arrival > before - 1ms && batch[0].arrival < read - 5ms;
  }
  EXPECT_TRUE(stamped);
}

TEST(UdpSocket, ARefusedDatagramIsCountedAndTheRestGo) {
  UdpSocket socket(resolve("127.0.0.1:0")[0]);
  const Bytes huge(70'000);
  const Bytes small(5);
  EXPECT_EQ(socket.send(path_to(socket), std::vector<ByteView>{huge, small}), 2U);
  EXPECT_EQ(socket.send_failures().count, 1U);
  EXPECT_EQ(socket.send_failures().last_error, EMSGSIZE);
  EXPECT_EQ(await_batch(socket).size(), 1U);
}

TEST(UdpSocket, ReportsItsBufferAndWhatOverflowedIt) {
  UdpSocket from;
  UdpSocket to(resolve("127.0.0.1:0")[0], {.buffers = DataSize::bytes(16'384), .offload = false});
  EXPECT_EQ(to.receive_buffer(), DataSize::bytes(16'384));
  const Bytes datagram(1200);
  for (int i = 0; i < 10'000 && to.receive_overflows() == 0; ++i) from.send(path_to(to), datagram);
  EXPECT_GT(to.receive_overflows(), 0U);
}

// Runs `test` in a network namespace of its own, after the shell commands in `set_up`. False if it cannot.
bool in_own_network(const std::string& set_up, void (*test)()) {
  bool ran = false;
  std::thread([&] {
    const std::string script = "PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && " + set_up;
    ran = unshare(CLONE_NEWNET) == 0 && Process({"sh", "-c", script}).wait(60s) == 0;
    if (ran) test();
  }).join();
  return ran;
}

TEST(UdpSocket, WorksWithoutIpv6AndNeverFragments) {
  const bool ran =
      in_own_network("ip link set lo mtu 1280 && echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6", [] {
        UdpSocket socket;
        EXPECT_EQ(local_addresses(socket.local()), std::vector{path_to(socket).remote});
        expect_delivery(socket, socket, std::vector(5, Bytes(1252, 4)));
        const Bytes large(1253);
        EXPECT_EQ(socket.send(path_to(socket), std::vector<ByteView>(3, large)), 3U);
        EXPECT_EQ(socket.send_failures().count, 3U);
        EXPECT_EQ(socket.send_failures().last_error, EMSGSIZE);
      });
  if (!ran) GTEST_SKIP() << "it needs root, ip and a kernel with IPv6";
}

TEST(UdpSocket, SaysHowManyWentBeforeTheBufferFilled) {
  const bool ran = in_own_network("tc qdisc add dev lo root tbf rate 2mbit burst 2kb limit 10mb", [] {
    UdpSocket from({}, {.buffers = DataSize::bytes(20'000), .offload = false});
    UdpSocket to;
    const Bytes datagram(1000);
    const size_t gone = from.send(path_to(to), std::vector<ByteView>(100'000, datagram));
    ASSERT_TRUE(gone > 0 && gone < 100'000) << gone;
    size_t received = 0;
    while (const size_t count = received < gone ? await_batch(to).size() : 0) received += count;
    EXPECT_EQ(received, gone);
  });
  if (!ran) GTEST_SKIP() << "it needs root, and tc with tbf";
}

TEST(UdpSocket, MarksItsDatagramsAsVideo) {
  const UdpSocket socket;
  int traffic_class = 0;
  socklen_t size = sizeof traffic_class;
  getsockopt(socket.descriptor(), IPPROTO_IP, IP_TOS, &traffic_class, &size);
  EXPECT_EQ(traffic_class >> 2, 34);  // AF41
  int priority = 0;
  getsockopt(socket.descriptor(), SOL_SOCKET, SO_PRIORITY, &priority, &size);
  EXPECT_EQ(priority, 4);  // video, in 802.1D
}

// Loopback charges for a datagram of 3,000 bytes what some Wi-Fi drivers do for any.
TEST(UdpSocket, LearnsHowManyDatagramsItsBufferHolds) {
  for (const size_t bytes : {1232, 3000}) {
    SCOPED_TRACE(bytes);
    UdpSocket from({}, {.offload = false});
    UdpSocket to(resolve("127.0.0.1:0")[0], {.buffers = DataSize::bytes(200'000), .offload = false});
    for (int i = 0; i < 50; ++i) expect_delivery(from, to, {Bytes(bytes, 1)});
    const auto room = static_cast<size_t>(to.datagram_room());
    expect_delivery(from, to, std::vector(room, Bytes(bytes, 2)));
    EXPECT_EQ(to.receive_overflows(), 0U);
    for (size_t i = 0; i < room * 5 / 4; ++i) from.send(path_to(to), Bytes(bytes, 3));
    EXPECT_TRUE(test::eventually([&] { return to.receive_overflows() > 0; })) << "it holds far more";
  }
}

TEST(UdpSocket, ABusyPortIsNamed) {
  const UdpSocket first(resolve("127.0.0.1:0")[0]);
  try {
    const UdpSocket second(first.local());
    FAIL();
  } catch (const Failure& failure) {
    EXPECT_TRUE(std::string(failure.what()).find(to_string(first.local()) + ": the port is in use") !=
                std::string::npos);
  }
}

}  // namespace
}  // namespace airpane::net
