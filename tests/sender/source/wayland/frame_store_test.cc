// What GNOME's and KDE's buffers carry, and sway's do not.
#include "sender/source/wayland/frame_store.h"

#include <gmock/gmock.h>

#include <numeric>

#include "common/base/random.h"
#include "sender/source/wayland/buffer_pool.h"

namespace airpane::test {
namespace {

using sender::ScreenChange;
using sender::wayland::BufferPool;
using sender::wayland::FrameStore;
using ::testing::ElementsAre;

// 4x2 pixels in rows of 5, numbered from 0.
struct Buffer : spa_buffer {
  Buffer() : spa_buffer{4, 1, meta_list, &plane} { std::iota(pixels.begin(), pixels.end(), 0); }

  std::array<Pixel, 9> pixels{};
  spa_chunk chunk{.size = sizeof(pixels), .stride = 20};
  spa_data plane{.type = SPA_DATA_MemPtr, .maxsize = sizeof(pixels), .data = pixels.data(), .chunk = &chunk};
  spa_meta_header header{};
  spa_meta_region crop{}, damage{};
  struct {
    spa_meta_cursor place;
    spa_meta_bitmap bitmap;
    uint8_t rgba[4];
  } cursor{};
  spa_meta meta_list[4] = {{SPA_META_Header, sizeof(header), &header},
                           {SPA_META_VideoCrop, sizeof(crop), &crop},
                           {SPA_META_VideoDamage, sizeof(damage), &damage},
                           {SPA_META_Cursor, sizeof(cursor), &cursor}};
};

// Whether the buffer had a picture that could be read.
bool put(FrameStore& store, const Buffer& buffer, spa_video_format format = SPA_VIDEO_FORMAT_BGRx) {
  store.put_pointer(buffer);
  if (!sender::wayland::holds_picture(buffer)) return false;
  const auto picture = read_picture(buffer, BufferPool().rows_of(buffer, format), {4, 2});
  if (picture) store.put_picture(*picture, 10ms);
  return picture.has_value();
}

std::vector<Pixel> grab_pixels(FrameStore& store) {
  const ImageView picture = store.grab().value().pixels;
  return {picture.pixels, picture.pixels + picture.size.area()};
}

TEST(WaylandBuffers, TheCompositorsDamageIsNotTrusted) {
  FrameStore store({});
  Buffer buffer;
  put(store, buffer);
  EXPECT_EQ(store.take_change(), ScreenChange::kPicture);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0, 1, 2, 3, 5, 6, 7, 8));
  buffer.damage = {{{1, 1}, {1, 1}}};
  put(store, buffer);
  EXPECT_EQ(store.take_change(), ScreenChange::kNothing) << "nothing has changed";
  buffer.pixels[3] = 9;
  put(store, buffer);
  buffer.pixels.fill(0);  // the compositor has its buffer back
  EXPECT_EQ(store.take_change(), ScreenChange::kPicture);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0, 1, 2, 9, 5, 6, 7, 8));
}

TEST(WaylandBuffers, DamageCoversEachChangeAndLittleElse) {
  constexpr Size kSize{701, 403};
  Image screen(kSize);
  const Buffer metadata;
  const ByteView bytes(reinterpret_cast<const uint8_t*>(screen.view().pixels), kSize.area() * sizeof(Pixel));
  const auto picture =
      read_picture(metadata, sender::wayland::PixelRows{bytes, 0, SPA_VIDEO_FORMAT_BGRx}, kSize);
  FrameStore store({});
  store.put_picture(picture.value(), 10ms);
  EXPECT_THAT(store.grab().value().damage, ElementsAre(Rect::of(kSize)));
  Random random(3);
  for (int i = 0; i < 200; ++i) {
    const Rect dot{static_cast<int>(random.next() % kSize.width),
                   static_cast<int>(random.next() % kSize.height), 1, 1};
    ++screen.mutable_view().row(dot.y)[dot.x];
    store.put_picture(*picture, 10ms);
    const sender::Frame frame = store.grab().value();
    ASSERT_TRUE(same_colours(frame.pixels, screen.view()));
    ASSERT_EQ(frame.damage.size(), 1U);
    EXPECT_EQ(intersection(frame.damage[0], dot), dot);
    EXPECT_LT(frame.damage[0].size().area(), 128U);
  }
}

