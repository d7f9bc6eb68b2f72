#include <cmath>

#include "tools/lab/compare/contenders.h"
#include "tools/lab/summary/cpu_time.h"
#include "tools/lab/systems/wyner_ziv/plain_h264.h"
#include "tools/lab/systems/wyner_ziv/wyner_ziv_codec.h"

namespace airpane::lab {
namespace {

// The papers' picture size. Decoding a whole 1080p frame would take minutes.
constexpr Size kWynerZivWindow{176, 144};
constexpr size_t kMostWindows = 8;
constexpr std::array kWindowQuantisers{0, 16, 22, 28, 34, 40, 46, 52};
// About what the syndromes take over the ideal length, by which the quantiser is chosen.
constexpr double kSyndromeExcess = 1.3;

// A key frame, the frame after it, and the next key, within one window.
class WindowGroup {
 public:
  WindowGroup(const Footage& footage, size_t first, Rect window, codec::Qp qp) : step_(wyner_ziv_step(qp)) {
    const auto source = [&](size_t offset) { return footage.frames[first + offset].pixels.crop(window); };
    PlainH264 h264(window.size(), false);
    const Image key = h264.code(source(0), qp, true, cost_);
    psnr_db_.push_back({to_seconds(footage.frames[first].time), capped_psnr_db(source(0), key.view())});
    if (first + 2 >= footage.frames.size()) return;
    CodingCost next_group;
    const ColourPlanes before = to_colour_planes(key.view());
    const ColourPlanes after = to_colour_planes(h264.code(source(2), qp, true, next_group).view());
    const CpuTimer timer(cost_.decode_time);
    for (size_t plane = 0; plane < before.size(); ++plane)
      side_.push_back(interpolate_frame(before[plane], after[plane]));
    between_ = source(1);
    between_time_ = footage.frames[first + 1].time;
  }

  // For a frame, before code_between().
  DataSize expected_size() const {
    if (side_.empty()) return cost_.size;
    const ColourPlanes planes = to_colour_planes(between_);
    DataSize size = cost_.size;
    for (size_t plane = 0; plane < side_.size(); ++plane)
      size += WynerZivCodec::ideal_size(planes[plane], step_of(plane), side_[plane]) * kSyndromeExcess;
    return size * 0.5;
  }

  // Returns the bytes that the encoder held.
  double code_between(const WynerZivCodec& codec) {
    if (side_.empty()) return kUnknown;
    HeapMeter heap;
    ColourPlanes planes;
    std::array<WynerZivFrame, 3> coded;
    {
      const CpuTimer timer(cost_.encode_time);
      planes = to_colour_planes(between_);
      for (size_t plane = 0; plane < coded.size(); ++plane)
        coded[plane] = codec.encode(planes[plane], step_of(plane));
    }
    heap.mark();
    const CpuTimer timer(cost_.decode_time);
    for (size_t plane = 0; plane < coded.size(); ++plane) {
      WynerZivDecoding decoded = codec.decode(coded[plane], side_[plane]);
      cost_.size += decoded.size;
      planes[plane] = std::move(decoded.plane);
    }
    Image shown(between_.size);
    from_colour_planes(planes, shown.mutable_view());
    psnr_db_.push_back({to_seconds(between_time_), capped_psnr_db(between_, shown.view())});
    return heap.bytes();
  }

  const CodingCost& cost() const { return cost_; }
  const std::vector<Point>& psnr_db() const { return psnr_db_; }

 private:
  // The chroma planes are differences, so they span twice as much.
  int step_of(size_t plane) const { return plane > 0 && step_ > 1 ? 2 * step_ : step_; }

  int step_;
  CodingCost cost_;
  std::vector<Point> psnr_db_;
  std::vector<SideInformation> side_;  // empty if the clip has no next key
  ImageView between_;
  Duration between_time_{};
};

// Multiples of two irrational numbers spread any count of windows evenly.
Rect window_at(size_t index, Size picture) {
  const Size size = intersection(Rect::of(kWynerZivWindow), Rect::of(picture)).size();
  const auto place = [index](double stride, int room) {
    return static_cast<int>(std::fmod(0.5 + stride * static_cast<double>(index), 1.0) * room);
  };
  return {place(0.7548777, picture.width - size.width), place(0.5698403, picture.height - size.height),
          size.width, size.height};
}

WindowGroup finest_group_within(const Footage& footage, size_t first, Rect window, BitRate rate) {
  for (size_t i = 0;; ++i) {
    WindowGroup group(footage, first, window, {kWindowQuantisers[i]});
    if (i + 1 == kWindowQuantisers.size() || group.expected_size() / footage.period() <= rate) return group;
  }
}

}  // namespace

ContenderResult run_wyner_ziv(const Contest& contest) {
  const Footage& footage = contest.footage;
  const size_t groups = std::max<size_t>((footage.frames.size() - 1) / 2, 1);
  const size_t windows = std::min(groups, kMostWindows);
  const Size size = window_at(0, footage.size()).size();
  const double scale = static_cast<double>(footage.size().area()) / static_cast<double>(size.area());
  const WynerZivCodec codec(size);
  ContenderResult result{.offline = true};
  CodingCost total;
  for (size_t index = 0; index < windows; ++index) {
    const size_t first = 2 * ((2 * index + 1) * groups / (2 * windows));
    const Duration from = contest.captured(first);
    const BitRate capacity =
        contest.link.capacity.mean(from, from + 2 * footage.period()) - contest.link.cross_traffic;
    WindowGroup group =
        finest_group_within(footage, first, window_at(index, footage.size()), capacity * (1 / scale));
    result.encoder_bytes = std::fmax(result.encoder_bytes, group.code_between(codec) * scale);
    result.psnr_db.insert(result.psnr_db.end(), group.psnr_db().begin(), group.psnr_db().end());
    total.size += group.cost().size;
    total.encode_time += group.cost().encode_time;
    total.decode_time += group.cost().decode_time;
  }
  const double to_a_frame = scale / static_cast<double>(result.psnr_db.size());
  result.rate = total.size * to_a_frame / footage.period();
  result.encode_time = scaled(total.encode_time, to_a_frame);
  result.decode_time = scaled(total.decode_time, to_a_frame);
  return result;
}

}  // namespace airpane::lab
