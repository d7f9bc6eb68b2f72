#include "tools/lab/measure/dump_comparer.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/worker_pool.h"
#include "tools/lab/report/run.h"

namespace airpane::lab {

DumpComparer::DumpComparer(const std::string& dump, sender::SourceOptions source)
    : file_(dump, std::ios::binary), reader_([this](ByteSpan buffer) {
        return static_cast<size_t>(
            file_.read(reinterpret_cast<char*>(buffer.data()), std::ssize(buffer)).gcount());
      }) {
  source.duration.reset();  // an unpaced run gets through more frames than its duration holds
  clip_ = sender::open_clip(source);
}

double DumpComparer::next_psnr_db(int64_t frame) {
  const std::optional<codec::CodedPicture> picture = reader_.next_picture();
  if (!picture) return kUnknown;
  if (picture->idr) decoder_.emplace(picture->format, default_coding_threads());
  if (!decoder_ || !decoder_->decode(picture->slices))
    throw Failure("the receiver's dump is damaged at frame {}", frame);
  decoder_->finish_picture();
  for (; original_frame_ < frame; ++original_frame_) original_ = clip_->next();
  if (!original_ || original_->pixels.size != picture->format.size) return kUnknown;
  const double error = mean_squared_error(original_->pixels, decoder_->picture());
  return error == 0 ? kExactPsnrDb : std::min(psnr_db(error), kExactPsnrDb - 0.01);
}

}  // namespace airpane::lab
