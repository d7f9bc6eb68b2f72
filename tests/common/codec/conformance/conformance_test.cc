// FFmpeg, our decoder and the encoder's own reconstruction must agree on every sample.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "common/base/random.h"
#include "common/codec/decoder/decoder.h"
#include "common/codec/encoder/row_encoder.h"
#include "common/codec/inter/reference_pictures.h"
#include "common/codec/stream/stream_writer.h"
#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/support/ffmpeg_decoder.h"

namespace airpane::codec {
namespace {

using test::Content;
using test::make_picture;

// With neither field, the MB is skipped.
struct MbPlan {
  std::optional<Qp> qp;
  std::optional<MotionVector> vector;
};

// Builds a stream picture by picture, and remembers what each should decode to.
class Trial {
 public:
  explicit Trial(StreamFormat format)
      : format_(format),
        grid_(MbGrid::of(format.size)),
        encoder_(format.size),
        references_(grid_),
        decoder_(format, 1) {
    writer_.restart(format);
  }

  // The encoder does not learn of a dropped slice, so its reconstruction is not checked after one.
  void drop_slices(double probability) { loss_ = probability; }

  void add(const Image& source, const std::function<MbPlan()>& plan) {
    for (int mb = 0; mb < grid_.count(); ++mb) code(source, {mb % grid_.columns, mb / grid_.columns}, plan());
    encoder_.close_slice();
    encoder_.take_slices([this](Slice slice) { deliver(slice); });
    references_.finish_picture();
    const ByteView bytes = writer_.finish_picture();
    stream_.insert(stream_.end(), bytes.begin(), bytes.end());
    decoder_.finish_picture();
    decoded_.emplace_back(decoder_.picture());
    reconstructed_.push_back(reconstruction());
  }
  void add(const Image& source, Qp qp) {
    add(source, [qp] { return MbPlan{qp}; });
  }

  // Returns FFmpeg's pictures.
  std::vector<Image> check() const {
    std::vector<Image> pictures;
    for (const test::FfmpegPicture& judged : test::decode_with_ffmpeg(stream_, format_.size)) {
      const size_t index = pictures.size();
      pictures.push_back(judged.image);
      EXPECT_TRUE(same_colours(decoded_.at(index).view(), pictures.back().view())) << "picture " << index;
      EXPECT_TRUE(loss_ > 0 || reconstructed_.at(index) == judged.samples) << "picture " << index;
    }
    EXPECT_EQ(pictures.size(), reconstructed_.size());
    return pictures;
  }

 private:
  void code(const Image& source, MbPosition at, MbPlan plan) {
    if (!plan.qp && !plan.vector) return;
    if (loss_ > 0 && plan.qp == kLosslessQp) plan.vector.reset();  // see InterMb
    const SliceKind later_kind = random_.chance(0.5) ? SliceKind::kIntra : SliceKind::kPredicted;
    encoder_.use_slices(stream_.empty() ? SliceKind::kIdr : later_kind);
    MbSamples prediction, decoded;
    if (plan.vector) {
      motion_.predict(references_.reference(), at, *plan.vector, prediction);
      encoder_.code_inter(source.view(), at, {*plan.vector, &prediction, plan.qp}, &decoded);
    } else {
      encoder_.code_intra(source.view(), at, *plan.qp, &decoded);
    }
    references_.store(at, decoded);
  }

  void deliver(Slice slice) {
    EXPECT_LE(slice.bytes.size(), kMaxSliceBytes);
    EXPECT_EQ(slice.mbs.first / grid_.columns, (slice.mbs.end() - 1) / grid_.columns);
    if (random_.chance(loss_)) return;
    writer_.add(slice);
    Slice received{.bytes = slice.bytes};
    EXPECT_TRUE(decoder_.decode({&received, 1}));
    EXPECT_EQ(received.mbs, slice.mbs);
  }

  std::vector<int16_t> reconstruction() const {
    std::vector<int16_t> samples;
    for (int line = 0; line < kPlanes * format_.size.height; ++line) {
      const Sample* row = references_.reference().row(line / format_.size.height, line % format_.size.height);
      samples.insert(samples.end(), row, row + format_.size.width);
    }
    return samples;
  }

