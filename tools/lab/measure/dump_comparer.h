// Finds each received picture's quality after the run, so that the work disturbs no timing.
#pragma once

#include <fstream>
#include <memory>
#include <optional>
#include <string>

#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_reader.h"
#include "sender/source/open_source.h"
#include "tools/lab/report/worst_frame.h"

namespace airpane::lab {

class DumpComparer {
 public:
  DumpComparer(const std::string& dump, sender::SourceOptions source);

  // Of the dump's next picture against this source frame, which is never an earlier one than the last.
  // Unknown once either has ended. `worst`, if given, is offered the picture.
  PictureQuality compare_next(int64_t frame, WorstFrameKeeper* worst);

 private:
  std::ifstream file_;
  codec::StreamReader reader_;
  std::optional<codec::Decoder> decoder_;
  std::unique_ptr<sender::Clip> clip_;
  std::optional<sender::ClipFrame> original_;
  int64_t original_frame_ = -1;
};

}  // namespace airpane::lab
