// Reads what StreamWriter wrote, a picture at a time, in the form that Decoder takes.
#pragma once

#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "common/codec/format.h"
#include "common/codec/stream/nal_reader.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec {

struct CodedPicture {
  StreamFormat format;
  bool idr = false;         // it needs a new Decoder
  std::span<Slice> slices;  // in order; their `mbs` are left for the Decoder to set
};

class StreamReader {
 public:
  explicit StreamReader(ReadBytes read);

  // Nothing at the end. The slices are valid until the next call. Throws Failure at bytes that are
  // not our subset of H.264, but only once it has returned the slices before them.
  std::optional<CodedPicture> next_picture();

 private:
  bool take(NalReader::Place unit);
  bool take_slice(NalReader::Place unit);
  void start_picture(const SliceHeader& header);

  NalReader units_;
  std::optional<NalReader::Place> waiting_;  // read, but not part of the picture before it
  std::optional<StreamFormat> announced_;
  bool has_pps_ = false;
  std::optional<CodedPicture> picture_;
  int frame_number_ = 0;
  int last_first_mb_ = 0;
  std::vector<NalReader::Place> places_;
  std::vector<Slice> slices_;
  std::exception_ptr failure_;
};

}  // namespace airpane::codec
