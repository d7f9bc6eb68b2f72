#include "tools/lab/decode/decode_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <optional>
#include <vector>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "common/base/log.h"
#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_reader.h"
#include "tools/lab/read_ahead.h"

namespace airpane::lab {
namespace {

FileDescriptor open_or_share(const std::string& path, int flags, int standard) {
  FileDescriptor file(path == "-" ? dup(standard) : open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (!file) throw Failure("cannot open {}: {}", path, errno_text());
  return file;
}

bool is_same_file(const FileDescriptor& file, const std::string& path) {
  struct stat a = {};
  struct stat b = {};
  return fstat(file.get(), &a) == 0 && stat(path.c_str(), &b) == 0 && S_ISREG(a.st_mode) &&
         a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

size_t read_some(const FileDescriptor& file, ByteSpan buffer) {
  for (;;) {
    const ssize_t count = read(file.get(), buffer.data(), buffer.size());
    if (count >= 0) return static_cast<size_t>(count);
    if (errno != EINTR) throw Failure("{}", errno_text());
  }
}

class RawFrameFile {
 public:
  explicit RawFrameFile(const std::string& path)
      : path_(path), file_(open_or_share(path, O_WRONLY | O_CREAT | O_TRUNC, STDOUT_FILENO)) {}

  void append(ImageView frame) {
    if (frame.stride != frame.size.width) {
      if (packed_.size() != frame.size) packed_ = Image(frame.size);
      copy_pixels(frame, packed_.mutable_view());
      frame = packed_.view();
    }
    for (auto bytes = std::as_bytes(std::span(frame.pixels, frame.size.area())); !bytes.empty();) {
      const ssize_t count = write(file_.get(), bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) throw Failure("cannot write {}: {}", path_, errno_text());
      if (count > 0) bytes = bytes.subspan(static_cast<size_t>(count));
    }
  }

 private:
  std::string path_;
  FileDescriptor file_;
  Image packed_;
};

// With a thread to spare, it reads each picture while the one before is decoded.
class FrameReader {
 public:
  FrameReader(const FileDescriptor& file, int threads)
      : reader_([&file](ByteSpan buffer) { return read_some(file, buffer); }), threads_(threads) {}

  std::optional<ImageView> next() {
    const std::optional<codec::CodedPicture> picture = decoder_ && threads_ > 1 ? ahead_.take() : read();
    if (!picture) return std::nullopt;
    if (picture->idr) decoder_.emplace(picture->format, threads_);
    decoder_->workers().run_beside([&] { decode(*picture); }, [this] { read_ahead(); });
    return decoder_->picture();
  }

 private:
  struct Storage {
    Bytes bytes;
    std::vector<codec::Slice> slices;
  };

  // The picture outlasts the reading of the next.
  std::optional<codec::CodedPicture> read() {
    std::optional<codec::CodedPicture> picture = reader_.next_picture();
    if (!picture || threads_ == 1) return picture;
    std::swap(older_, newer_);
    newer_.bytes.clear();
    for (const codec::Slice& slice : picture->slices)
      newer_.bytes.insert(newer_.bytes.end(), slice.bytes.begin(), slice.bytes.end());
    newer_.slices.clear();
    const uint8_t* next = newer_.bytes.data();
    for (const codec::Slice& slice : picture->slices) {
      newer_.slices.push_back({.bytes = {next, slice.bytes.size()}});
      next += slice.bytes.size();
    }
    picture->slices = newer_.slices;
    return picture;
  }

  void read_ahead() {
    if (threads_ > 1) ahead_.fetch([this] { return read(); });
  }

  void decode(const codec::CodedPicture& picture) {
    int missing = codec::MbGrid::of(picture.format.size).count();
    if (!decoder_->decode(picture.slices)) throw Failure("the next frame is cut short or damaged");
    for (const codec::Slice& slice : picture.slices) missing -= slice.mbs.count;
    if (missing != 0)
      throw Failure("the next frame is cut short or damaged: it lacks {} of its macroblocks", missing);
    decoder_->finish_picture();
  }

  codec::StreamReader reader_;
  int threads_;
  std::optional<codec::Decoder> decoder_;
  ReadAhead<codec::CodedPicture> ahead_;
  Storage older_;
  Storage newer_;
};

std::optional<ImageView> next_frame(FrameReader& reader, const DecodeJob& job, int64_t written) {
  try {
    return reader.next();
  } catch (const UsageError&) {
    throw;
  } catch (const Failure& failure) {
    if (written == 0) throw Failure("cannot decode {}: {}", job.input, failure.what());
    throw Failure("cannot decode {} past frame {}, which was written: {}", job.input, written - 1,
                  failure.what());
  }
}

}  // namespace

DecodeSummary decode_file(const DecodeJob& job) {
  const FileDescriptor input = open_or_share(job.input, O_RDONLY, STDIN_FILENO);
  if (is_same_file(input, job.output)) throw UsageError("{} is the input; name another output", job.output);
  if (job.output == "-" && isatty(STDOUT_FILENO) != 0) {
    throw UsageError("raw frames would garble the terminal; name a file, or pipe them to a program");
  }
  FrameReader reader(input, job.threads);
  std::optional<RawFrameFile> output;
  DecodeSummary summary;
  while (const std::optional<ImageView> frame = next_frame(reader, job, summary.frames)) {
    if (!output) output.emplace(job.output);
    if (summary.frames > 0 && frame->size != summary.size) {
      logging::warn("the size changes to {}x{} at frame {}", frame->size.width, frame->size.height,
                    summary.frames);
    }
    output->append(*frame);
    summary = {summary.frames + 1, frame->size};
  }
  if (summary.frames == 0) throw Failure("cannot decode {}: it holds no frames", job.input);
  return summary;
}

}  // namespace airpane::lab
