#include "common/codec/film/reconstruction.h"

#include <bit>

namespace airpane::codec::film {

bool Reconstructor::reconstruct(MbPosition at, const Neighbours& near, const CodedMb& mb) {
  const Area area = store_.open().mb(at);
  store_.open().prefetch_ahead(at, {});
  if (mb.info.type == MbType::kIntra) return reconstruct_intra(near, mb, area);
  if (mb.info.type == MbType::kPcm) {
    copy_mb(area_of(mb.pcm), area);
    return true;
  }
  store_.reference().prefetch_ahead(at, mb.info.vector);
  store_.predict_luma(at, mb.info.vector, area.luma, area.stride);
  store_.predict_chroma(at, mb.info.vector, area.chroma, area.stride);
  if (mb.info.has_levels()) add_inter_residual(mb, area);
  return true;
}

bool Reconstructor::reconstruct_intra(const Neighbours& near, const CodedMb& mb, Area area) {
  for (int block = 0; block < kBlocksPerMb; ++block) {
    const Sides sides = Sides::of_block(near, block);
    const LumaMode mode = mb.info.modes[static_cast<size_t>(block)];
    if (!sides.allow(mode)) return false;
    IntraTaps taps;
    gather_taps(area.block(block), area.stride, sides, taps);
    uint8_t prediction[kBlockSize * kBlockSize];
    kernels_.predict_intra(taps, mode, prediction);
    place_block(prediction, area.block(block), area.stride);
    add_luma_block(mb, block, area);
  }
  const Sides sides = Sides::of_block(near, 0);
  if (!sides.allow(mb.info.chroma_mode)) return false;
  predict_intra_chroma(area.chroma, area.stride, sides, mb.info.chroma_mode, area.chroma, area.stride);
  add_chroma(mb, area);
  return true;
}

// All tiles are filled before any is read, as a vector load waits long for narrow stores just before it.
void Reconstructor::add_inter_residual(const CodedMb& mb, Area area) {
  const unsigned coded = mb.info.coded_luma;
  for (unsigned blocks = coded; blocks != 0; blocks &= blocks - 1) {
    const int block = std::countr_zero(blocks);
    scale_luma(mb.luma[block], block, mb.info.qp, tiles_[block / 2]);
  }
  const bool has_chroma = (mb.info.coded_dc | mb.info.coded_ac) != 0;
  if (has_chroma) scale_chroma(mb, tiles_[2]);
  if ((coded & 3) != 0) kernels_.add_luma(tiles_[0], area.block(0), area.stride);
  if (coded > 3) kernels_.add_luma(tiles_[1], area.block(2), area.stride);
  if (has_chroma) kernels_.add_chroma(tiles_[2], area.chroma, area.stride);
}

void Reconstructor::add_luma_block(const CodedMb& mb, int block, Area area) {
  if ((mb.info.coded_luma >> block & 1) == 0) return;
  scale_luma(mb.luma[block], block, mb.info.qp, tiles_[0]);
  kernels_.add_luma(tiles_[0], area.block(block / 2 * 2), area.stride);
}

void Reconstructor::add_chroma(const CodedMb& mb, Area area) {
  if ((mb.info.coded_dc | mb.info.coded_ac) == 0) return;
  scale_chroma(mb, tiles_[2]);
  kernels_.add_chroma(tiles_[2], area.chroma, area.stride);
}

}  // namespace airpane::codec::film
