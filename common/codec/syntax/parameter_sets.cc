#include "common/codec/syntax/parameter_sets.h"

#include <algorithm>

#include "common/codec/syntax/bit_reader.h"
#include "common/codec/syntax/slice_header.h"
#include "common/codec/syntax/tables.h"

namespace airpane::codec {
namespace {

constexpr int kHighProfile = 100;
constexpr int kHigh444Profile = 244;

constexpr int crop_unit(bool film) { return film ? 2 : 1; }

// From the NAL header byte up to the picture's size.
void put_coding_tools(BitWriter& out, bool film) {
  const int extra_bits = film ? 0 : kSampleBits - 8;
  out.put(kNalSps, 8);
  out.put(film ? kHighProfile : kHigh444Profile, 8);
  out.put(0, 8);                        // constraint flags
  out.put(62, 8);                       // level_idc: the highest, as rates and sizes are not known ahead
  out.put_unsigned(0);                  // seq_parameter_set_id
  out.put_unsigned(film ? 1 : 3);       // chroma_format_idc: 4:2:0 or 4:4:4
  if (!film) out.put_flag(false);       // separate_colour_plane_flag
  out.put_unsigned(extra_bits);         // luma
  out.put_unsigned(extra_bits);         // chroma
  out.put_flag(!film);                  // qpprime_y_zero_transform_bypass_flag
  out.put_flag(false);                  // seq_scaling_matrix_present_flag
  out.put_unsigned(kFrameNumBits - 4);  // log2_max_frame_num_minus4
  out.put_unsigned(2);                  // pic_order_cnt_type: output order is decoding order
  out.put_unsigned(1);                  // max_num_ref_frames
  out.put_flag(false);                  // gaps_in_frame_num_value_allowed_flag
}

void put_size(BitWriter& out, Size size, bool film) {
  const MbGrid grid = MbGrid::of(size);
  out.put_unsigned(grid.columns - 1);
  out.put_unsigned(grid.rows - 1);
  out.put_flag(true);  // frame_mbs_only_flag
  out.put_flag(true);  // direct_8x8_inference_flag
  const int right = grid.columns * kMbSize - size.width;
  const int bottom = grid.rows * kMbSize - size.height;
  const bool cropped = right != 0 || bottom != 0;
  out.put_flag(cropped);
  if (!cropped) return;
  for (const int offset : {0, right, 0, bottom}) out.put_unsigned(offset / crop_unit(film));
}

void put_usability(BitWriter& out, bool motion, bool film) {
  out.put_flag(true);                                          // vui_parameters_present_flag
  out.put(0, 2);                                               // no aspect ratio or overscan
  out.put_flag(true);                                          // video_signal_type_present_flag
  out.put(5, 3);                                               // video_format: unspecified
  out.put_flag(true);                                          // video_full_range_flag
  out.put_flag(true);                                          // colour_description_present_flag
  out.put(1, 8);                                               // colour_primaries: BT.709, which sRGB shares
  out.put(13, 8);                                              // transfer_characteristics: sRGB
  out.put(film ? 6 : 17, 8);                                   // matrix_coefficients: BT.601, or YCgCo-Ro
  out.put_flag(film);                                          // chroma_loc_info_present_flag
  if (film) out.put(unsigned_golomb(1) + unsigned_golomb(1));  // amid its four pixels, in both fields
  out.put(0, 4);        // no timing, HRD parameters or picture structure
  out.put_flag(true);   // bitstream_restriction_flag
  out.put_flag(true);   // motion_vectors_over_pic_boundaries_flag
  out.put_unsigned(0);  // max_bytes_per_pic_denom: no limit
  out.put_unsigned(0);  // max_bits_per_mb_denom: no limit
  // The longest vector, across and down. This is how a reader learns StreamFormat::motion.
  out.put_unsigned(motion ? kMotionLimitBits : 0);
  out.put_unsigned(motion ? kMotionLimitBits : 0);
  out.put_unsigned(0);  // max_num_reorder_frames
  out.put_unsigned(1);  // max_dec_frame_buffering
}

// Y, Cg and Co for intra MBs, then the same for inter MBs.
void put_scaling_lists(BitWriter& out) {
  for (const int weight : {kLumaWeight, kChromaWeight, 0, kLumaWeight, kChromaWeight, 0}) {
    out.put_flag(weight != 0);  // a list that is left out repeats the one before
    if (weight == 0) continue;
    // The weights are differences, starting from 8. A weight of 0 repeats the last one to the end.
    out.put_signed(weight - 8);
    out.put_signed(-weight);
  }
}

Size get_size(BitReader& in, bool film) {
  Size size{(in.get_unsigned() + 1) * kMbSize, (in.get_unsigned() + 1) * kMbSize};
  in.get(2);
  if (in.get(1) == 0) return size;
  for (int* side : {&size.width, &size.width, &size.height, &size.height})
    *side -= in.get_unsigned() * crop_unit(film);
  return size;
}

}  // namespace

Bytes sequence_parameter_set(StreamFormat format) {
  Bytes nal;
  BitWriter out(nal);
  put_coding_tools(out, format.film);
  put_size(out, format.size, format.film);
  put_usability(out, format.motion, format.film);
  out.finish();
  return nal;
}

Bytes picture_parameter_set(bool film) {
  const int chroma_qp_offset = film ? kFilmChromaQpOffset : 0;
  Bytes nal;
  BitWriter out(nal);
  out.put(kNalPps, 8);
  out.put_unsigned(parameter_set_id(film));
  out.put_unsigned(0);  // seq_parameter_set_id
  out.put_flag(film);   // entropy_coding_mode_flag: CABAC
  out.put_flag(false);  // no field order
  out.put_unsigned(0);  // num_slice_groups_minus1
  out.put_unsigned(0);  // num_ref_idx_l0_default_active_minus1
  out.put_unsigned(0);  // num_ref_idx_l1_default_active_minus1
  out.put(0, 3);        // no weighted prediction
  out.put_signed(kPictureQp.value - (film ? 0 : kQpDepthOffset) - 26);
  out.put_signed(0);  // pic_init_qs_minus26
  out.put_signed(chroma_qp_offset);
  out.put_flag(!film);  // deblocking_filter_control_present_flag: without it, the filter is on
  out.put_flag(!film);  // constrained_intra_pred_flag
  out.put_flag(false);  // redundant_pic_cnt_present_flag
  out.put_flag(film);   // transform_8x8_mode_flag
  out.put_flag(!film);  // pic_scaling_matrix_present_flag
  if (!film) put_scaling_lists(out);
  out.put_signed(chroma_qp_offset);
  out.finish();
  return nal;
}

std::optional<StreamFormat> parse_sequence_parameter_set(ByteView nal) {
  const bool film = nal.size() > 1 && nal[1] == kHighProfile;
  const int coding_tools_bits = film ? 48 : 55;
  BitReader in(nal);
  for (int bit = 0; bit < coding_tools_bits; ++bit) in.get(1);
  const Size size = get_size(in, film);
  if (in.failed() || !is_supported(size)) return std::nullopt;
  for (const bool motion : {film, true}) {
    const StreamFormat format{size, motion, film};
    if (std::ranges::equal(nal, sequence_parameter_set(format))) return format;
  }
  return std::nullopt;
}

}  // namespace airpane::codec
