#include "tools/lab/systems/progressive/jpeg2000_codec.h"

#include <openjpeg.h>

#include <bit>
#include <memory>

#include "common/base/errors.h"
#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {
namespace {

using OpjCodec = std::unique_ptr<opj_codec_t, decltype(&opj_destroy_codec)>;
using OpjImage = std::unique_ptr<opj_image_t, decltype(&opj_image_destroy)>;
using OpjStream = std::unique_ptr<opj_stream_t, decltype(&opj_stream_destroy)>;

constexpr int kComponents = 3;
// The thesis has 512x16, which is twice the area that the standard allows.
constexpr Size kCodeBlock{512, 8};
// OpenJPEG's default is a megabyte, which would count as the encoder's memory.
constexpr size_t kStreamBuffer = 4096;
// OpenJPEG's rate leaves out the tile's own markers.
constexpr size_t kTileMarkerBytes = 20;

void check_openjpeg(OPJ_BOOL done, const char* action) {
  if (done == OPJ_FALSE) throw Failure("OpenJPEG cannot {} a strip", action);
}

OpjImage to_opj_image(ImageView strip) {
  opj_image_cmptparm_t component{};
  component.dx = component.dy = 1;
  component.w = static_cast<OPJ_UINT32>(strip.size.width);
  component.h = static_cast<OPJ_UINT32>(strip.size.height);
  component.prec = 8;
  std::array components{component, component, component};
  OpjImage image(opj_image_create(kComponents, components.data(), OPJ_CLRSPC_SRGB), opj_image_destroy);
  check_openjpeg(image ? OPJ_TRUE : OPJ_FALSE, "hold");
  image->x1 = component.w;
  image->y1 = component.h;
  for (int y = 0, i = 0; y < strip.size.height; ++y) {
    for (int x = 0; x < strip.size.width; ++x, ++i) {
      image->comps[0].data[i] = red_of(strip.row(y)[x]);
      image->comps[1].data[i] = green_of(strip.row(y)[x]);
      image->comps[2].data[i] = blue_of(strip.row(y)[x]);
    }
  }
  return image;
}

// A whole codestream, of at most about `limit` bytes. With none, it is exact.
Bytes compress_tile(ImageView strip, int levels, std::optional<size_t> limit,
                    const std::function<void()>& at_fullest) {
  opj_cparameters_t parameters;
  opj_set_default_encoder_parameters(&parameters);
  parameters.numresolution = levels + 1;
  parameters.cblockw_init = kCodeBlock.width;
  parameters.cblockh_init = kCodeBlock.height;
  parameters.tcp_mct = 1;
  parameters.tcp_numlayers = 1;
  parameters.cp_disto_alloc = 1;
  if (limit)
    parameters.tcp_rates[0] =
        static_cast<float>(kComponents * strip.size.area()) / static_cast<float>(*limit);

  Bytes coded;
  const OpjImage image = to_opj_image(strip);
  const OpjCodec codec(opj_create_compress(OPJ_CODEC_J2K), opj_destroy_codec);
  const OpjStream stream(opj_stream_create(kStreamBuffer, OPJ_FALSE), opj_stream_destroy);
  opj_stream_set_user_data(stream.get(), &coded, nullptr);
  opj_stream_set_write_function(stream.get(), [](void* data, OPJ_SIZE_T size, void* user) {
    Bytes& out = *static_cast<Bytes*>(user);
    out.insert(out.end(), static_cast<uint8_t*>(data), static_cast<uint8_t*>(data) + size);
    return size;
  });
  check_openjpeg(opj_setup_encoder(codec.get(), &parameters, image.get()), "set up for");
  check_openjpeg(opj_start_compress(codec.get(), image.get(), stream.get()), "start");
  check_openjpeg(opj_encode(codec.get(), stream.get()), "code");
  at_fullest();
  check_openjpeg(opj_end_compress(codec.get(), stream.get()), "finish");
  return coded;
}

void decompress_tile(ByteView codestream, MutableImageView strip) {
  const OpjStream stream(opj_stream_create(kStreamBuffer, OPJ_TRUE), opj_stream_destroy);
  opj_stream_set_user_data(stream.get(), &codestream, nullptr);
  opj_stream_set_user_data_length(stream.get(), codestream.size());
  opj_stream_set_read_function(stream.get(), [](void* data, OPJ_SIZE_T wanted, void* user) {
    ByteView& left = *static_cast<ByteView*>(user);
    const size_t size = std::min(wanted, left.size());
    std::copy_n(left.data(), size, static_cast<uint8_t*>(data));
    left = left.subspan(size);
    return size > 0 ? size : static_cast<OPJ_SIZE_T>(-1);
  });
  opj_dparameters_t parameters;
  opj_set_default_decoder_parameters(&parameters);
  const OpjCodec codec(opj_create_decompress(OPJ_CODEC_J2K), opj_destroy_codec);
  check_openjpeg(opj_setup_decoder(codec.get(), &parameters), "set up for");
  opj_image_t* header = nullptr;
  const OPJ_BOOL read = opj_read_header(stream.get(), codec.get(), &header);
  const OpjImage image(header, opj_image_destroy);
  check_openjpeg(read, "read");
  check_openjpeg(opj_decode(codec.get(), stream.get(), image.get()), "decode");
  for (int y = 0, i = 0; y < strip.size.height; ++y) {
    for (int x = 0; x < strip.size.width; ++x, ++i)
      strip.row(y)[x] =
          clipped_pixel(image->comps[0].data[i], image->comps[1].data[i], image->comps[2].data[i]);
  }
}

}  // namespace

