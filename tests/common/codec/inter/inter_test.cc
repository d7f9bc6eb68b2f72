#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/inter/reference_pictures.h"
#include "tests/common/codec/every_target.h"

namespace airpane::codec {
namespace {

constexpr MbGrid kGrid{4, 3};

// Samples at their two limits give the filters their widest sums.
MbSamples noise_mb(Random& random, bool extreme) {
  MbSamples mb;
  for (MbPlane& plane : mb.planes) {
    for (Sample& sample : plane.samples) {
      sample =
          static_cast<Sample>(extreme ? kMaxSample * random.between(0, 1) : random.between(0, kMaxSample));
    }
  }
  return mb;
}

Planes noise_planes(Random& random, bool extreme) {
  Planes planes(kGrid);
  for (int mb = 0; mb < kGrid.count(); ++mb) planes.store(position_of(kGrid, mb), noise_mb(random, extreme));
  return planes;
}

MbSamples predicted(const Planes& planes, MbPosition at, MotionVector vector,
                    SimdTarget target = SimdTarget::kPlain) {
  MbSamples mb;
  MotionCompensator(target).predict(planes, at, vector, mb);
  return mb;
}

using Filter = testing::TestWithParam<SimdTarget>;

TEST_P(Filter, MatchesPlainAtEveryPhase) {
  Random random(1);
  for (const bool extreme : {false, true}) {
    const Planes planes = noise_planes(random, extreme);
    for (int round = 0; round < 320; ++round) {
      const MotionVector vector{4 * random.between(-45, 60) + round % 4,
                                4 * random.between(-45, 45) + round / 4 % 4};
      ASSERT_EQ(predicted(planes, {1, 1}, vector, GetParam()), predicted(planes, {1, 1}, vector))
          << vector.x << ", " << vector.y;
    }
  }
}

TEST_P(Filter, MatchesPlainAtItsWidestSums) {
  // Each row is the pattern that maximises the six taps, or its opposite; every choice of six rows occurs.
  constexpr int kHighTaps = 0b101101;
  Planes planes(kGrid);
  for (int rows = 0; rows < 64; ++rows) {
    for (int i = 0; i < 36; ++i) {
      planes.row(0, 14 + i / 6)[14 + i % 6] =
          (rows >> i / 6 & 1) == (kHighTaps >> i % 6 & 1) ? kMaxSample : 0;
    }
    ASSERT_EQ(predicted(planes, {1, 1}, {2, 2}, GetParam()), predicted(planes, {1, 1}, {2, 2})) << rows;
  }
}

AIRPANE_TEST_EVERY_TARGET(Filter);

TEST(MotionCompensation, DependsOnlyOnTheMbsThatItNames) {
  Random random(2);
  for (int round = 0; round < 100; ++round) {
    Planes planes = noise_planes(random, false);
    const MotionVector vector{random.between(-200, 250), random.between(-200, 200)};
    const MbSamples before = predicted(planes, {1, 1}, vector);
    const Rect named = referenced_mbs(kGrid, {1, 1}, vector);
    for (int mb = 0; mb < kGrid.count(); ++mb) {
      const MbPosition at = position_of(kGrid, mb);
      if (intersection(named, {at.column, at.row, 1, 1}).empty()) planes.store(at, {});
    }
    ASSERT_EQ(predicted(planes, {1, 1}, vector), before);
  }
  EXPECT_EQ(referenced_mbs(kGrid, {1, 1}, {64, 0}), (Rect{2, 1, 1, 1}));
  EXPECT_EQ(referenced_mbs(kGrid, {1, 1}, {1, -9999}), (Rect{0, 0, 3, 1}));
}

TEST(ReferencePictures, KeepWhatWasLastStoredInEachMb) {
  Random random(3);
  ReferencePictures pictures(kGrid);
  Planes expected(kGrid);
  for (int picture = 0; picture < 12; ++picture) {
    for (int stores = picture % 4 * 3; stores > 0; --stores) {
      const MbPosition at{random.between(0, kGrid.columns - 1), random.between(0, kGrid.rows - 1)};
      const MbSamples mb = noise_mb(random, false);
      pictures.store(at, mb);
      expected.store(at, mb);
    }
    pictures.finish_picture();
    for (int mb = 0; mb < kGrid.count(); ++mb) {
      const MbPosition at = position_of(kGrid, mb);
      ASSERT_EQ(predicted(pictures.reference(), at, {}), predicted(expected, at, {}))
          << picture << ", " << mb;
    }
  }
}

}  // namespace
}  // namespace airpane::codec
