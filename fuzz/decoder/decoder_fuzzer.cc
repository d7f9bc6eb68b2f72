// Slices from the network. Every target must give the same answer and the same pixels, and the dump
// of what was accepted must decode to those pixels too.
#include <utility>

#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_reader.h"
#include "common/codec/stream/stream_writer.h"
#include "fuzz/script.h"
#include "fuzz/target.h"
#include "tests/common/codec/random_stream/random_stream.h"

namespace airpane::fuzz {
namespace {

using namespace codec;

constexpr StreamFormat kScreenFormat{{45, 20}, true}, kFilmFormat{{46, 36}, true, true};
constexpr uint8_t kEndsPicture = 1;
constexpr uint8_t kClaimsIntraOnly = 2;  // of the picture that it opens
constexpr uint8_t kIsFilm = 4;           // in the first step

class Receivers {
 public:
  Receivers(StreamFormat format, SimdTarget target)
      : format_(format), plain_(format, 1, SimdTarget::kPlain), fast_(format, 1, target) {
    writer_.restart(format);
  }

  bool decode(ByteView bytes, bool intra_only) {
    if (!std::exchange(open_, true) && intra_only) {
      plain_.expect_intra_only();
      fast_.expect_intra_only();
    }
    Slice slices[2] = {{.bytes = bytes}, {.bytes = bytes}};
    const bool accepted = plain_.decode({&slices[0], 1});
    require(fast_.decode({&slices[1], 1}) == accepted, "every target accepts the same slices");
    if (!accepted) return false;
    require(slices[0].mbs == slices[1].mbs && slices[0].mbs.count > 0, "a slice covers some MBs");
    writer_.add(slices[0]);
    return true;
  }

  void finish_picture() {
    open_ = false;
    plain_.finish_picture();
    fast_.finish_picture();
    require(same_colours(plain_.picture(), fast_.picture()), "every target gives the same pixels");
    const ByteView bytes = writer_.finish_picture();
    dump_.insert(dump_.end(), bytes.begin(), bytes.end());
  }

  void check_dump(SimdTarget target) const {
    StreamReader reader(read_from(dump_));
    Decoder again(format_, 1, target);
    while (const auto picture = reader.next_picture()) {
      require(again.decode(picture->slices), "the dump is accepted");
      again.finish_picture();
    }
    require(same_colours(again.picture(), plain_.picture()), "the dump gives the same pixels");
  }

 private:
  StreamFormat format_;
  Decoder plain_;
  Decoder fast_;
  StreamWriter writer_;
  Bytes dump_;
  bool open_ = false;
};

void run(const std::vector<Step>& steps) {
  static const std::vector<SimdTarget> targets = supported_simd_targets();
  if (steps.empty()) return;
  const SimdTarget target = targets[steps[0].value % targets.size()];
  Receivers receivers((steps[0].action & kIsFilm) != 0 ? kFilmFormat : kScreenFormat, target);
  for (const Step& step : steps) {
    if (!receivers.decode(step.bytes, (step.action & kClaimsIntraOnly) != 0)) return;
    if ((step.action & kEndsPicture) != 0) receivers.finish_picture();
  }
  receivers.finish_picture();
  receivers.check_dump(target);
}

}  // namespace

std::vector<Bytes> seeds() {
  Random random(1);
  std::vector<Bytes> all;
  for (uint8_t seed = 0; seed < 64; ++seed) {
    const bool film = seed >= 32;
    std::vector<Step> steps;
    for (const bool idr : {true, false}) {
      const auto levels = seed % 32 < 16 ? test::Levels::kSmall : test::Levels::kLarge;
      const auto action = static_cast<uint8_t>(kEndsPicture | (idr && seed % 2 == 1 ? kClaimsIntraOnly : 0) |
                                               (film ? kIsFilm : 0));
      steps.push_back(
          {action, seed,
           test::random_picture(random, film ? kFilmFormat : kScreenFormat, idr, levels).front().bytes});
    }
    all.push_back(write_script(steps));
  }
  return all;
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  airpane::fuzz::run(airpane::fuzz::read_script({data, size}, 8));
  return 0;
}
