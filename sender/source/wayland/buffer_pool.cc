#include "sender/source/wayland/buffer_pool.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>

namespace airpane::sender::wayland {
namespace {

int64_t stamp_of(const spa_buffer& buffer) {
  const auto* header = find_meta<spa_meta_header>(buffer, SPA_META_Header);
  return header != nullptr ? header->pts : 0;
}

}  // namespace

void BufferPool::Unmap::operator()(uint8_t* start) const { munmap(start, bytes); }

void BufferPool::add(const spa_buffer& buffer) {
  auto& mapping = mappings_[&buffer];
  if (buffer.n_datas == 0 || buffer.datas[0].type != SPA_DATA_MemFd) return;
  const spa_data& data = buffer.datas[0];
  const int fd = static_cast<int>(data.fd);
  const size_t bytes = size_t{data.mapoffset} + data.maxsize;
  // Reading a mapping beyond its file's end raises SIGBUS.
  if (struct stat file{}; fstat(fd, &file) != 0 || static_cast<size_t>(file.st_size) < bytes) return;
  void* start = mmap(nullptr, bytes, PROT_READ, MAP_SHARED, fd, 0);
  if (start != MAP_FAILED) mapping = {static_cast<uint8_t*>(start), Unmap{bytes}};
}

PixelRows BufferPool::rows_of(const spa_buffer& buffer, spa_video_format format) const {
  const spa_data& data = buffer.datas[0];
  const spa_chunk chunk = *data.chunk;
  const auto* start = static_cast<const uint8_t*>(data.type == SPA_DATA_MemPtr ? data.data : nullptr);
  if (const auto found = mappings_.find(&buffer); found != mappings_.end() && found->second) {
    start = found->second.get() + data.mapoffset;
  }
  if (start == nullptr || chunk.offset > data.maxsize) return {};
  return {ByteView(start, data.maxsize).subspan(chunk.offset), chunk.stride, format};
}

void BufferPool::note_delivered(const spa_buffer& buffer) {
  newest_finished_ = std::max(newest_finished_, stamp_of(buffer));
  if (holds_picture(buffer)) newest_picture_ = std::max(newest_picture_, stamp_of(buffer));
}

void BufferPool::note_returning(const spa_buffer& buffer) {
  // The wlroots portal, which has no pointer to send, waits for its buffer and drops nothing.
  if (spa_buffer_find_meta(&buffer, SPA_META_Cursor) == nullptr) return;
  int64_t newest = -1;
  for (const auto& [other, mapping] : mappings_) {
    if (other == &buffer) continue;
    if (stamp_of(*other) <= stamp_of(buffer)) return;
    newest = std::max(newest, stamp_of(*other));
  }
  lapped_at_ = newest;
}

void BufferPool::note_time_passing() {
  newest_finished_ = std::max(newest_finished_, newest_begun_);
  for (const auto& [buffer, mapping] : mappings_) newest_begun_ = std::max(newest_begun_, stamp_of(*buffer));
}

const spa_buffer* BufferPool::take_missed() {
  const spa_buffer* missed = nullptr;
  for (const auto& [buffer, mapping] : mappings_) {
    const int64_t stamp = stamp_of(*buffer);
    if (stamp <= newest_picture_ || stamp > newest_finished_ || !holds_picture(*buffer)) continue;
    newest_picture_ = stamp;
    missed = buffer;
  }
  return missed;
}

std::vector<const spa_buffer*> BufferPool::take_missed_pointers(const spa_buffer* delivered) {
  const int64_t until = delivered != nullptr ? stamp_of(*delivered) : newest_finished_;
  std::map<int64_t, const spa_buffer*> by_stamp;
  for (const auto& [buffer, mapping] : mappings_) {
    const int64_t stamp = stamp_of(*buffer);
    if (buffer != delivered && stamp > newest_pointer_ && stamp <= until) by_stamp[stamp] = buffer;
  }
  newest_pointer_ = std::max(newest_pointer_, until);
  std::vector<const spa_buffer*> missed;
  missed.reserve(by_stamp.size());
  for (const auto& [stamp, buffer] : by_stamp) missed.push_back(buffer);
  return missed;
}

}  // namespace airpane::sender::wayland
