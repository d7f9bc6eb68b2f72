#include "common/codec/stream/start_codes.h"

namespace airpane::codec {

size_t plain_find_marker(ByteView bytes) {
  for (size_t at = 0; at + 2 < bytes.size(); ++at) {
    if (bytes[at] == 0 && bytes[at + 1] == 0 && bytes[at + 2] <= kEscapeByte) return at;
  }
  return bytes.size();
}

void append_nal(ByteView nal, FindMarker find_marker, Bytes& stream) {
  for (const uint8_t byte : {uint8_t{0}, uint8_t{0}, uint8_t{1}}) stream.push_back(byte);
  for (size_t marker = find_marker(nal); marker < nal.size(); marker = find_marker(nal)) {
    stream.insert(stream.end(), nal.data(), nal.data() + marker + 2);
    stream.push_back(kEscapeByte);
    nal = nal.subspan(marker + 2);
  }
  stream.insert(stream.end(), nal.begin(), nal.end());
}

}  // namespace airpane::codec
