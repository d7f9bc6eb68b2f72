#include "sender/source/media/colour_profile.h"

#include <lcms2.h>

#include "common/base/log.h"

namespace airpane::sender {
namespace {

// The many profiles that call themselves sRGB differ by a level or so, all over. Leaving those alone keeps
// a screenshot exact.
constexpr double kUnnoticedError = 0.5;  // mean squared
constexpr int kProbeLevels = 16;

using Profile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

}  // namespace

std::unique_ptr<ColourProfile> ColourProfile::open(ByteView icc) {
  if (icc.empty()) return nullptr;
  const Profile own(cmsOpenProfileFromMem(icc.data(), static_cast<cmsUInt32Number>(icc.size())),
                    cmsCloseProfile);
  // FFmpeg has already made RGB of a grey or CMYK picture.
  if (own && cmsGetColorSpace(own.get()) != cmsSigRgbData) return nullptr;
  const Profile srgb(cmsCreate_sRGBProfile(), cmsCloseProfile);
  void* transform =
      own ? cmsCreateTransform(own.get(), TYPE_BGRA_8, srgb.get(), TYPE_BGRA_8, INTENT_PERCEPTUAL, 0)
          : nullptr;
  if (transform == nullptr) {
    logging::warn("the picture's colour profile is damaged, so its colours are taken as sRGB");
    return nullptr;
  }
  auto profile = std::make_unique<ColourProfile>(transform);
  return profile->changes_colours() ? std::move(profile) : nullptr;
}

ColourProfile::ColourProfile(void* transform) : transform_(transform, cmsDeleteTransform) {}

void ColourProfile::convert(ImageView from, MutableImageView to) const {
  for (int y = 0; y < from.size.height; ++y) {
    cmsDoTransform(transform_.get(), from.row(y), to.row(y), static_cast<cmsUInt32Number>(from.size.width));
  }
}

bool ColourProfile::changes_colours() const {
  Image cube({kProbeLevels * kProbeLevels, kProbeLevels});
  const auto level = [](int step) {
    return static_cast<Pixel>(step % kProbeLevels * 255 / (kProbeLevels - 1));
  };
  for (int y = 0; y < cube.size().height; ++y) {
    for (int x = 0; x < cube.size().width; ++x) {
      cube.mutable_view().row(y)[x] = level(y) << 16 | level(x / kProbeLevels) << 8 | level(x);
    }
  }
  Image converted(cube.size());
  convert(cube.view(), converted.mutable_view());
  return mean_squared_error(cube.view(), converted.view()) > kUnnoticedError;
}

}  // namespace airpane::sender
