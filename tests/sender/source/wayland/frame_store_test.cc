// What GNOME's and KDE's buffers carry, and sway's do not.
#include "sender/source/wayland/frame_store.h"

#include <gmock/gmock.h>

#include <numeric>

namespace airpane::test {
namespace {

using sender::ScreenChange;
using sender::wayland::FrameStore;
using ::testing::ElementsAre;

// 4x2 pixels in rows of 5, numbered from 0.
struct Buffer : spa_buffer {
  Buffer() : spa_buffer{4, 1, meta_list, &plane} { std::iota(pixels.begin(), pixels.end(), 0); }

  std::array<Pixel, 9> pixels{};
  spa_chunk chunk{.size = sizeof(pixels), .stride = 20};
  spa_data plane{.maxsize = sizeof(pixels), .data = pixels.data(), .chunk = &chunk};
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

const sender::wayland::StreamFormat kFormat{SPA_VIDEO_FORMAT_BGRx, {4, 2}, 10ms};

std::vector<Pixel> grab_pixels(FrameStore& store) {
  const ImageView picture = store.grab().value().pixels;
  return {picture.pixels, picture.pixels + picture.size.area()};
}

TEST(WaylandBuffers, OnlyDamageIsCopiedUntilTheRecheck) {
  FrameStore store({});
  Buffer buffer;
  store.accept(buffer, kFormat);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0, 1, 2, 3, 5, 6, 7, 8));
  buffer.pixels.fill(9);
  for (const int x : {1, 2}) {
    buffer.damage = {{{x, 1}, {1, 1}}};
    ++buffer.header.seq;
    store.accept(buffer, kFormat);
  }
  EXPECT_EQ(store.take_change(Instant{}), ScreenChange::kPicture);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0, 1, 2, 3, 5, 9, 9, 8));
  EXPECT_EQ(store.take_change(store.next_recheck()), ScreenChange::kPicture);
  EXPECT_THAT(grab_pixels(store), ::testing::Each(9));
  EXPECT_EQ(store.next_recheck(), kNever);

  buffer.pixels.fill(4);
  buffer.header.seq += 2;
  store.accept(buffer, kFormat);
  EXPECT_THAT(grab_pixels(store), ::testing::Each(4)) << "a lost buffer's damage is unknown";
}

TEST(WaylandBuffers, CropRegionAndPointer) {
  FrameStore store(Rect{1, 0, 9, 1});
  Buffer picture, pointer_only;
  picture.crop = {{{1, 1}, {3, 1}}};
  EXPECT_TRUE(store.accept(picture, {SPA_VIDEO_FORMAT_RGBx, {4, 2}}));
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x070000, 0x080000));
  store.take_change(Instant{});

  pointer_only.chunk.size = 0;
  pointer_only.cursor = {{.id = 1, .position = {2, 1}, .bitmap_offset = sizeof(spa_meta_cursor)},
                         {SPA_VIDEO_FORMAT_RGBA, {1, 1}, 4, sizeof(spa_meta_bitmap)},
                         {0x11, 0x22, 0x33, 0xff}};
  EXPECT_FALSE(store.accept(pointer_only, kFormat));
  EXPECT_EQ(store.take_change(Instant{}), ScreenChange::kPointer);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x112233, 0x080000));
  pointer_only.cursor.place = {.id = 1, .position = {3, 1}};
  store.accept(pointer_only, kFormat);
  EXPECT_THAT(grab_pixels(store), ElementsAre(0x070000, 0x112233));
}

TEST(WaylandBuffers, ShortOrSpoiltBuffersAreRefused) {
  FrameStore store({});
  for (const spa_chunk chunk :
       {spa_chunk{0, 36, 24, 0}, {4, 32, 20, 0}, {0, 36, -20, 0}, {0, 36, 20, SPA_CHUNK_FLAG_CORRUPTED}}) {
    Buffer buffer;
    buffer.chunk = chunk;
    EXPECT_FALSE(store.accept(buffer, kFormat));
  }
  EXPECT_FALSE(store.grab());
}

}  // namespace
}  // namespace airpane::test
