// The real programs and a private PulseAudio server, with a flash and a beep.
#include <gtest/gtest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "common/audio/packet.h"
#include "tests/e2e/audio/onsets.h"
#include "tests/e2e/programs/programs.h"
#include "tests/support/eventually.h"
#include "tests/support/virtual_display.h"

namespace airpane::test {
namespace {

constexpr const char* kBeepSource = "aevalsrc='between(t,0.2,0.26)*sin(6000*t)*0.7':s=44100:d=0.4";
constexpr Size kScreen{64, 48};

class Audio : public testing::Test {
 protected:
  void SetUp() override {
    for (const char* program : {"ffmpeg", "pulseaudio", "parec", "Xvfb"}) {
      if (!find_program(program)) GTEST_SKIP() << program << " is not installed";
    }
  }

  // It has two devices: `desk`, the default, and `room`.
  void start_server() {
    const std::string socket = folder_.path("pulse");
    const std::string device = "module-null-sink rate=48000 norewinds=1 sink_name=";
    server_ = std::make_unique<Process>(
        Words{"pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--exit-idle-time=-1",
              "--realtime=no", "--high-priority=no", "-L", device + "desk", "-L", device + "room", "-L",
              "module-native-protocol-unix auth-anonymous=1 socket=" + socket},
        ProcessOptions{.environment = environment(), .errors = folder_.path("server.log")});
    ASSERT_TRUE(eventually([&] { return std::filesystem::exists(socket); }))
        << read_file(folder_.path("server.log"));
  }

  Words environment(Words more = {}) const {
    const Words own{"PULSE_SERVER=unix:" + folder_.path("pulse"),
                    "HOME=" + folder_.path(),
                    "XDG_CONFIG_HOME",
                    "PULSE_RUNTIME_PATH=" + folder_.path("run"),
                    "PULSE_SINK",
                    "DISPLAY"};
    more.insert(more.begin(), own.begin(), own.end());
    return more;
  }

  Process listen(const std::string& device, const Onsets& beeps) const {
    return Process({"parec", "-d", device + ".monitor", "--format=u8", "--channels=1", "--rate=48000",
                    "--latency-msec=4"},
                   {.environment = environment(), .output = beeps.path()});
  }

  std::string write_clip() const {
    std::string path = folder_.path("clip.mkv");
    Process ffmpeg({"ffmpeg", "-v", "error", "-f", "lavfi", "-i",
                    "color=s=64x48:r=50:d=0.4,drawbox=c=white:t=fill:enable='between(n,10,12)'", "-f",
                    "lavfi", "-i", kBeepSource, "-c:v", "ffv1", "-c:a", "flac", path});
    EXPECT_EQ(ffmpeg.wait(60s), 0);
    return path;
  }

  Process play_beeps(Duration after_silence = {}) const {
    std::string period(48 * 400, '\x80');
    for (size_t i = 0; i < 48 * 60; ++i) period[i] = i / 24 % 2 == 0 ? '\xe0' : '\x20';
    std::string minute(audio::samples_in(after_silence), '\x80');
    for (int i = 0; i < 150; ++i) minute += period;
    return Process({"pacat", "--format=u8", "--channels=1", "--rate=48000", "--latency-msec=100",
                    folder_.write("beeps", minute)},
                   {.environment = environment()});
  }

  // A loaded machine upsets single beeps, so this waits for three in a row.
  static void expect_in_step(const Onsets& flashes, const Onsets& beeps) {
    std::vector<double> offsets_ms;
    const bool in_step = eventually(
        [&] {
          offsets_ms.clear();
          const std::vector<Instant> shown = flashes.times();
          for (const Instant beep : beeps.times()) {
            const auto flash = std::ranges::lower_bound(shown, beep - 200ms);
            if (flash != shown.end()) offsets_ms.push_back(to_ms(beep - *flash));
          }
          return offsets_ms.size() >= 3 && std::all_of(offsets_ms.end() - 3, offsets_ms.end(),
                                                       [](double ms) { return std::abs(ms) <= 40; });
        },
        55s);
    std::cout << "beep after flash, ms: " << testing::PrintToString(offsets_ms) << "\n";
    EXPECT_TRUE(in_step);
  }

