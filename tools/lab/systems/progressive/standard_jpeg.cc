#include "tools/lab/systems/progressive/standard_jpeg.h"

#include <algorithm>
#include <cstdio>  // jpeglib.h needs it first
#include <cstdlib>
#include <memory>

#include <jpeglib.h>

#include "common/base/errors.h"

namespace airpane::lab {
namespace {

// libjpeg would otherwise exit.
[[noreturn]] void throw_jpeg_error(j_common_ptr state) {
  char message[JMSG_LENGTH_MAX];
  state->err->format_message(state, message);
  throw Failure("libjpeg: {}", message);
}

template <typename State>
struct JpegSession {
  JpegSession() {
    state.err = jpeg_std_error(&errors);
    errors.error_exit = throw_jpeg_error;
  }
  ~JpegSession() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&state)); }
  JpegSession(const JpegSession&) = delete;
  JpegSession& operator=(const JpegSession&) = delete;

  jpeg_error_mgr errors{};
  State state{};
};

void start_with_defaults(jpeg_compress_struct& jpeg) {
  jpeg_create_compress(&jpeg);
  jpeg.in_color_space = JCS_EXT_BGRX;
  jpeg.input_components = sizeof(Pixel);
  jpeg_set_defaults(&jpeg);
}

}  // namespace

std::array<JpegTables, 2> standard_jpeg_tables() {
  constexpr int kUnscaled = 100;
  constexpr size_t kDcCategories = 12;
  JpegSession<jpeg_compress_struct> session;
  start_with_defaults(session.state);
  jpeg_set_linear_quality(&session.state, kUnscaled, TRUE);
  std::array<JpegTables, 2> tables{};
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    std::ranges::copy(session.state.quant_tbl_ptrs[kind]->quantval, tables[kind].steps.begin());
    const JHUFF_TBL& codes = *session.state.dc_huff_tbl_ptrs[kind];
    tables[kind].dc_lengths.resize(kDcCategories);
    for (int length = 1, symbol = 0; length < std::ssize(codes.bits); ++length) {
      for (int i = 0; i < codes.bits[length]; ++i)
        tables[kind].dc_lengths.at(codes.huffval[symbol++]) = length;
    }
  }
  return tables;
}

Bytes encode_progressive_jpeg(ImageView picture, int quality) {
  JpegSession<jpeg_compress_struct> session;
  jpeg_compress_struct& jpeg = session.state;
  start_with_defaults(jpeg);
  jpeg.image_width = static_cast<JDIMENSION>(picture.size.width);
  jpeg.image_height = static_cast<JDIMENSION>(picture.size.height);
  jpeg_set_quality(&jpeg, quality, TRUE);
  jpeg_simple_progression(&jpeg);
  unsigned char* coded = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &coded, &size);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < picture.size.height; ++y) {
    auto* row = reinterpret_cast<JSAMPROW>(const_cast<Pixel*>(picture.row(y)));
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  const std::unique_ptr<unsigned char, void (*)(void*)> owned(coded, std::free);
  return {coded, coded + size};
}

Image decode_jpeg(ByteView bytes) {
  JpegSession<jpeg_decompress_struct> session;
  jpeg_decompress_struct& jpeg = session.state;
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, bytes.data(), bytes.size());
  jpeg_read_header(&jpeg, TRUE);
  jpeg.out_color_space = JCS_EXT_BGRX;
  jpeg_start_decompress(&jpeg);
  Image picture(Size{static_cast<int>(jpeg.output_width), static_cast<int>(jpeg.output_height)});
  for (int y = 0; y < picture.size().height; ++y) {
    auto* row = reinterpret_cast<JSAMPROW>(picture.mutable_view().row(y));
    jpeg_read_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_decompress(&jpeg);
  return picture;
}

}  // namespace airpane::lab
