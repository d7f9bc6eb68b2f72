// Starting ffmpeg takes longer than most of these tests, so each makes all its files in one run.
#include <gmock/gmock.h>
#include <lcms2.h>

#include <filesystem>

#include "sender/source/media/timeline.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

PlayedClip play_file(const ScratchFolder& folder, const std::string& name) {
  return play_through({.name = folder.path(name)});
}

int largest_difference(Pixel a, Pixel b) {
  int largest = 0;
  for (const int shift : {0, 8, 16})
    largest = std::max(largest, std::abs(int(a >> shift & 255) - int(b >> shift & 255)));
  return largest;
}

// Compares the middle of each of the bars that fill the top of the picture.
void expect_bars(const PlayedClip& played, const std::vector<Pixel>& colours, int tolerance) {
  const ImageView picture = played.pictures.at(0).view();
  for (size_t i = 0; i < colours.size(); ++i) {
    const Pixel seen = picture.row(2)[(2 * i + 1) * size_t(picture.size.width) / (2 * colours.size())];
    EXPECT_LE(largest_difference(seen, colours[i]), tolerance) << fmt::format("bar {} is {:06x}", i, seen);
  }
}

std::string write_bars(const ScratchFolder& folder, const std::vector<Pixel>& colours) {
  std::vector<Pixel> pixels(16 * 16 * colours.size());
  for (size_t i = 0; i < pixels.size(); ++i) pixels[i] = colours[i / 16 % colours.size()];
  folder.write("bars", {reinterpret_cast<const char*>(pixels.data()), 4 * pixels.size()});
  return fmt::format("-f rawvideo -pix_fmt bgr0 -s {}x16 -i @bars ", 16 * colours.size());
}

// A binary PPM of two pixels, red then blue.
const std::string kTinyImage = std::string("P6\n2 1 255\n\xff\0\0\0\0\xff", 17);

TEST(Media, PixelsEqualFfmpegs) {
  const ScratchFolder folder;
  run_ffmpeg(folder,
             "-f lavfi -i sine=d=0.3 -f lavfi -i testsrc=s=71x51:r=30:d=0.3 "
             "-map 0 -map 1 -s 70x50 -pix_fmt yuv420p -bf 2 @sound_first.mp4 "
             "-map 1 -c:v ffv1 -pix_fmt yuv420p @odd.mkv -map 1 -c:v ffv1 -pix_fmt yuv422p10 @deep.mkv "
             "-map 1 -c:v mjpeg @full_range.avi -map 1 -s 70x50 -pix_fmt yuv420p @no_timestamps.h264");
  const std::vector<std::string> names = {"sound_first.mp4", "odd.mkv", "deep.mkv", "full_range.avi",
                                          "no_timestamps.h264"};
  std::string inputs, outputs;
  for (size_t i = 0; i < names.size(); ++i) {
    inputs += fmt::format(" -i @{}", names[i]);
    outputs += fmt::format(" -map {}:v -pix_fmt bgr0 -f rawvideo @{}.bgr0", i, names[i]);
  }
  run_ffmpeg(folder, inputs + outputs);
  for (const std::string& name : names) {
    SCOPED_TRACE(name);
    EXPECT_EQ(play_file(folder, name).pictures.size(), 9U);
    const PlayedClip laps = play_through({.name = folder.path(name), .frames = 20, .loop = true});
    EXPECT_NEAR(to_ms(laps.times.back()), 19000 / 30.0, 0.01);
    expect_same_pictures(laps, play_through({.name = folder.path(name + ".bgr0"),
                                             .size = laps.pictures[0].size(),
                                             .frames = 20,
                                             .loop = true}));
  }
}