  // The level of a recording's loudest sample, from 0 to 128.
  int recorded_peak(const std::string& clip, Words sender_flags, Words receiver_flags) const {
    const std::string movie = folder_.path("movie.mkv");
    receiver_flags.insert(receiver_flags.end(), {"--headless", "--once", "--record", movie});
    const auto receiver = start_receiver(receiver_flags, {.environment = environment()});
    sender_flags.insert(sender_flags.end(), {receiver->address(), "--source", clip});
    Program sender("airpane-send", sender_flags, {.environment = environment()});
    EXPECT_EQ(sender.wait(), 0) << sender.log();
    EXPECT_EQ(receiver->wait(), 0) << receiver->log();
    Process ffmpeg({"ffmpeg", "-v", "error", "-y", "-i", movie, "-f", "u8", folder_.path("track")});
    EXPECT_EQ(ffmpeg.wait(60s), 0);
    int peak = 0;
    for (const char sample : read_file(folder_.path("track")))
      peak = std::max(peak, static_cast<uint8_t>(sample) - 128);
    return peak;
  }

  ScratchFolder folder_;
  std::unique_ptr<Process> server_;
};

TEST_F(Audio, ALoopedFilesBeepMeetsItsFlashOnALossyLink) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  const Onsets flashes(folder_.path("flashes")), beeps(folder_.path("heard"));
  const Process ear = listen("desk", beeps);
  const auto receiver =
      start_receiver({"--headless", "--audio", "--output", flashes.path()}, {.environment = environment()});
  const auto link = start_link(receiver->address(), {"--delay", "10", "--loss", "2"});
  const Program sender("airpane-send", {link->address(), "--source", write_clip(), "--loop"});
  expect_in_step(flashes, beeps);
}

// Bunches this far apart make the smooth delay much longer than a usual frame's.
TEST_F(Audio, WaitsWithASmoothPicture) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  const Onsets flashes(folder_.path("flashes")), beeps(folder_.path("heard"));
  const Process ear = listen("desk", beeps);
  const auto receiver = start_receiver({"--headless", "--smooth", "--audio", "--output", flashes.path()},
                                       {.environment = environment()});
  const auto link = start_link(receiver->address(), {"--aggregate", "90"});
  const Program sender("airpane-send", {link->address(), "--source", write_clip(), "--loop"});
  expect_in_step(flashes, beeps);
}

// ALSA's plug-in for PulseAudio stands in for a sound card, which the receiver can reach in no other way.
TEST_F(Audio, PlaysThroughAlsaWhereNoSoundServerRuns) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  const std::string card = "pcm.default { type pulse server \"unix:" + folder_.path("pulse") + "\" }";
  const Onsets flashes(folder_.path("flashes")), beeps(folder_.path("heard"));
  const Process ear = listen("desk", beeps);
  const auto receiver =
      start_receiver({"--headless", "--audio", "--output", flashes.path()},
                     {.environment = environment({"PULSE_SERVER=unix:/nonexistent",
                                                  "ALSA_CONFIG_PATH=" + folder_.write("alsa", card)})});
  const Program sender("airpane-send", {receiver->address(), "--source", write_clip(), "--loop"});
  expect_in_step(flashes, beeps);
}

TEST_F(Audio, AnAlsaDeviceThatKeepsNoTimeIsLeftAlone) {
  const auto receiver = start_receiver(
      {"--headless", "--audio"},
      {.environment =
           environment({"ALSA_CONFIG_PATH=" + folder_.write("alsa", "pcm.default { type null }")})});
  const Program sender("airpane-send", {receiver->address(), "--source", write_clip(), "--loop"});
  EXPECT_TRUE(receiver->eventually_logs("plays nothing")) << receiver->log();
}

