#include "common/base/errors.h"
#include "tools/lab/compare/contenders.h"
#include "tools/lab/summary/cpu_time.h"
#include "tools/lab/virtual_world/world.h"

namespace airpane::lab {
namespace {

constexpr Duration kTimeToConnect = 30s;

struct DiscardingSink : sender::SliceSink {
  void push(const codec::Slice& /*slice*/) override {}
};

// Its coder's in the screen format, with all that a search for motion needs. Packets that wait are extra.
double airpane_encoder_bytes(const Footage& footage) {
  constexpr size_t kFrames = 3;
  constexpr codec::Qp kSearchingQp{34};
  HeapMeter heap;
  sender::FrameCoder coder(footage.size(), sender::CodingMode::kAuto, 1);
  DiscardingSink sink;
  sender::PictureCoder picture(coder, sink);
  const Rect whole = Rect::of(footage.size());
  for (const sender::ClipFrame& frame :
       std::span(footage.frames).first(std::min(kFrames, footage.frames.size()))) {
    coder.set_source(frame.pixels, {&whole, 1}, Instant(frame.time));
    for (int row = 0; row < picture.grid().rows; ++row) {
      const sender::UnitOrder order{picture.grid().row(row), kSearchingQp};
      picture.code({&order, 1});
    }
    picture.finish_picture();
    heap.mark();
  }
  return heap.bytes();
}

}  // namespace

ContenderResult run_airpane(Contest& contest) {
  const Footage& footage = contest.footage;
  FootageClip clip(footage);
  World world(clip, {.link = contest.link,
                     .seed = contest.seed,
                     .stream = {.link = {.latency_budget = contest.latency_budget}},
                     .sender = {.timed = true},
                     .receiver = {.timed = true}});
  std::optional<DataSize> before_first_frame;
  world.source().on_frame = [&](int64_t frame, Instant captured) {
    if (frame > 0) return;
    contest.first_frame = captured - World::kBeginning;
    before_first_frame = delivered_by(world.link());
  };

  // All of a picture that lacks some part counts as late, as the receiver does not say which part.
  std::vector<bool> torn(footage.frames.size());
  world.on_report = [&](const sender::PictureReport& report) {
    torn.at(report.frame) = report.skipped_mbs > 0;
  };

  Scoreboard board(footage, codec::kMbSize);
  Image screen(footage.size());
  Duration judging{};
  world.on_picture = [&](const ShownPicture& shown) {
    const CpuTimer timer(judging);
    const receiver::DecodedPicture& picture = shown.picture;
    // A frame is not judged by a later one that came early.
    while (board.judged() < footage.frames.size() &&
           (static_cast<int64_t>(board.judged()) < picture.info.frame ||
            contest.deadline(board.judged()) < world.elapsed())) {
      board.judge(screen.view());
    }
    copy_pixels(picture.pixels, screen.mutable_view());
    if (picture.info.lost_packets > 0 || torn.at(picture.info.frame)) return;
    for (size_t strip = 0; strip < board.strips().size(); ++strip)
      board.update_strip(strip, picture.info.frame);
  };

  while (!before_first_frame && world.elapsed() < kTimeToConnect) world.run_for(1ms);
  if (!before_first_frame) throw Failure("no frame was sent: the link is dead");
  world.run_for(contest.last_deadline() - world.elapsed());
  while (board.judged() < footage.frames.size()) board.judge(screen.view());

  ContenderResult result = board.result();
  result.rate = (delivered_by(world.link()) - *before_first_frame) / footage.duration();
  result.encode_time = world.sender_host().work_time() / std::ssize(footage.frames);
  result.decode_time = (world.receiver_host().work_time() - judging) / std::ssize(footage.frames);
  result.encoder_bytes = airpane_encoder_bytes(footage);
  return result;
}

}  // namespace airpane::lab
