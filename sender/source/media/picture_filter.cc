#include "sender/source/media/picture_filter.h"

#include <array>
#include <cstring>

#include "common/base/errors.h"
#include "sender/source/media/tone_mapper.h"
#include "sender/source/scaling/fit.h"

namespace airpane::sender {
namespace {

constexpr std::string_view kConvert = "convert the picture";
constexpr double kWidestPixel = 8;

struct Orientation {
  std::string filters;
  bool swaps_sides = false;
};

// The display matrix takes (x, y) to (a x + c y, b x + d y). The nearest quarter turn or mirror is used.
Orientation find_orientation(const AVFrame& frame) {
  std::array<int32_t, 9> matrix{};
  const AVFrameSideData* data = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
  if (data == nullptr || data->size < sizeof(matrix)) return {};
  std::memcpy(matrix.data(), data->data, sizeof(matrix));
  const int64_t a = matrix[0], b = matrix[1], c = matrix[3], d = matrix[4];
  if (std::abs(a) >= std::abs(b)) return {fmt::format("{}{}", d < 0 ? "vflip," : "", a < 0 ? "hflip," : "")};
  const char* clockwise = b < 0 ? "clock_flip" : "clock";
  const char* anticlockwise = b < 0 ? "cclock" : "cclock_flip";
  return {fmt::format("transpose={},", c < 0 ? clockwise : anticlockwise), true};
}

// Stretches one side, so that no detail is lost.
Size with_square_pixels(const AVFrame& frame) {
  const double aspect = av_q2d(frame.sample_aspect_ratio);
  if (!(aspect >= 1 / kWidestPixel && aspect <= kWidestPixel)) return {frame.width, frame.height};
  return {static_cast<int>(std::lround(frame.width * std::max(aspect, 1.0))),
          static_cast<int>(std::lround(frame.height / std::min(aspect, 1.0)))};
}

std::string describe_input(const AVFrame& frame) {
  std::string input = fmt::format("video_size={}x{}:pix_fmt={}:time_base={}/{}", frame.width, frame.height,
                                  frame.format, av::kMicroseconds.num, av::kMicroseconds.den);
#if LIBAVFILTER_VERSION_INT >= AV_VERSION_INT(9, 16, 100)
  input += fmt::format(":colorspace={}:range={}", int{frame.colorspace}, int{frame.color_range});
#endif
  return input;
}

AVFilterContext* find_filter(const AVFilterGraph& graph, std::string_view kind) {
  return *std::find_if(graph.filters, graph.filters + graph.nb_filters,
                       [kind](const AVFilterContext* filter) { return filter->filter->name == kind; });
}

}  // namespace

bool is_interlaced(const AVFrame& frame) {
#ifdef AV_FRAME_FLAG_INTERLACED
  return (frame.flags & AV_FRAME_FLAG_INTERLACED) != 0;
#else
  return frame.interlaced_frame != 0;
#endif
}

FilterPlan plan_filters(const AVFrame& frame, bool deinterlace, std::optional<Size> max_size) {
  const Orientation orientation = find_orientation(frame);
  Size size = with_square_pixels(frame);
  if (orientation.swaps_sides) std::swap(size.width, size.height);
  size = fit_within(size, max_size);
  // `scale` reads the matrix and the range from each picture, and takes an untagged one as BT.601.
  const bool tone_mapped = needs_tone_mapping(frame);
  const std::string chain = fmt::format(
      "{}{}scale={}:{}:{}", deinterlace ? "bwdif=mode=send_frame:deint=interlaced," : "", orientation.filters,
      size.width, size.height, tone_mapped ? ToneMapper::kInputFormat : "flags=bicubic,format=bgr0");
  const AVFrameSideData* icc =
      tone_mapped ? nullptr : av_frame_get_side_data(&frame, AV_FRAME_DATA_ICC_PROFILE);
  return {describe_input(frame), chain,
          tone_mapped,           frame.color_trc,
          frame.color_primaries, icc != nullptr ? Bytes(icc->data, icc->data + icc->size) : Bytes()};
}

PictureFilter::PictureFilter(FilterPlan plan)
    : plan_(std::move(plan)), graph_(av::own(avfilter_graph_alloc())) {
  graph_->nb_threads = 1;
  const std::string text = fmt::format("buffer={},{},buffersink", plan_.input, plan_.chain);
  av::check(avfilter_graph_parse_ptr(graph_.get(), text.c_str(), nullptr, nullptr, nullptr), kConvert);
  av::check(avfilter_graph_config(graph_.get(), nullptr), kConvert);
  source_ = find_filter(*graph_, "buffer");
  sink_ = find_filter(*graph_, "buffersink");
}

void PictureFilter::push(av::Owned<AVFrame> frame) {
  av::check(av_buffersrc_add_frame(source_, frame.get()), kConvert);
}

av::Owned<AVFrame> PictureFilter::pull() {
  av::Owned<AVFrame> frame = av::own(av_frame_alloc());
  const int result = av_buffersink_get_frame(sink_, frame.get());
  if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) return nullptr;
  av::check(result, kConvert);
  frame->pts = av_rescale_q(frame->pts, av_buffersink_get_time_base(sink_), av::kMicroseconds);
  return frame;
}

}  // namespace airpane::sender