bool is_mostly_text(ImageView picture) {
  // In levels of green. Noise and gradients move by a few, and the edge of a glyph by many tens.
  constexpr int64_t kSharpStep = 16;
  int64_t changes = 0;
  int64_t steps = 0;
  for (int y = 0; y < picture.size.height; ++y) {
    const Pixel* row = picture.row(y);
    for (int x = 1; x < picture.size.width; ++x) {
      changes += ((row[x] ^ row[x - 1]) & kColourBits) != 0 ? 1 : 0;
      steps += std::abs(green_of(row[x]) - green_of(row[x - 1]));
    }
  }
  return 2 * static_cast<size_t>(changes) < picture.size.area() && steps >= kSharpStep * changes;
}

const Bytes& Jpeg2000Codec::main_header(Size size, int levels) {
  constexpr uint8_t kStartOfTile = 0x90;
  Bytes& header = main_headers_[{size.width, size.height, levels}];
  if (!header.empty()) return header;
  header = compress_tile(Image(size).view(), levels, std::nullopt, [] {});
  // After the opening marker, each has two bytes and then its length.
  size_t end = 2;
  while (header.at(end + 1) != kStartOfTile) end += 2 + (header.at(end + 2) << 8 | header.at(end + 3));
  header.resize(end);
  header.shrink_to_fit();
  return header;
}

CodedStrip Jpeg2000Codec::encode(ImageView strip, size_t room) {
  const auto shorter_side = static_cast<unsigned>(std::min(strip.size.width, strip.size.height));
  const int wanted = levels_ ? *levels_ : is_mostly_text(strip) ? 0 : kFilmLevels;
  const int levels = std::min(wanted, static_cast<int>(std::bit_width(shorter_side)) - 1);
  const size_t header = main_header(strip.size, levels).size();
  const size_t limit = header + room - std::min(room, kTileMarkerBytes);

  // OpenJPEG's search for a rate takes longer than the coding, and can leave out a last pass that fits.
  Bytes coded;
  if (roomy_ || room >= kComponents * strip.size.area())
    coded = compress_tile(strip, levels, std::nullopt, at_fullest);
  roomy_ = !coded.empty() && coded.size() <= limit;
  if (!roomy_) {
    coded = compress_tile(strip, levels, limit, at_fullest);
    roomy_ = coded.size() - header < room - room / 8;
  }
  coded.erase(coded.begin(), coded.begin() + static_cast<ptrdiff_t>(header) - 1);
  coded.front() = static_cast<uint8_t>(levels);
  const size_t size = coded.size();
  return {std::move(coded), {size}};
}

void Jpeg2000Codec::decode(ByteView prefix, MutableImageView strip) {
  Bytes codestream = main_header(strip.size, prefix.front());
  codestream.insert(codestream.end(), prefix.begin() + 1, prefix.end());
  decompress_tile(codestream, strip);
}

}  // namespace airpane::lab
