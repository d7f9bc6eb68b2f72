#include "common/wire/media.h"

#include <algorithm>

namespace airpane::wire {
namespace {

enum MediaFlag : uint32_t {
  kLast = 1,
  kIdr = 2,
  kRefinement = 4,
  kMotion = 8,
  kEveryFrame = 16,
  kIntraOnly = 32,
  kFilm = 64
};

// Spans only serve statistics. They saturate at 1.3 s.
constexpr Duration kSpanTick = 20us;

uint64_t to_ticks(Duration span) {
  return static_cast<uint64_t>(std::clamp<int64_t>(span / kSpanTick, 0, 0xffff));
}

}  // namespace

std::optional<ByteView> without_padding(ByteView body) {
  ByteReader reader(body);
  size_t used = 0;
  size_t slices = 0;
  for (ByteView slice = next_slice(reader); !slice.empty(); slice = next_slice(reader)) {
    used += kSliceLengthBytes + slice.size();
    ++slices;
  }
  if (reader.overran() || slices > kMaxSlicesPerPacket) return std::nullopt;
  return body.first(used);
}

void write_media_header(const MediaHeader& header, ByteSpan payload) {
  const PictureHeader& picture = header.picture;
  const auto flag = [](bool set, MediaFlag value) { return set ? static_cast<uint32_t>(value) : 0; };
  ByteWriter out(payload);
  out.number(4, header.sequence);
  out.number(3, header.sequence - picture.first);
  out.number(2, header.sequence - header.floor);
  out.number(1, flag(header.last, kLast) | flag(picture.idr, kIdr) | flag(picture.refinement, kRefinement) |
                    flag(picture.format.motion, kMotion) | flag(picture.every_frame, kEveryFrame) |
                    flag(picture.intra_only, kIntraOnly) | flag(picture.format.film, kFilm));
  out.number(1, picture.epoch);
  out.number(2, static_cast<uint64_t>(picture.format.size.width));
  out.number(2, static_cast<uint64_t>(picture.format.size.height));
  out.number(4, static_cast<uint64_t>(picture.frame));
  out.number(4, static_cast<uint64_t>(to_microseconds(picture.captured)));
  out.number(2, to_ticks(picture.coding_delay));
  out.number(2, to_ticks(picture.coding_time));
  out.number(2, to_ticks(header.sent - picture.captured));
}

std::optional<MediaPacket> parse_media(ByteView payload, const MediaContext& context) {
  ByteReader in(payload);
  MediaHeader header;
  PictureHeader& picture = header.picture;
  header.sequence = unwrap(in.number(4), context.sequence);
  const uint32_t index = in.number(3);
  const uint32_t above_floor = in.number(2);
  picture.first = header.sequence - index;
  header.floor = header.sequence - above_floor;
  const uint32_t flags = in.number(1);
  header.last = (flags & kLast) != 0;
  picture.idr = (flags & kIdr) != 0;
  picture.refinement = (flags & kRefinement) != 0;
  picture.format.motion = (flags & kMotion) != 0;
  picture.format.film = (flags & kFilm) != 0;
  picture.every_frame = (flags & kEveryFrame) != 0;
  picture.intra_only = (flags & kIntraOnly) != 0;
  picture.epoch = static_cast<uint8_t>(in.number(1));
  picture.format.size.width = static_cast<int>(in.number(2));
  picture.format.size.height = static_cast<int>(in.number(2));
  const uint32_t frame = in.number(4);
  picture.frame = static_cast<int64_t>(unwrap(frame, static_cast<uint64_t>(context.frame)));
  if (picture.frame < 0) picture.frame = frame;
  const auto now = static_cast<uint64_t>(to_microseconds(context.sender_time));
  picture.captured = instant_of(static_cast<int64_t>(unwrap(in.number(4), now)));
  picture.coding_delay = in.number(2) * kSpanTick;
  picture.coding_time = in.number(2) * kSpanTick;
  header.sent = picture.captured + in.number(2) * kSpanTick;

  if (in.overran() || !is_supported(picture.format.size) || std::max(index, above_floor) > header.sequence) {
    return std::nullopt;
  }
  const std::optional<ByteView> body = without_padding(in.rest());
  if (!body || body->size() > kMediaBodyBytes) return std::nullopt;
  return MediaPacket{header, *body};
}

}  // namespace airpane::wire
