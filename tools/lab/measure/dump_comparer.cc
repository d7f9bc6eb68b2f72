#include "tools/lab/measure/dump_comparer.h"

#include "common/base/errors.h"
#include "common/base/worker_pool.h"

namespace airpane::lab {

DumpComparer::DumpComparer(const std::string& dump, sender::SourceOptions source)
    : file_(dump, std::ios::binary), reader_([this](ByteSpan buffer) {
        return static_cast<size_t>(
            file_.read(reinterpret_cast<char*>(buffer.data()), std::ssize(buffer)).gcount());
      }) {
  source.duration.reset();  // an unpaced run gets through more frames than its duration holds
  clip_ = sender::open_clip(source);
}

PictureQuality DumpComparer::compare_next(int64_t frame, WorstFrameKeeper* worst) {
  const std::optional<codec::CodedPicture> picture = reader_.next_picture();
  if (!picture) return {};
  if (picture->idr) decoder_.emplace(picture->format, default_coding_threads());
  if (!decoder_ || !decoder_->decode(picture->slices))
    throw Failure("the receiver's dump is damaged at frame {}", frame);
  decoder_->finish_picture();
  for (; original_frame_ < frame; ++original_frame_) original_ = clip_->next();
  if (!original_ || original_->pixels.size != picture->format.size) return {};
  const ImageView shown = decoder_->picture();
  const PictureQuality quality = compare_pictures(original_->pixels, shown);
  if (worst != nullptr) worst->offer(frame, quality, original_->pixels, shown);
  return quality;
}

}  // namespace airpane::lab
