#include "common/codec/stream/stream_reader.h"

#include <algorithm>
#include <utility>

#include "common/base/errors.h"
#include "common/codec/syntax/parameter_sets.h"

namespace airpane::codec {
namespace {

constexpr int nal_type(uint8_t header) { return header & 0x1f; }

// Notes, delimiters and padding, which other tools may add and which do not change the pictures.
constexpr bool is_ignored(int type) { return type == 6 || (type >= 9 && type <= 12); }

[[noreturn]] void refuse(const char* what, NalReader::Place unit) {
  throw Failure("the {} at byte {} is cut short, damaged, or not from airpane's encoder", what, unit.offset);
}

}  // namespace

StreamReader::StreamReader(ReadBytes read) : units_(std::move(read)) {}

std::optional<CodedPicture> StreamReader::next_picture() {
  if (failure_) std::rethrow_exception(failure_);
  places_.clear();
  try {
    while (waiting_ || (waiting_ = units_.next())) {
      if (places_.empty()) units_.release_before(waiting_->offset);
      if (!take(*waiting_)) break;
      waiting_.reset();
    }
  } catch (const Failure&) {
    if (places_.empty()) throw;
    failure_ = std::current_exception();
  }
  if (places_.empty()) return std::nullopt;
  slices_.clear();
  for (const NalReader::Place place : places_) slices_.push_back({.bytes = units_.bytes(place)});
  picture_->slices = slices_;
  return picture_;
}

// False if the unit belongs to the next picture.
bool StreamReader::take(NalReader::Place unit) {
  const ByteView bytes = units_.bytes(unit);
  if (bytes.empty()) refuse("unit", unit);
  const int type = nal_type(bytes[0]);
  if (type == nal_type(kNalSps)) {
    announced_ = parse_sequence_parameter_set(bytes);
    if (!announced_) refuse("sequence parameter set", unit);
  } else if (type == nal_type(kNalPps)) {
    has_pps_ = std::ranges::equal(bytes, picture_parameter_set(false)) ||
               std::ranges::equal(bytes, picture_parameter_set(true));
    if (!has_pps_) refuse("picture parameter set", unit);
  } else if (!is_ignored(type)) {
    return take_slice(unit);
  }
  return true;
}

bool StreamReader::take_slice(NalReader::Place unit) {
  const std::optional<SliceHeader> header = parse_slice_header(units_.bytes(unit));
  if (!header) refuse("slice", unit);
  if (places_.empty()) {
    start_picture(*header);
  } else if (header->first_mb <= last_first_mb_) {
    return false;
  }
  last_first_mb_ = header->first_mb;
  places_.push_back(unit);
  return true;
}

void StreamReader::start_picture(const SliceHeader& header) {
  if (!announced_ || !has_pps_) throw Failure("it does not start with its parameter sets");
  if (header.kind == SliceKind::kIdr) {
    picture_ = {.format = *announced_, .idr = true};
    frame_number_ = 0;
    return;
  }
  frame_number_ = (frame_number_ + 1) % (1 << kFrameNumBits);
  if (!picture_ || header.number != frame_number_) throw Failure("a picture is missing from it");
  picture_->idr = false;
}

}  // namespace airpane::codec
