#include "tools/lab/systems/progressive/tiny_codec.h"

#include <bit>
#include <cmath>

#include "common/base/errors.h"
#include "common/base/random.h"
#include "tools/lab/systems/progressive/huffman.h"
#include "tools/lab/systems/progressive/standard_jpeg.h"

namespace airpane::lab {
namespace {

// An AC symbol is a run of zeros and the size of the value after it, in four bits each. A size of 0
// ends the group if the run is 0. Otherwise it stands for a long run, and has the size of its length.
constexpr int kAcSymbols = 256;
constexpr int kLongRun = 16;
constexpr int kEndOfGroup = 0;
// A level finer makes a strip about this much larger.
constexpr double kGrowthPerLevel = 1.5;
// Strips may be this much larger than their room. Their last groups matter less than a level does.
constexpr double kToleratedCut = 1.15;

// For luma or for chroma.
struct TinyTables {
  std::array<int, 64> shifts{};  // at kJpegLevel
  HuffmanCode dc;
  HuffmanCode ac;

  float step(int position, int level) const {
    return static_cast<float>(1 << std::max(shifts[position] + level - TinyCodec::kJpegLevel, 0));
  }
};

int quantised(float value) { return static_cast<int>(value + std::copysign(0.5F, value)); }
int size_of(int value) { return static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(value)))); }
// JPEG's: a negative value is sent as its ones' complement.
int amplitude_of(int value) { return value < 0 ? value + (1 << size_of(value)) - 1 : value; }

int read_amplitude(codec::BitReader& in, int size) {
  const int bits = in.get(size);
  return size > 0 && bits < 1 << (size - 1) ? bits - (1 << size) + 1 : bits;
}

// A group's positions are first, first + 7, and so on.
struct AntiDiagonal {
  explicit AntiDiagonal(int group)
      : first(group < kDctSide ? group : (group - kDctSide + 2) * kDctSide - 1),
        count(std::min(group + 1, TinyCodec::kGroups - group)) {}
  int position(int index) const { return first + index * (kDctSide - 1); }

  int first;
  int count;
};

// Calls emit(symbol, extra bits, their count).
template <typename Emit>
void scan_group(const std::vector<DctBlock>& blocks, int group, const TinyTables& tables, int level,
                const Emit& emit) {
  const AntiDiagonal diagonal(group);
  int run = 0;
  for (int index = 0; index < diagonal.count; ++index) {
    const int position = diagonal.position(index);
    const float scale = 1 / tables.step(position, level);
    for (const DctBlock& block : blocks) {
      const int value = quantised(block[position] * scale);
      if (value == 0) {
        ++run;
        continue;
      }
      if (run >= kLongRun) emit(size_of(run) << 4, run, size_of(run));
      emit((run >= kLongRun ? 0 : run << 4) | size_of(value), amplitude_of(value), size_of(value));
      run = 0;
    }
  }
  emit(kEndOfGroup, 0, 0);
}

void read_group(codec::BitReader& in, int group, const TinyTables& tables, int level,
                std::vector<DctBlock>& blocks) {
  const AntiDiagonal diagonal(group);
  const auto count = static_cast<int>(blocks.size());
  int place = 0;
  for (int symbol = tables.ac.get(in); symbol != kEndOfGroup; symbol = tables.ac.get(in)) {
    const int size = symbol % 16;
    place += size == 0 ? in.get(symbol >> 4) : symbol >> 4;
    if (place >= diagonal.count * count) throw Failure("a pTiny strip is damaged");
    if (size == 0) continue;
    const int position = diagonal.position(place / count);
    blocks[place++ % count][position] =
        static_cast<float>(read_amplitude(in, size)) * tables.step(position, level);
  }
}

void write_dc(const std::vector<DctBlock>& blocks, const TinyTables& tables, int level, BitPacker& out) {
  int last = 0;
  for (const DctBlock& block : blocks) {
    const int difference = quantised(block[0] / tables.step(0, level)) - last;
    tables.dc.put(size_of(difference), out);
    out.put(amplitude_of(difference), size_of(difference));
    last += difference;
  }
}

void read_dc(codec::BitReader& in, const TinyTables& tables, int level, std::vector<DctBlock>& blocks) {
  int last = 0;
  for (DctBlock& block : blocks) {
    last += read_amplitude(in, tables.dc.get(in));
    block[0] = static_cast<float>(last) * tables.step(0, level);
  }
}