TEST(Media, ColoursSurviveEveryMatrixRangeAndTransfer) {
  const ScratchFolder folder;
  const std::vector<Pixel> colours = {0x000000, 0x101010, 0x808080, 0x902020, 0x209020, 0x202090, 0xffffff};
  const std::string to_hdr =
      " -c:v ffv1 -vf format=gbrp,zscale=tin=bt470m:pin=bt709:p=bt2020:m=bt2020nc:r=tv:npl=203:t=";
  run_ffmpeg(folder,
             write_bars(folder, colours) +
                 "-c:v ffv1 -vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709 @709.mkv "
                 "-c:v ffv1 -vf scale=out_color_matrix=bt709:out_range=pc,format=yuv420p10 "
                 "-colorspace bt709 -color_range pc @full.mkv" +
                 to_hdr + "smpte2084,format=yuv420p10 @pq.mkv" + to_hdr +
                 "bt470m,format=yuv444p @wide.mkv"
                 " -c:v ffv1 -vf scale=out_color_matrix=bt2020,format=yuv420p10,"
                 "setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=arib-std-b67 @hlg.mkv");
  for (const char* name : {"709.mkv", "full.mkv"}) {
    SCOPED_TRACE(name);
    expect_bars(play_file(folder, name), colours, 3);
  }
  expect_bars(play_file(folder, "wide.mkv"), colours, 6);
  // The white of a page is dimmed a little, to leave room for highlights.
  std::vector<Pixel> mapped = colours;
  mapped.back() = 0xd9d9d9;
  expect_bars(play_file(folder, "pq.mkv"), mapped, 3);
  // Here the bars are HLG signals: half is 51 nits, and the top is 1,000.
  const Image hlg = play_file(folder, "hlg.mkv").pictures.at(0);
  EXPECT_EQ(hlg.view().row(2)[8], 0U);
  EXPECT_LE(largest_difference(hlg.view().row(2)[40], 0x888888), 2);
  EXPECT_LE(largest_difference(hlg.view().row(2)[104], 0xf7f7f7), 2);
}

