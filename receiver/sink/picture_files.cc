#include "receiver/sink/picture_files.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::receiver {
namespace {

Bytes pack_rows(ImageView pixels, Bytes buffer) {
  buffer.reserve(pixels.size.area() * sizeof(Pixel));
  for (int y = 0; y < pixels.size.height; ++y) {
    const auto* row = reinterpret_cast<const uint8_t*>(pixels.row(y));
    buffer.insert(buffer.end(), row, row + static_cast<size_t>(pixels.size.width) * sizeof(Pixel));
  }
  return buffer;
}

}  // namespace

bool PictureFiles::Entries::admit(WhenFull when_full) {
  if (writer == nullptr) return false;
  const bool ended = !allows_gaps && left_out > 0;
  if (!ended && (when_full == WhenFull::kKeep || writer->has_room())) return true;
  if (left_out++ == 0) {
    logging::warn("{} cannot keep up with the window, so {}", writer->name(),
                  allows_gaps ? "it will lack some pictures" : "it ends here");
  }
  return false;
}

PictureFiles::PictureFiles(const PictureFileOptions& options, const std::function<void()>& on_change) {
  const auto open = [&](const std::string& path, auto& writer, Entries& entries) {
    if (path.empty()) return;
    entries.writer = &writer.emplace(path, io::WriterOptions{options.queue_limit, on_change});
    open_.push_back(&entries);
  };
  open(options.pixels, pixels_writer_, pixels_);
  open(options.stream, stream_writer_, stream_);
  open(options.stats, stats_writer_, stats_);
}

void PictureFiles::write_picture(const DecodedPicture& picture, WhenFull when_full) {
  if (stream_.admit(when_full)) stream_writer_->write(picture.stream);
  if (pixels_.admit(when_full)) {
    pixels_writer_->write(pack_rows(picture.pixels, pixels_writer_->spare_buffer()));
  }
}

void PictureFiles::write_stats(const PresentedPicture& picture, WhenFull when_full) {
  if (!first_captured_) first_captured_ = picture.info.times.captured;
  if (stats_.admit(when_full)) stats_writer_->write(stats_line(picture, *first_captured_));
}

bool PictureFiles::has_room() const {
  return std::all_of(open_.begin(), open_.end(),
                     [](const Entries* file) { return file->writer->has_room(); });
}

int64_t PictureFiles::left_out() const { return pixels_.left_out + stream_.left_out + stats_.left_out; }

void PictureFiles::check() const {
  for (const Entries* file : open_) file->writer->check();
}

void PictureFiles::close() {
  for (const Entries* file : open_) {
    if (file->left_out > 0)
      logging::warn("pictures left out of {}: {}", file->writer->name(), file->left_out.load());
    try {
      file->writer->close();
    } catch (const Failure&) {
      continue;  // check() reports it
    }
  }
  check();
}

void PictureFiles::stop_being_patient() {
  for (const Entries* file : open_) file->writer->stop_being_patient();
}

}  // namespace airpane::receiver