  StreamFormat format_;
  MbGrid grid_;
  RowEncoder encoder_;
  MotionCompensator motion_;
  ReferencePictures references_;
  Decoder decoder_;
  StreamWriter writer_;
  Random random_{11};
  double loss_ = 0;
  Bytes stream_;
  std::vector<Image> decoded_;
  std::vector<std::vector<int16_t>> reconstructed_;
};

constexpr Size kSize{200, 40};

// Runs of like MBs, as a rate controller's units make.
std::function<MbPlan()> mixed_plans(Random& random, bool motion) {
  return [&random, motion, plan = MbPlan{}]() mutable {
    if (random.chance(0.5)) return plan;
    plan = {};
    if (random.chance(0.8))
      plan.qp = random.chance(0.3) ? kLosslessQp : Qp{random.between(1, kCoarsestQp.value)};
    const int reach = random.chance(0.2) ? 1000 : 9;
    if (motion && random.chance(0.7))
      plan.vector = {random.between(-reach, reach), random.between(-reach, reach)};
    return plan;
  };
}

TEST(Conformance, EveryQuantiserOnEveryContent) {
  Trial trial({kSize});
  std::vector<Image> sources;
  for (int qp = 0; qp <= kCoarsestQp.value; ++qp) {
    for (const Content content : test::kEveryContent) {
      trial.add(sources.emplace_back(make_picture(content, kSize, sources.size())), Qp{qp});
    }
  }
  const std::vector<Image> pictures = trial.check();
  for (size_t index = 0; index < pictures.size(); ++index) {
    // A step of 0.625 doubles with every six quantisers. Even noise stays within half a step.
    const auto qp = static_cast<int>(index / std::size(test::kEveryContent));
    const double step = 0.625 * std::exp2(qp / 6.0);
    const double allowed = qp == 0 ? 0 : 0.5 + 0.4 * step * step;
    EXPECT_LE(mean_squared_error(pictures[index].view(), sources[index].view()), allowed) << "QP " << qp;
  }
}

TEST(Conformance, MixedQuantisersSkipsAndLosses) {
  for (const double loss : {0.0, 0.3}) {
    for (const bool motion : {false, true}) {
      SCOPED_TRACE(testing::Message() << "loss " << loss << ", motion " << motion);
      Trial trial({kSize, motion});
      trial.drop_slices(loss);
      Random random(2);
      for (size_t index = 0; index < 100; ++index) {
        const Content content = test::kEveryContent[index / 4 % std::size(test::kEveryContent)];
        trial.add(make_picture(content, kSize, index / 2), mixed_plans(random, motion && index > 0));
      }
      trial.check();
    }
  }
}

TEST(Conformance, LosslessInterIsExact) {
  Trial trial({kSize, true});
  trial.add(make_picture(Content::kPhoto, kSize, 1), Qp{30});
  std::vector<Image> sources;
  for (const Content content : test::kEveryContent) {
    trial.add(sources.emplace_back(make_picture(content, kSize, 1)), [] {
      return MbPlan{kLosslessQp, MotionVector{1, -2}};
    });
  }
  const std::vector<Image> pictures = trial.check();
  for (size_t index = 0; index < sources.size(); ++index) {
    EXPECT_TRUE(same_colours(pictures.at(index + 1).view(), sources[index].view()));
  }
}

class AnySize : public testing::TestWithParam<Size> {};

TEST_P(AnySize, ConformsAndEndsExact) {
  const Image source = make_picture(Content::kPatchwork, GetParam(), 4);
  Trial trial({GetParam()});
  Random random(6);
  trial.add(source, mixed_plans(random, false));
  trial.add(source, Qp{24});
  trial.add(source, kLosslessQp);
  EXPECT_TRUE(same_colours(trial.check().at(2).view(), source.view()));
}

INSTANTIATE_TEST_SUITE_P(Conformance, AnySize,
                         testing::Values(Size{1, 1}, Size{17, 9}, Size{15, 33}, Size{333, 47}, Size{7680, 2},
                                         Size{2, 7680}),
                         [](const auto& size) {
                           return std::to_string(size.param.width) + "x" + std::to_string(size.param.height);
                         });

}  // namespace
}  // namespace airpane::codec
