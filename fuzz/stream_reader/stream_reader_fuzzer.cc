// Files given to airpane-lab decode. What is read must not depend on how the bytes arrive.
#include "common/base/errors.h"
#include "common/codec/stream/stream_reader.h"
#include "common/codec/stream/stream_writer.h"
#include "fuzz/target.h"

namespace airpane::fuzz {
namespace {

std::vector<Bytes> slices_of(ByteView stream, size_t bytes_per_read) {
  std::vector<Bytes> slices;
  codec::StreamReader reader(codec::read_from(stream, bytes_per_read));
  try {
    while (const auto picture = reader.next_picture()) {
      require(is_supported(picture->format.size), "a picture's size is supported");
      for (const codec::Slice& slice : picture->slices)
        slices.emplace_back(slice.bytes.begin(), slice.bytes.end());
    }
  } catch (const Failure&) {
    slices.emplace_back();
  }
  return slices;
}

}  // namespace

std::vector<Bytes> seeds() {
  codec::StreamWriter writer;
  Bytes stream;
  for (int picture = 0; picture < 4; ++picture) {
    if (picture % 2 == 0) writer.restart({{900, 33}, picture == 0});
    const ByteView bytes = writer.finish_picture();
    stream.insert(stream.end(), bytes.begin(), bytes.end());
  }
  return {stream};
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using airpane::fuzz::slices_of;
  airpane::fuzz::require(slices_of({data, size}, size) == slices_of({data, size}, 3),
                         "reads may be of any length");
  return 0;
}
