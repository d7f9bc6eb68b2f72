#include "tools/lab/report/worst_frame.h"

#include "common/io/json_lines.h"
#include "tools/lab/report/comparison_sheet.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {

void WorstFrameKeeper::offer(int64_t frame, PictureQuality quality, ImageView source, ImageView shown) {
  if (quality.exact() || !known(quality.ssim) || (quality_ && quality_->ssim <= quality.ssim)) return;
  frame_ = frame;
  quality_ = quality;
  source_ = Image(source);
  shown_ = Image(shown);
}

void WorstFrameKeeper::write(const std::filesystem::path& folder) const {
  if (!quality_) {
    std::error_code absent;
    for (const std::string_view name : {kWorstFrameFile, kWorstPictureFile}) remove(folder / name, absent);
    return;
  }
  write_whole_file(folder / kWorstPictureFile, comparison_sheet_png(source_.view(), shown_.view()));
  write_whole_file(folder / kWorstFrameFile, io::JsonLine()
                                                 .add("frame", frame_)
                                                 .add("psnr_db", quality_->psnr_db)
                                                 .add("ssim", quality_->ssim)
                                                 .text());
}

}  // namespace airpane::lab
