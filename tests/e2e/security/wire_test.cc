#include <fmt/format.h>

#include <csignal>
#include <unordered_set>

#include "common/base/random.h"
#include "common/secure/credentials.h"
#include "common/secure/handshake.h"
#include "tests/e2e/security/scene.h"
#include "tests/e2e/security/wiretap.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

class OnTheWire : public WithClip {
 protected:
  // The share of the decoded stream's 8-byte runs that could be seen in transit.
  double share_overheard(const Words& sealing) {
    constexpr size_t kRun = 8;
    const std::string dump = folder_.path("dump.h264");
    Words flags{"--headless", "--once", "--dump", dump};
    flags.insert(flags.end(), sealing.begin(), sealing.end());
    const auto receiver = start_receiver(flags);
    std::vector<std::string> overheard;
    {
      const Wiretap tap(receiver->address(), [&](const Bytes& datagram, bool /*from_sender*/) {
        overheard.push_back(secure::string_of(datagram));
        return std::vector<Bytes>{datagram};
      });
      flags = {"--fps", "0", "--qp", "0", "--max-rate", "20"};
      flags.insert(flags.end(), sealing.begin(), sealing.end());
      EXPECT_EQ(send(tap.address(), noise_frames(2), flags)->wait(), 0);
      EXPECT_EQ(receiver->wait(), 0);
    }
    const std::string stream = read_file(dump);
    EXPECT_GT(stream.size(), 30'000U);
    std::unordered_set<std::string_view> unseen;
    for (size_t i = 0; i + kRun <= stream.size(); ++i) unseen.emplace(stream.data() + i, kRun);
    const auto runs = static_cast<double>(unseen.size());
    for (const std::string& datagram : overheard) {
      for (size_t i = 0; i + kRun <= datagram.size(); ++i) unseen.erase({datagram.data() + i, kRun});
    }
    return 1 - static_cast<double>(unseen.size()) / runs;
  }
};

TEST_F(OnTheWire, NoRunOfTheStreamAppears) { EXPECT_EQ(share_overheard({}), 0); }

TEST_F(OnTheWire, InsecureShowsTheStream) { EXPECT_GT(share_overheard({"--insecure"}), 0.9); }

// Sends bad copies ahead of each datagram, where they would do harm if they were believed, and replays after.
class Vandal {
 public:
  std::vector<Bytes> operator()(const Bytes& datagram, bool /*from_sender*/) {
    history_.push_back(datagram);
    Bytes damaged = datagram;
    damaged[pick(datagram.size())] ^= static_cast<uint8_t>(1 << pick(8));
    Bytes cut = datagram;
    cut.resize(1 + pick(datagram.size() - 1));
    Bytes random_payload = noise(datagram.size());
    std::copy_n(datagram.begin(), std::min(datagram.size() - 1, wire::kPacketHeaderBytes),
                random_payload.begin());
    random_payload.back() = ~datagram.back();
    // The history holds both directions, so half of the replays are reflections.
    return {damaged,
            cut,
            random_payload,
            noise(1 + pick(1400)),
            datagram,
            datagram,
            history_[pick(history_.size())]};
  }

 private:
  size_t pick(size_t count) { return random_.next() % count; }

  Bytes noise(size_t size) {
    Bytes bytes(size);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random_.next());
    return bytes;
  }

  Random random_{5};
  std::vector<Bytes> history_;
};

TEST_F(OnTheWire, ReplayedDamagedTruncatedAndRandomPacketsLeaveEveryFrameExact) {
  const std::vector<Image> clip = noise_frames(20);
  const auto receiver = start_receiver({"--headless", "--once", "--output", output_});
  const Wiretap tap(receiver->address(), Vandal());
  const auto sender = send(tap.address(), clip, exactly_);
  EXPECT_EQ(sender->wait(), 0) << sender->log();
  EXPECT_EQ(receiver->wait(), 0) << receiver->log();
  expect_output_to_be(clip);
}

int64_t resident_kib(Process& process) {
  const std::string status = read_file(fmt::format("/proc/{}/status", process.id()));
  return std::stoll(status.substr(status.find("RssAnon:") + 8));
}

// Sends hellos that all differ, from ever new ports, until `count` have been answered.
void flood_with_hellos(const std::string& address, size_t count) {
  const net::Endpoint receiver = net::resolve(address).front();
  secure::Credentials stranger({});
  const Instant give_up = Clock::now() + 60s;
  for (size_t answered = 0; answered < count;) {
    ASSERT_LT(Clock::now(), give_up);
    const auto socket = loopback_socket();
    constexpr size_t kBurst = 50;
    size_t bytes = 0;
    for (size_t i = 0; i < kBurst; ++i) {
      const Bytes hello = secure::ClientHandshake(stranger, receiver, {}).poll_datagram({}).value().bytes;
      socket->send({.remote = receiver}, hello);
      bytes = hello.size();
    }
    for (const size_t goal = answered + kBurst; answered < goal && await_datagram(*socket, 100ms);) {
      for (const net::Datagram& reply : socket->receive()) {
        // Of so many ports, one may be that of another test's receiver, which is gone but still sent to.
        if (reply.path.remote != receiver) continue;
        ASSERT_LE(reply.bytes.size(), bytes);
        ++answered;
      }
    }
  }
}

TEST_F(OnTheWire, AFloodOfHellosNeitherGrowsMemoryNorInterruptsAStream) {
  if (std::string_view(SANITIZERS) == "thread") GTEST_SKIP() << "ThreadSanitizer's own history grows";
  // AddressSanitizer would otherwise hold on to what is freed, and to each allocation's call stack.
  const auto receiver = start_receiver(
      {"--headless", "--output", output_},
      {.environment = {
           "ASAN_OPTIONS=quarantine_size_mb=0:thread_local_quarantine_size_kb=0:malloc_context_size=0"}});
  const std::string address = receiver->address();
  const auto expect_flood_to_cost_no_memory = [&] {
    flood_with_hellos(address, 2'000);
    const int64_t before = resident_kib(receiver->process());
    flood_with_hellos(address, 20'000);
    EXPECT_LT(resident_kib(receiver->process()) - before, 600) << "30 bytes a hello would show";
  };
  expect_flood_to_cost_no_memory();

  const auto written = [&] { return std::filesystem::file_size(output_); };
  const std::vector<Image> clip = noise_frames(3);
  const auto sender = send(address, clip, {"--fps", "0", "--qp", "0", "--loop", "--max-rate", "20"});
  // The store that repair packets draw on fills during a stream's first 2,048 packets: about 130 frames.
  ASSERT_TRUE(eventually([&] { return written() > 150 * kClipSize.area() * sizeof(Pixel); }));
  expect_flood_to_cost_no_memory();
  const auto before = written();
  EXPECT_TRUE(eventually([&] {
    flood_with_hellos(address, 500);
    return written() > before;
  }));

  sender->process().signal(SIGTERM);
  ASSERT_TRUE(receiver->eventually_logs("has finished"));
  const std::string log = receiver->log();
  EXPECT_EQ(log.find("connected to"), log.rfind("connected to")) << log;
  const std::vector<Image> shown = read_raw_frames(output_, kClipSize);
  for (size_t i = 0; i + 1 < shown.size(); ++i) {
    ASSERT_TRUE(same_colours(shown[i].view(), clip[i % clip.size()].view())) << i;
  }
}

}  // namespace
}  // namespace airpane::test