// With sRGB's curve and white, and these red, green and blue.
std::string icc_profile(const cmsCIExyYTRIPLE& primaries) {
  const cmsCIExyY d65{0.3127, 0.3290, 1};
  const std::array<double, 5> srgb{2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  cmsToneCurve* curve = cmsBuildParametricToneCurve(nullptr, 4, srgb.data());
  const std::array curves{curve, curve, curve};
  cmsHPROFILE profile = cmsCreateRGBProfile(&d65, &primaries, curves.data());
  std::string bytes(4096, '\0');
  auto size = static_cast<cmsUInt32Number>(bytes.size());
  cmsSaveProfileToMem(profile, bytes.data(), &size);
  cmsCloseProfile(profile);
  cmsFreeToneCurve(curve);
  return bytes.substr(0, size);
}

// The profile goes in an APP2 segment, after the start marker.
std::string with_profile(std::string jpeg, const std::string& profile) {
  const std::string body = std::string("ICC_PROFILE\0\1\1", 14) + profile;
  const size_t length = body.size() + 2;
  return jpeg.insert(
      2, std::string{'\xff', '\xe2', static_cast<char>(length >> 8), static_cast<char>(length)} + body);
}

TEST(Media, AnIccProfileIsApplied) {
  const ScratchFolder folder;
  // sRGB's red, green, blue and a grey, as Display P3 writes them.
  run_ffmpeg(folder, write_bars(folder, {0xea3323, 0x75fb4c, 0x0000f5, 0x808080}) +
                         "-q:v 1 -pix_fmt yuvj444p @plain.jpg");
  const std::string plain = read_file(folder.path("plain.jpg"));
  const std::string p3 = icc_profile({{0.68, 0.32, 1}, {0.265, 0.69, 1}, {0.15, 0.06, 1}});
  folder.write("p3.jpg", with_profile(plain, p3));
  run_ffmpeg(folder, "-i @p3.jpg @p3.png");
  for (const char* name : {"p3.jpg", "p3.png"}) {
    SCOPED_TRACE(name);
    // Near black, the curve makes several levels of the file's rounding.
    expect_bars(play_file(folder, name), {0xff0000, 0x00ff00, 0x0000ff, 0x808080}, 12);
  }
  folder.write("srgb.jpg",
               with_profile(plain, icc_profile({{0.64, 0.33, 1}, {0.3, 0.6, 1}, {0.15, 0.06, 1}})));
  folder.write("damaged.jpg", with_profile(plain, p3.substr(0, 200)));
  for (const char* name : {"srgb.jpg", "damaged.jpg"}) {
    SCOPED_TRACE(name);
    expect_same_pictures(play_file(folder, name), play_file(folder, "plain.jpg"));
  }
}

TEST(Media, ShapeIsAsAPlayerShowsIt) {
  const ScratchFolder folder;
  run_ffmpeg(folder,
             "-f lavfi -i testsrc=s=64x32:r=10:d=0.3 -pix_fmt yuv420p @plain.mp4 -vf setsar=3/2 @wide.mp4 "
             "-vf setsar=1/2 @tall.mp4 @first.h264 -s 32x48 @second.h264");
  folder.write("changing.h264", read_file(folder.path("first.h264")) + read_file(folder.path("second.h264")));
  EXPECT_EQ(play_file(folder, "wide.mp4").pictures.at(0).size(), (Size{96, 32}));
  EXPECT_EQ(play_file(folder, "tall.mp4").pictures.at(0).size(), (Size{64, 64}));
  const PlayedClip changing = play_file(folder, "changing.h264");
  ASSERT_EQ(changing.pictures.size(), 6U);
  EXPECT_EQ(changing.pictures[2].size(), (Size{64, 32}));
  EXPECT_EQ(changing.pictures[3].size().height, 48);
  EXPECT_EQ(play_through({.name = folder.path("wide.mp4"), .max_size = Size{48, 48}}).pictures.at(0).size(),
            (Size{48, 16}));

  // Turns the track's matrix, which lies 44 bytes into its header, to each other orientation.
  const Image upright = play_file(folder, "plain.mp4").pictures.at(0);
  for (const auto& [a, b, c, d] : std::vector<std::array<int, 4>>{{0, 1, -1, 0},
                                                                  {-1, 0, 0, -1},
                                                                  {0, -1, 1, 0},
                                                                  {-1, 0, 0, 1},
                                                                  {1, 0, 0, -1},
                                                                  {0, 1, 1, 0},
                                                                  {0, -1, -1, 0}}) {
    std::string file = read_file(folder.path("plain.mp4"));
    for (const auto& [cell, value] : {std::pair(0U, a), {1U, b}, {3U, c}, {4U, d}}) {
      file.replace(file.find("tkhd") + 44 + 4 * cell, 2,
                   {static_cast<char>(value >> 8), static_cast<char>(value)});
    }
    Image expected(a == 0 ? Size{32, 64} : Size{64, 32});
    const auto place = [](int along_x, int along_y, int x, int y) {
      return along_x * x + along_y * y + (along_x < 0 ? 63 : 0) + (along_y < 0 ? 31 : 0);
    };
    for (int y = 0; y < 32; ++y) {
      for (int x = 0; x < 64; ++x)
        expected.mutable_view().row(place(b, d, x, y))[place(a, c, x, y)] = upright.view().row(y)[x];
    }
    const Image seen = play_through({.name = folder.write("turned.mp4", file)}).pictures.at(0);
    EXPECT_TRUE(same_colours(seen.view(), expected.view())) << a << b << c << d;
  }
}

TEST(Media, TimingAndInterlacing) {
  const ScratchFolder folder;
  run_ffmpeg(folder,
             "-f lavfi -i testsrc=s=32x32:r=60000/1001:d=0.2 "
             "-f lavfi -i color=s=32x32:r=50:d=0.24,geq=lum=255*mod(N\\,2)*mod(floor(N/2)\\,2):cb=128:cr=128 "
             "-map 0 -c:v ffv1 @ntsc.mkv -map 0 -vf select=not(between(n\\,2\\,10)) -fps_mode vfr @held.mp4 "
             "-map 1 -vf interlace=lowpass=off -c:v ffv1 -flags +ilme @combed.mkv");
  const PlayedClip ntsc = play_file(folder, "ntsc.mkv");
  ASSERT_EQ(ntsc.times.size(), 12U);
  for (size_t i = 1; i < ntsc.times.size(); ++i)
    EXPECT_NEAR(to_ms(ntsc.times[i] - ntsc.times[i - 1]), 16.683, 0.01);
  const PlayedClip held = play_file(folder, "held.mp4");
  ASSERT_EQ(held.times.size(), 3U);
  EXPECT_NEAR(to_ms(held.times[2] - held.times[1]), 166.83, 0.1);
  // Every other frame is stored with one black field and one white.
  const PlayedClip combed = play_file(folder, "combed.mkv");
  ASSERT_EQ(combed.pictures.size(), 6U);
  EXPECT_EQ(combed.times.back(), 200ms);
  for (const Image& picture : combed.pictures) {
    EXPECT_LE(largest_difference(picture.view().row(15)[15], picture.view().row(16)[15]), 16);
  }
}

TEST(Media, CutFilesPlayAsFarAsTheyGoAndOthersSayWhyNot) {
  const ScratchFolder folder;
  run_ffmpeg(
      folder,
      "-f lavfi -i testsrc=s=64x64:r=30:d=1 -f lavfi -i sine=d=0.1 -map 0 -c:v ffv1 @a.mkv "
      "-map 0 -c:v mjpeg -movflags faststart @a.mov -map 0 -c:v mjpeg @index_last.mov -map 1 @sound.wav");
  const auto first_half = [&](const std::string& name) {
    const std::string whole = read_file(folder.path(name));
    return folder.write("half-" + name, whole.substr(0, whole.size() / 2));
  };
  for (const char* name : {"a.mkv", "a.mov"}) {
    EXPECT_THAT(play_through({.name = first_half(name)}).pictures.size(),
                AllOf(::testing::Gt(10U), ::testing::Lt(20U)))
        << name;
  }
  const auto failure = [](const std::string& path) {
    return failure_of([&] { sender::open_source({.name = path}); });
  };
  EXPECT_THAT(failure(first_half("index_last.mov")), HasSubstr("damaged"));
  EXPECT_THAT(failure(folder.path("sound.wav")), HasSubstr("sound.wav has no picture"));
  EXPECT_THAT(failure(folder.write("frames", std::string(999, '\1'))), HasSubstr("--size"));
  EXPECT_THAT(failure(folder.write("none.mp4", "")), HasSubstr("empty"));
  EXPECT_THAT(failure(folder.path("absent.mp4")), AllOf(HasSubstr("absent.mp4"), HasSubstr("No such file")));
  EXPECT_THAT(failure(folder.path()), HasSubstr("folder"));
}

TEST(Media, AnyNameIsAFileNameAndImagesAreExact) {
  const ScratchFolder folder;
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(folder.path());
  for (const char* name : {"pipe:0", "concat:a|b", "12:30 talk.ppm", "100%d.ppm", "*[a]?.ppm", "-x",
                           "no ending", "ü\n'\xff.ppm"}) {
    folder.write(name, kTinyImage);
    const PlayedClip played = play_through({.name = name});
    ASSERT_EQ(played.pictures.size(), 1U) << name;
    expect_same_pictures(
        played, play_through({.name = folder.write("raw", {"\0\0\xff\0\xff\0\0\0", 8}), .size = Size{2, 1}}));
  }
  // A name with a protocol is not opened, whether it is given or found in a playlist.
  folder.write("a.ppm", kTinyImage);
  EXPECT_THAT(failure_of([] { play_through({.name = "file://a.ppm"}); }), HasSubstr("only local files"));
  const auto list = [&](const std::string& entry) {
    return folder.write("list", "ffconcat version 1.0\nfile " + entry + "\n");
  };
  EXPECT_EQ(play_through({.name = list("a.ppm")}).pictures.size(), 1U);
  EXPECT_THROW(play_through({.name = list("cache:a.ppm")}), Failure);
  std::filesystem::current_path(before);

  const auto still = sender::open_clip({.name = folder.path("a.ppm"), .loop = true});
  EXPECT_FALSE(still->next().value().damage.empty());
  EXPECT_TRUE(still->next().value().damage.empty());
  EXPECT_EQ(still->next().value().time, 80ms);
}

TEST(Media, TimelineMendsBadTimestamps) {
  sender::Timeline timeline(40ms, 1ms, 10s);
  std::vector<Duration> times;
  for (const std::optional<Duration> stamp :
       {std::optional<Duration>(5s), {5041ms}, {}, {5300ms}, {1s}, {1040ms}, {99s}, {99s}}) {
    times.push_back(timeline.place(stamp));
  }
  EXPECT_THAT(times, ElementsAre(0ms, 40ms, 80ms, 300ms, 340ms, 380ms, 420ms, 460ms));
}

}  // namespace
}  // namespace airpane::test
