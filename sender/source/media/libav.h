// The libav headers, with owners for its objects. Only this folder includes it.
#pragma once

#include <memory>
#include <string>
#include <string_view>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavdevice/avdevice.h>
#include <libavfilter/avfilter.h>
#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
}

namespace airpane::sender::av {

struct Free {
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFormatContext* format) const { avformat_close_input(&format); }
  void operator()(AVFilterGraph* graph) const { avfilter_graph_free(&graph); }
  void operator()(AVIOContext* io) const {
    av_freep(&io->buffer);
    avio_context_free(&io);
  }
};

template <typename Object>
using Owned = std::unique_ptr<Object, Free>;

// Takes what one of libav's allocators returned.
template <typename Object>
Owned<Object> own(Object* object) {
  if (object == nullptr) throw std::bad_alloc();
  return Owned<Object>(object);
}

inline constexpr AVRational kMicroseconds{1, 1'000'000};

std::string error_text(int code);
// Throws "cannot <action>: <cause>" if `code` is an error.
void check(int code, std::string_view action);
// Sends libav's own messages to our debug log, as they are seldom of use to a user.
void capture_log();

}  // namespace airpane::sender::av