TEST_F(Audio, TheDesktopsBeepMeetsItsFlash) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  VirtualDisplay display(kScreen, 24, {"-nocursor"});
  const Onsets flashes(folder_.path("flashes")), beeps(folder_.path("heard"));
  const Onsets at_desk(folder_.path("played"), [&] {
    display.fill(Rect::of(kScreen), 0xffffff);
    std::this_thread::sleep_for(60ms);
    display.fill(Rect::of(kScreen), 0);
  });
  const Process desk_ear = listen("desk", at_desk), room_ear = listen("room", beeps);
  const auto receiver = start_receiver({"--headless", "--audio", "--output", flashes.path()},
                                       {.environment = environment({"PULSE_SINK=room"})});
  const Program sender("airpane-send", {receiver->address()},
                       {.environment = environment(display.environment())});
  ASSERT_TRUE(sender.eventually_logs("connected")) << sender.log();
  // Long enough for the recording to doze.
  const Process player = play_beeps(5500ms);
  expect_in_step(flashes, beeps);
}

TEST_F(Audio, PlaysOnlyInTheRoomUntilTheEndOrTheNextStart) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  const auto pactl = [&](Words words) {
    words.insert(words.begin(), "pactl");
    EXPECT_EQ(Process(words, {.environment = environment(), .output = folder_.path("answer")}).wait(30s), 0);
    return read_file(folder_.path("answer"));
  };
  // The server would choose the other by itself.
  pactl({"set-default-sink", "room"});
  pactl({"set-default-source", "desk.monitor"});  // or our ear would follow the default device
  const VirtualDisplay display(kScreen);
  const Onsets here(folder_.path("here")), there(folder_.path("there"));
  const Process near_ear = listen("room", here), far_ear = listen("desk", there), player = play_beeps();
  const auto hears_more = [](const Onsets& beeps) {
    return eventually([&, before = beeps.times().size()] { return beeps.times().size() >= before + 2; });
  };
  ASSERT_TRUE(hears_more(here));
  const auto receiver = start_receiver({"--headless", "--audio", "--allow-takeover"},
                                       {.environment = environment({"PULSE_SINK=desk"})});
  for (const int signal : {SIGINT, SIGKILL}) {
    SCOPED_TRACE(signal);
    Program sender("airpane-send", {receiver->address(), "--room-audio"},
                   {.environment = environment(display.environment())});
    ASSERT_TRUE(sender.eventually_logs("only in the room")) << sender.log();
    ASSERT_TRUE(hears_more(there));
    const size_t heard_here = here.times().size();
    ASSERT_TRUE(hears_more(there));
    EXPECT_EQ(here.times().size(), heard_here);
    sender.process().signal(signal);
    sender.wait();
    std::optional<Program> next;
    if (signal == SIGKILL)
      next.emplace("airpane-send", Words{receiver->address()},
                   ProcessOptions{.environment = environment(display.environment())});
    ASSERT_TRUE((next ? *next : sender).eventually_logs("plays here again"));
    EXPECT_TRUE(hears_more(here));
    EXPECT_EQ(pactl({"get-default-sink"}), "room\n");
    EXPECT_EQ(pactl({"list", "short", "sinks"}).find("airpane"), std::string::npos);
  }
  EXPECT_EQ(Program("airpane-send", {receiver->address(), "--room-audio", "--no-audio"}).wait(), 2);
}

TEST_F(Audio, OneMachineDoesNotEchoItself) {
  ASSERT_NO_FATAL_FAILURE(start_server());
  const VirtualDisplay display(kScreen);
  const Process player = play_beeps();
  const auto receiver = start_receiver({"--headless", "--audio"}, {.environment = environment()});
  const Program sender("airpane-send", {receiver->address()},
                       {.environment = environment(display.environment())});
  EXPECT_TRUE(sender.eventually_logs("would echo")) << sender.log();
}

TEST_F(Audio, IsRecordedWithNoServerUnlessTurnedOff) {
  const std::string clip = write_clip();
  EXPECT_GT(recorded_peak(clip, {"--loop", "--frames", "25"}, {"--audio"}), 40);
  EXPECT_LE(recorded_peak(clip, {"--no-audio"}, {}), 1);
  EXPECT_LE(recorded_peak(clip, {}, {"--no-audio"}), 1);
}

}  // namespace
}  // namespace airpane::test