TEST(WaylandBuffers, APictureThatWasNeverDeliveredIsFoundOnceItIsFinished) {
  Buffer first, lost, pointer_only;
  BufferPool pool;
  for (const Buffer* buffer : {&first, &lost, &pointer_only}) pool.add(*buffer);
  pool.note_time_passing();
  pool.note_time_passing();
  EXPECT_EQ(pool.take_missed(), nullptr) << "none has been drawn in";

  first.header.pts = 10;
  pool.note_time_passing();
  EXPECT_EQ(pool.take_missed(), nullptr) << "the compositor may still be writing";
  pool.note_time_passing();
  EXPECT_EQ(pool.take_missed(), &first);
  EXPECT_EQ(pool.take_missed(), nullptr);

  lost.header.pts = 20;
  pointer_only.header.pts = 30;
  pointer_only.chunk.size = 0;
  pool.note_delivered(pointer_only);
  EXPECT_EQ(pool.take_missed(), &lost);

  lost.header.pts = 40;
  first.header.pts = 50;
  pool.note_delivered(first);
  EXPECT_EQ(pool.take_missed(), nullptr) << "a newer one has come";
}

TEST(WaylandBuffers, NeitherTheLastMoveOfThePointerNorItsNewShapeIsLostWithABuffer) {
  Buffer new_shape, move, last_move;
  BufferPool pool;
  for (const Buffer* buffer : {&new_shape, &move, &last_move}) pool.add(*buffer);
  new_shape.header.pts = 10;
  move.header.pts = 20;
  last_move.header.pts = 30;
  pool.note_delivered(move);
  EXPECT_THAT(pool.take_missed_pointers(&move), ElementsAre(&new_shape));
  pool.note_time_passing();
  EXPECT_THAT(pool.take_missed_pointers(), ElementsAre()) << "the compositor may still be writing";
  pool.note_time_passing();
  EXPECT_THAT(pool.take_missed_pointers(), ElementsAre(&last_move));
  EXPECT_THAT(pool.take_missed_pointers(), ElementsAre());
}

TEST(WaylandBuffers, CropRegionAndPointer) {
  FrameStore store(Rect{1, 0, 9, 1});
  Buffer picture, pointer_only;
  picture.crop = {{{1, 1}, {3, 1}}};
  EXPECT_TRUE(put(store, picture, SPA_VIDEO_FORMAT_RGBx));
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x070000, 0x080000));
  store.take_change();

  pointer_only.chunk.size = 0;
  pointer_only.cursor = {{.id = 1, .position = {2, 1}, .bitmap_offset = sizeof(spa_meta_cursor)},
                         {SPA_VIDEO_FORMAT_RGBA, {1, 1}, 4, sizeof(spa_meta_bitmap)},
                         {0x11, 0x22, 0x33, 0xff}};
  EXPECT_FALSE(put(store, pointer_only));
  EXPECT_EQ(store.take_change(), ScreenChange::kPointer);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x112233, 0x080000));
  pointer_only.cursor.place = {.id = 1, .position = {3, 1}};
  put(store, pointer_only);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x070000, 0x112233));
}

TEST(WaylandBuffers, ShortOrSpoiltBuffersAreRefused) {
  FrameStore store({});
  for (const spa_chunk chunk : {spa_chunk{0, 36, 24, 0},
                                {4, 32, 20, 0},
                                {40, 36, 20, 0},
                                {0, 36, -20, 0},
                                {0, 36, 20, SPA_CHUNK_FLAG_CORRUPTED}}) {
    Buffer buffer;
    buffer.chunk = chunk;
    EXPECT_FALSE(put(store, buffer));
  }
  EXPECT_FALSE(store.grab());
}

}  // namespace
}  // namespace airpane::test