// "Dead leaves": boxes of every size that hide each other. It has a photograph's spectrum and a
// desktop's edges, and is none of the clips that the tables will be judged on.
Image training_picture() {
  constexpr Size kSize{512, 64};
  constexpr int kLeaves = 600;
  Random random(1);
  Image picture(kSize);
  for (int leaf = 0; leaf < kLeaves; ++leaf) {
    const int side = 2 + kSize.width / (leaf + 1) + random.between(0, 6);
    const Rect box = intersection(
        {random.between(-side / 2, kSize.width), random.between(-side / 2, kSize.height), side, side},
        Rect::of(kSize));
    const Pixel grey = 0x010101 * static_cast<Pixel>(random.between(0, 191));
    const Pixel colour = grey + (static_cast<Pixel>(random.next()) & 0x3f3f3f);
    for (int y = box.y; y < box.bottom(); ++y)
      std::fill_n(picture.mutable_view().row(y) + box.x, box.width, colour);
  }
  return picture;
}

std::array<TinyTables, 2> make_tiny_tables() {
  const std::array<JpegTables, 2> standard = standard_jpeg_tables();
  const Image picture = training_picture();
  std::vector<StripBlocks> strips;
  for (const Rect strip : strips_of(picture.size(), kDctSide))
    strips.push_back(transform_strip(picture.view().crop(strip)));
  std::array<TinyTables, 2> tables;
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    std::ranges::transform(standard[kind].steps, tables[kind].shifts.begin(),
                           [](int step) { return static_cast<int>(std::lround(std::log2(step))); });
    tables[kind].dc = HuffmanCode(standard[kind].dc_lengths);
    std::array<int64_t, kAcSymbols> counts{};
    const auto count = [&](int symbol, int /*bits*/, int /*length*/) { ++counts[symbol]; };
    for (int level = TinyCodec::kJpegLevel / 2; level <= TinyCodec::kCoarsestLevel; ++level) {
      for (const StripBlocks& blocks : strips) {
        for (int group = 1; group < TinyCodec::kGroups; ++group)
          scan_group(blocks[kind], group, tables[kind], level, count);
      }
    }
    tables[kind].ac = HuffmanCode::trained(counts);
  }
  return tables;
}

const std::array<TinyTables, 2>& tiny_tables() {
  static const std::array<TinyTables, 2> kTables = make_tiny_tables();
  return kTables;
}

}  // namespace

TinyCodec::TinyCodec(int level) : level_(level) {
  tiny_tables();  // so that no strip's time includes the training
}

CodedStrip TinyCodec::encode(ImageView strip, size_t /*room*/) {
  const StripBlocks blocks = transform_strip(strip);
  CodedStrip coded{{static_cast<uint8_t>(level_)}};
  BitPacker out(coded.bytes);
  for (int group = 0; group < kGroups; ++group) {
    for (size_t kind = 0; kind < blocks.size(); ++kind) {
      const TinyTables& tables = tiny_tables()[kind];
      if (group == 0) {
        write_dc(blocks[kind], tables, level_, out);
        continue;
      }
      scan_group(blocks[kind], group, tables, level_, [&](int symbol, int bits, int length) {
        tables.ac.put(symbol, out);
        out.put(bits, length);
      });
    }
    out.align();
    coded.ends.push_back(coded.bytes.size());
  }
  bytes_ += static_cast<double>(coded.bytes.size());
  ++strips_;
  at_fullest();
  return coded;
}

void TinyCodec::decode(ByteView prefix, MutableImageView strip) {
  StripBlocks blocks = blank_blocks(strip.size.width);
  codec::BitReader in(prefix);
  const int level = std::min(in.get(8), kCoarsestLevel);
  for (int group = 0; group < kGroups && in.position() < 8 * prefix.size(); ++group) {
    for (size_t kind = 0; kind < blocks.size(); ++kind) {
      if (group == 0) {
        read_dc(in, tiny_tables()[kind], level, blocks[kind]);
      } else {
        read_group(in, group, tiny_tables()[kind], level, blocks[kind]);
      }
    }
    in.get(static_cast<int>(-in.position() & 7));
  }
  restore_strip(std::move(blocks), strip);
}

void TinyCodec::adapt(double room) {
  if (strips_ == 0 || room <= 0) return;
  const double levels = std::log(bytes_ / strips_ / room / kToleratedCut) / std::log(kGrowthPerLevel);
  level_ = static_cast<int>(std::clamp<double>(level_ + std::ceil(levels), 0, kCoarsestLevel));
  bytes_ = 0;
  strips_ = 0;
}

}  // namespace airpane::lab
