#include "sender/audio/sources/audio_track.h"

#include <cmath>
#include <vector>

#include "common/base/errors.h"

extern "C" {
#include <libswresample/swresample.h>
}

namespace airpane::sender {
namespace {

// Timestamps are rounded, so a smaller error is no gap.
constexpr double kStampToleranceSeconds = 0.015;
// As for the picture, a longer step is a break in the timestamps.
constexpr double kLongestBroadcastGapSeconds = 10;
// In other files a long silence may be meant, but not one of an hour.
constexpr double kLongestGapSeconds = 3600;

}  // namespace

AudioTrack::AudioTrack(const std::string& path)
    : input_(path, false), demuxer_(input_), resampler_(nullptr, [](SwrContext* used) { swr_free(&used); }) {
  AVStream& video = demuxer_.stream();
  const AVCodec* codec = nullptr;
  const int index = av_find_best_stream(&demuxer_.format(), AVMEDIA_TYPE_AUDIO, -1, video.index, &codec, 0);
  if (index == AVERROR_STREAM_NOT_FOUND) return;
  const std::string action = "decode the sound of " + demuxer_.name();
  av::check(index, action);
  stream_ = demuxer_.format().streams[index];
  stream_->discard = AVDISCARD_DEFAULT;
  video.discard = AVDISCARD_ALL;
  if (video.start_time != AV_NOPTS_VALUE) {
    origin_seconds_ = static_cast<double>(video.start_time) * av_q2d(video.time_base);
  }
  codec_ = av::own(avcodec_alloc_context3(codec));
  av::check(avcodec_parameters_to_context(codec_.get(), stream_->codecpar), action);
  codec_->pkt_timebase = stream_->time_base;
  av::check(avcodec_open2(codec_.get(), codec, nullptr), action);
}

std::optional<audio::Block> AudioTrack::next() {
  audio::Block block;
  size_t filled = 0;
  while (filled < block.size() && (!samples_.empty() || decode_frame())) {
    if (gap_ > 0) {
      --gap_;
      ++filled;
    } else if (!samples_.empty()) {
      if (gap_ == 0) block[filled++] = samples_.front();
      gap_ = std::min<int64_t>(gap_ + 1, 0);
      samples_.pop_front();
    }
  }
  return filled > 0 ? std::optional(block) : std::nullopt;
}

// Damaged packets are passed over, and the timestamps after them leave a gap.
bool AudioTrack::decode_frame() {
  const av::Owned<AVFrame> frame = av::own(av_frame_alloc());
  while (avcodec_receive_frame(codec_.get(), frame.get()) < 0) {
    if (draining_) return false;
    av_packet_unref(packet_.get());
    draining_ = av_read_frame(&demuxer_.format(), packet_.get()) < 0;
    if (draining_ || (packet_->stream_index == stream_->index && packet_->size > 0)) {
      avcodec_send_packet(codec_.get(), draining_ ? nullptr : packet_.get());
    }
  }
  place(*frame);
  resample(*frame);
  return true;
}

void AudioTrack::place(const AVFrame& frame) {
  if (frame.best_effort_timestamp == AV_NOPTS_VALUE) return;
  const double stamp = static_cast<double>(frame.best_effort_timestamp) * av_q2d(stream_->time_base);
  const double error = stamp - origin_seconds_ - static_cast<double>(placed_) / audio::kSampleRate;
  const bool broadcast = (demuxer_.format().iformat->flags & AVFMT_TS_DISCONT) != 0;
  if (std::abs(error) > (broadcast ? kLongestBroadcastGapSeconds : kLongestGapSeconds) ||
      (placed_ > 0 && error < -1)) {
    origin_seconds_ += error;
  } else if (placed_ == 0 || std::abs(error) > kStampToleranceSeconds) {
    const int64_t samples = std::llround(error * audio::kSampleRate);
    gap_ += samples;
    placed_ += samples;
  }
}

void AudioTrack::resample(AVFrame& frame) {
  const std::tuple kind(frame.format, frame.sample_rate, frame.ch_layout.nb_channels);
  if (!resampler_ || kind != resampled_kind_) {
    AVChannelLayout stereo{};
    av_channel_layout_default(&stereo, 2);
    if (frame.ch_layout.order == AV_CHANNEL_ORDER_UNSPEC) {
      av_channel_layout_default(&frame.ch_layout, frame.ch_layout.nb_channels);
    }
    SwrContext* made = nullptr;
    av::check(swr_alloc_set_opts2(&made, &stereo, AV_SAMPLE_FMT_FLT, audio::kSampleRate, &frame.ch_layout,
                                  static_cast<AVSampleFormat>(frame.format), frame.sample_rate, 0, nullptr),
              "resample the sound");
    resampler_.reset(made);
    av_opt_set_double(made, "rematrix_maxval", 1, 0);  // or a mix of many channels would clip
    av::check(swr_init(made), "resample the sound");
    resampled_kind_ = kind;
  }
  const int room = swr_get_out_samples(resampler_.get(), frame.nb_samples);
  av::check(room, "resample the sound");
  std::vector<audio::Sample> converted(static_cast<size_t>(room));
  auto* into = reinterpret_cast<uint8_t*>(converted.data());
  const int count = swr_convert(resampler_.get(), &into, room,
                                const_cast<const uint8_t**>(frame.extended_data), frame.nb_samples);
  av::check(count, "resample the sound");
  samples_.insert(samples_.end(), converted.begin(), converted.begin() + count);
  placed_ += count;
}

}  // namespace airpane::sender
